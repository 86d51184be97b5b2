/*
 * The Smart Controller driver: what gets the wire next, and how it is put back in step. After any
 * failure that takes a filler, a pause, and a request whose reply cannot be mistaken for a late
 * one.
 */
#include <stdio.h>

#include "drivers/smart/session.h"
#include "drivers/smart/smart.h"

/* A byte too many in the last value shows only by what follows the frame. */
#define SURPLUS_WINDOW MSEC(1)
#define DRAIN_TIME MSEC(20)
/* More than one extra request between two cycles needs this much time to the next tick. */
#define ROOM_TO_DIGRESS MSEC(5)

enum { STRIKES_THAT_LOSE = 3 };

static struct smart_frame info_request(struct link *link, struct session *session)
{
    (void)link;
    (void)session;
    return smart_request(SMART_GET_INFO);
}

static bool take_info(struct link *link, struct session *session)
{
    struct smart_info info;
    if (!smart_read_info(&session->reply, &info))
        return false;
    session->step = STEP_KEPT;
    if (session->identified || !link_identify(link, NULL, NULL))
        return true;
    session->identified = session->met = true;
    link_heard_reply(link);
    link_set_info(link, 0, "model", "%s", link->driver->product);
    link_set_info(link, 0, "firmware", "%s", info.firmware);
    link_set_info(link, 0, "hardware", "%d", info.hardware);
    if (link->usb_serial[0])
        link_set_info(link, 0, "serial", "%s", link->usb_serial);
    return true;
}

static const struct smart_task info_task = {"get information", NULL, info_request, take_info};

static const struct smart_task *const tasks[TASK_COUNT] = {
    [TASK_INFO] = &info_task,
    [TASK_MOTORS] = &smart_motors_task,
    [TASK_CYCLE] = &smart_cycle_task,
    [TASK_INPUTS] = &smart_inputs_task,
    [TASK_LEDS] = &smart_leds_task,
    [TASK_TEST_MODE] = &smart_test_mode_task,
    [TASK_CONFIGURE] = &smart_configure_task,
    [TASK_SEARCH] = &smart_search_task,
    [TASK_SUPPLY] = &smart_supply_task,
    [TASK_BUTTON] = &smart_button_task,
};

/* A request that lacks a byte would otherwise take the 5A of the next one as a speed. */
static void send_filler(struct link *link)
{
    static const uint8_t filler[SMART_HEADER_SIZE];
    link_send(link, filler, sizeof filler, "filler");
}

void smart_send_off(struct link *link)
{
    send_filler(link);
    for (int motor = 0; motor < SMART_MOTORS; motor++) {
        struct smart_frame frame = smart_request(SMART_SET_OUTPUTS);
        smart_add_motor(&frame, motor, 0);
        link_send(link, frame.bytes, frame.size, "motor off");
    }
}

static void await(const struct link *link, struct session *session)
{
    session->reply.size = 0;
    session->heard_at = link->now;
    session->deadline = link->now + link->settings.timeout;
}

static void start(struct link *link)
{
    struct session *session = link->driver_state;
    *session = (struct session){session->leds_lit, session->met, .motors_due = ALL_MOTORS};
}

static void receive(struct link *link, const uint8_t *bytes, size_t size)
{
    struct session *session = link->driver_state;
    if (session->task == TASK_NONE && session->step == STEP_KEPT) {
        /* They put the last reply in doubt. */
        for (int index = SMART_I1; index < SMART_CHANNELS; index++)
            link_publish(link, index, VALUE_UNKNOWN);
        session->pressed_at = 0;
        link->stats.bad_replies++;
        session->step = STEP_FILL;
    }
    session->heard_at = link->now;
    smart_collect(&session->reply, bytes, size);
    if (session->task == TASK_NONE || smart_progress(&session->reply) == SMART_DAMAGED)
        link_note(link, "stray bytes");
    else if (smart_progress(&session->reply) == SMART_WHOLE)
        link_note(link, "reply");
}

static void give_up(struct link *link, struct session *session, enum task task, int status)
{
    if (session->met)
        smart_send_off(link);
    if (status >= 0) {
        link_lose(link,
                  "the controller refuses to %s: %s (code %d); check the cable, and switch it off "
                  "and on",
                  tasks[task]->note, smart_status_text(status), status);
        return;
    }
    char expected[80];
    snprintf(expected, sizeof expected, "5A A5 and the reply to \"%s\"", tasks[task]->note);
    if (session->identified && status == STATUS_SILENT && link_count_reset(link))
        link_lose_to_reset_loop(link, expected, "silence");
    else
        link_lose_unanswered(link, expected);
}

static void take_failure(struct link *link, struct session *session, enum task task, int status)
{
    session->step = STEP_FILL;
    session->strikes[task]++;
    if (tasks[task]->miss && tasks[task]->miss(link, session, status))
        return;
    if (status == STATUS_SILENT) {
        struct smart_frame start = smart_request(session->command);
        link_mark_overdue(link, start.bytes, SMART_LENGTH_AT);
    }
    bool may_retry =
        status == STATUS_SILENT ? link_count_timeout(link) : link_count_bad_reply(link);
    if (!may_retry || session->strikes[task] >= STRIKES_THAT_LOSE)
        give_up(link, session, task, status);
}

