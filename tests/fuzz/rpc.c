/*
 * The JSON-RPC input. The first byte picks the driver of the device "a"; "b" is a Smart Controller.
 * The rest goes to the server line by line, but for these lines:
 *
 *   @0 @1 @2  that client speaks next         @t @T  50 ms or 1 s pass
 *   @h @x     it stops sending, or is gone    @u     a's cable is out for 50 ms
 *   @l        it sends half the longest line  @r     the configuration changes
 *   @i...     one of a's inputs changes
 */
#include <string.h>
#include <sys/socket.h>

#include "fuzz/stage.h"

struct session {
    struct stage stage;
    char driver[NAME_SIZE];
    int client;
    bool guarded;
};

static void configure(struct session *session)
{
    stage_configure(&session->stage,
                    "[device a]\ndriver=%s\nport=0\nM2.alias=hoist\nM2.limit=%s\n"
                    "[device b]\ndriver=smart\nport=1\nperiod=100ms\n%s",
                    session->driver, session->guarded ? "50%" : "75%",
                    session->guarded ? "[interlock top]\nwhen=b I2 == 0\nblock=a M1 > 0\n" : "");
}

static void send_filler(struct session *session)
{
    char spaces[MAX_LINE / 2];
    memset(spaces, ' ', sizeof spaces);
    stage_send(&session->stage, session->client, spaces, sizeof spaces);
}

static void direct(struct session *session, struct input *line)
{
    struct stage *stage = &session->stage;
    int what = input_byte(line);
    if (what >= '0' && what < '0' + STAGE_CLIENTS)
        session->client = what - '0';
    else if (what == 't' || what == 'T')
        stage_run(stage, what == 't' ? MSEC(50) : SEC(1));
    else if (what == 'h' && shutdown(stage->clients[session->client].fd, SHUT_WR) == 0)
        stage_serve(stage);
    else if (what == 'x')
        stage_disconnect(stage, session->client);
    else if (what == 'l')
        send_filler(session);
    else if (what == 'u')
        stage_fault(stage, 0, (struct fault){FAULT_UNPLUG, .duration = MSEC(50)});
    else if (what == 'i')
        stage_change_input(stage, 0, line);
    if (what == 'r') {
        session->guarded = !session->guarded;
        configure(session);
    }
}

/* Whatever went before, a newcomer's emergency stop is answered, and stops all. */
static void stop_all(struct stage *stage)
{
    stage_disconnect(stage, 0);
    stage_call(stage, 0, "estop.engage", " ");
    stage->steps_left = INT32_MAX;
    for (usec_t limit = stage->now + SEC(10); stage->clients[0].replies == 0;)
        REQUIRE(stage_step(stage, limit), "the emergency stop is not answered");
}

void fuzz_rpc(struct input *input)
{
    struct session session = {0};
    struct stage *stage = &session.stage;
    const char *model =
        input_pick(input, CHOICES("txc,program_output=0,xmodem_delay=20ms", "roboif,flash1=a",
                                  "smart", "roboteq,input_mode=2"));
    memcpy(session.driver, model, strcspn(model, ","));
    stage_init(stage);
    stage_plug(stage, 0, model);
    stage_plug(stage, 1, "smart");
    configure(&session);
    REQUIRE(stage_await_online(stage, "a", SEC(10)) && stage_await_online(stage, "b", SEC(10)),
            "the devices do not come online");
    stage->clock_step = 20; /* so that a client's slice can end in the middle of a batch */
    while (input->size > 0) {
        const uint8_t *end = memchr(input->bytes, '\n', input->size);
        struct input line = input_take(input, end ? (size_t)(end - input->bytes) + 1 : input->size);
        if (line.bytes[0] != '@')
            stage_send(stage, session.client, line.bytes, line.size);
        else if (input_byte(&line))
            direct(&session, &line);
    }
    stage_run(stage, MSEC(50));
    stop_all(stage);
    stage_finish(stage);
}
