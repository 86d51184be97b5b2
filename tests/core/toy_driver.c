#include <string.h>

#include "base/memory.h"
#include "core/toy.h"

#define SPEED MODES({"motor", NULL, -100, 100})
#define LAMP MODES({"output", NULL, 0, 100})
#define SWITCH MODES({"switch", NULL, 0, 1, true}, {"level", NULL, 0, 1, true})

static const struct channel_spec channels[] = {
    {"M1", CHANNEL_MOTOR, MODES({"motor", NULL, -100, 100}, {"outputs", NULL, -100, 100})},
    {"O1", CHANNEL_OUTPUT, LAMP, .pair = "M1"},
    {"O2", CHANNEL_OUTPUT, LAMP, .pair = "M1"},
    {"M2", CHANNEL_MOTOR, SPEED},
    {"M3", CHANNEL_MOTOR, SPEED},
    {"servo", CHANNEL_OUTPUT, SPEED, .holds = true},
    {"I1", CHANNEL_INPUT, SWITCH},
    {"I2", CHANNEL_INPUT, SWITCH},
    {"C1", CHANNEL_COUNTER, MODES({"count", NULL, 0, INT64_MAX})},
};

struct state {
    bool waiting;
    struct exchange exchange;
    uint64_t settings_serial;
    usec_t job_done_at;
};

static void start(struct link *link)
{
    *(struct state *)link->driver_state = (struct state){0};
    channels_add(&link->tied, M2);
    channels_add(&link->tied, M3);
}

static void receive(struct link *link, const uint8_t *bytes, size_t size)
{
    struct state *state = link->driver_state;
    struct toy_frame frame;
    if (!state->waiting || size != sizeof frame)
        return;
    memcpy(&frame, bytes, size);
    state->waiting = false;
    link_note(link, "reply");
    link_complete_exchange(link, &state->exchange, link->now);
    link_set_unit_present(link, 1, frame.extension);
    if (link->state == LINK_CONNECTING)
        link_set_online(link);
    link_confirm(link, &state->exchange);
    link_settle(link, state->settings_serial);
    for (int index = 0; index < TOY_CHANNELS; index++) {
        if (!channel_is_output(&link->channels[index]))
            link_publish(link, index, frame.values[index]);
    }
}

static void send_request(struct link *link)
{
    struct state *state = link->driver_state;
    struct toy_frame frame = {0};
    state->waiting = true;
    state->exchange = cycle_begin(link);
    state->settings_serial = link->settings_serial;
    for (int index = 0; index < TOY_CHANNELS; index++)
        frame.values[index] = link_output(link, index);
    link_send(link, &frame, sizeof frame, "request");
}

static void end_job(struct link *link, struct job *job)
{
    link->program_running |= job->kind == TOY_START;
    link->program_running &= job->kind != TOY_STOP;
    if (link->state == LINK_PAUSED && !link->program_running)
        link_set_online(link);
    job_finish(link, job);
}

/* One at a time. A cancelled move ends at once, and all else takes its time even so. */
static usec_t work_on_jobs(struct link *link)
{
    struct state *state = link->driver_state;
    struct job *job = TAILQ_FIRST(&link->jobs);
    if (job && job->started &&
        (link->now >= state->job_done_at || (job->cancelled && job->kind == TOY_MOVE)))
        end_job(link, job);
    job = TAILQ_FIRST(&link->jobs);
    if (!job || job->started)
        return job ? state->job_done_at : NEVER;
    if (job->flags & JOB_PAUSES) {
        if (state->waiting || !link_outputs_confirmed(link))
            return NEVER;
        link_set_paused(link, "it is busy");
    }
    job->started = true;
    job_report(job, "working", 0, 1);
    return state->job_done_at = link->now + TOY_JOB_TIME;
}

static usec_t advance(struct link *link)
{
    struct state *state = link->driver_state;
    if (link->stop_program && link->program_running && TAILQ_EMPTY(&link->jobs)) {
        link->program_running = false;
        link_set_online(link);
    }
    link->stop_program &= link->program_running;
    usec_t deadline = work_on_jobs(link);
    if (state->waiting && link->now >= state->exchange.asked_at + link->settings.timeout) {
        state->waiting = false;
        if (!link_count_timeout(link))
            link_lose_unanswered(link, "a reply");
    }
    if (link->state == LINK_DOWN || link->state == LINK_PAUSED)
        return deadline;
    if (!state->waiting && link->closing && link_outputs_confirmed(link))
        link_close(link);
    else if (!state->waiting && cycle_due(link))
        send_request(link);
    return earlier(deadline, state->waiting ? state->exchange.asked_at + link->settings.timeout
                                            : link->next_tick);
}

const struct driver toy_driver = {
    .name = "toy",
    .product = "toy",
    .silence_cure = "wind it up",
    .period = MSEC(10),
    .channels = channels,
    .channel_count = COUNT_OF(channels),
    .unit_count = 2,
    .state_size = sizeof(struct state),
    .start = start,
    .receive = receive,
    .advance = advance,
};

struct job *toy_job(int kind)
{
    static const unsigned flags[] = {
        [TOY_SHELL] = JOB_PAUSES | JOB_ENDS_WITH_CLIENT,
        [TOY_START] = JOB_PAUSES | JOB_SIDE_DOOR | JOB_STARTS_PROGRAM,
        [TOY_STOP] = JOB_STOPS_PROGRAM,
    };
    return job_create(sizeof(struct job), kind, flags[kind]);
}