static void conclude(struct link *link, struct session *session)
{
    const struct smart_frame *reply = &session->reply;
    enum task task = session->task;
    bool answers = smart_progress(reply) == SMART_WHOLE &&
                   (smart_command(reply) == session->command ||
                    (smart_command(reply) == SMART_GENERIC_REPLY && smart_status(reply) >= 0));
    if (answers && tasks[task]->take(link, session)) {
        session->strikes[task] = 0;
        if (task != TASK_INFO)
            link_heard_reply(link);
    } else if (link->state != LINK_DOWN) {
        int unanswered = reply->size ? STATUS_DAMAGED : STATUS_SILENT;
        take_failure(link, session, task, answers ? smart_status(reply) : unanswered);
    }
    session->task = TASK_NONE;
}

/* When the request in flight is over, if nothing more comes. */
static usec_t done_at(const struct session *session)
{
    switch (smart_progress(&session->reply)) {
    case SMART_WHOLE:
        return session->heard_at + SURPLUS_WINDOW;
    case SMART_PARTIAL:
        return session->deadline;
    default:
        return 0;
    }
}

static bool is_due(const struct link *link, const struct session *session, enum task task)
{
    return tasks[task]->due(link, session);
}

static enum task next_to_connect(struct link *link, struct session *session)
{
    if (session->motors_due)
        return TASK_MOTORS;
    for (enum task task = TASK_LEDS; task <= TASK_CONFIGURE; task++) {
        if (is_due(link, session, task))
            return task;
    }
    if (session->io_cycle != SUPPORT_UNKNOWN && session->button == SUPPORT_UNKNOWN)
        return TASK_BUTTON;
    session->exchange = link_begin_exchange(link);
    return session->io_cycle == SUPPORT_UNKNOWN ? TASK_CYCLE : TASK_INPUTS;
}

static enum task next_to_close(struct link *link, struct session *session)
{
    if (!session->motors_due && !smart_motors_confirmed(link))
        session->motors_due = ALL_MOTORS;
    if (session->motors_due)
        return TASK_MOTORS;
    if (is_due(link, session, TASK_LEDS))
        return TASK_LEDS;
    if (is_due(link, session, TASK_TEST_MODE))
        return TASK_TEST_MODE;
    link_close(link);
    return TASK_NONE;
}

static enum task next_in_turn(const struct link *link, struct session *session)
{
    enum task task = session->last_turn;
    for (int tried = TASK_LEDS; tried < TASK_COUNT; tried++) {
        task = task < TASK_LEDS || task + 1 == TASK_COUNT ? TASK_LEDS : task + 1;
        if (is_due(link, session, task)) {
            session->last_turn = task;
            session->may_digress = false;
            return task;
        }
    }
    return TASK_NONE;
}

/* One other request may go between two cycles, and more if there is room; none ahead of a stop. */
static enum task next_online(struct link *link, struct session *session)
{
    bool stop_waits = link->stop_serial > link->sent && !smart_motors_confirmed(link);
    bool has_room = session->may_digress || link->next_tick - link->now >= ROOM_TO_DIGRESS;
    if (!session->inputs_due && !stop_waits && has_room) {
        enum task task = next_in_turn(link, session);
        if (task != TASK_NONE)
            return task;
    }
    if (cycle_due(link) && (!session->inputs_due || stop_waits))
        smart_begin_cycle(link, session);
    if (session->motors_due)
        return TASK_MOTORS;
    if (!session->inputs_due)
        return TASK_NONE;
    return session->io_cycle == SUPPORT_YES ? TASK_CYCLE : TASK_INPUTS;
}

static enum task next_task(struct link *link, struct session *session)
{
    if (session->step == STEP_CHECK)
        return TASK_INFO;
    if (link->closing)
        return next_to_close(link, session);
    return link->state == LINK_ONLINE ? next_online(link, session) : next_to_connect(link, session);
}

static usec_t speak(struct link *link, struct session *session)
{
    if (session->step == STEP_FILL) {
        send_filler(link);
        await(link, session);
        session->step = STEP_DRAIN;
    }
    if (session->step == STEP_DRAIN) {
        /* Noise that never stops must not keep us for ever. */
        usec_t drained = earlier(session->heard_at, session->deadline) + DRAIN_TIME;
        if (link->now < drained)
            return drained;
        session->step = STEP_CHECK;
    }
    session->task = next_task(link, session);
    if (session->task == TASK_NONE)
        return link->next_tick;
    struct smart_frame request = tasks[session->task]->request(link, session);
    session->command = smart_command(&request);
    await(link, session);
    link_send(link, request.bytes, request.size, tasks[session->task]->note);
    return session->deadline;
}

static usec_t advance(struct link *link)
{
    struct session *session = link->driver_state;
    link->stop_program = false; /* it stores none */
    if (session->task != TASK_NONE && link->now >= done_at(session))
        conclude(link, session);
    if (link->state == LINK_DOWN)
        return NEVER;
    smart_confirm_dark_leds(link, session);
    if (session->task != TASK_NONE)
        return done_at(session);
    smart_expire_search(link);
    return speak(link, session);
}

const struct driver smart_driver = {
    .name = "smart",
    .product = "BT Smart Controller",
    .silence_cure = "check that the controller has its 9 V supply, and is not connected by "
                    "Bluetooth",
    .baud = 115200,
    .period = MSEC(10),
    .channels = smart_channels,
    .channel_count = SMART_CHANNELS,
    .unit_count = 1,
    .options =
        (const struct driver_option[]){
            [OPTION_THRESHOLDS] = {"thresholds", OPTION_CHOICE,
                                   .choices = CHOICES("daemon", "controller")},
            {0},
        },
    .methods = smart_methods,
    .state_size = sizeof(struct session),
    .start = start,
    .receive = receive,
    .advance = advance,
};
