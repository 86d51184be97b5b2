/*
 * From serial mode to online: read the motor modes, write safe values, read the rest. It also runs
 * after each job that may have changed a mode. It writes no parameter and resets nothing.
 */
#include "drivers/roboteq/state.h"

enum { MAX_TRIES = 6 };

static struct rq_instruction question(enum rq_fact fact)
{
    static const uint8_t addresses[RQ_FACTS] = {
        [RQ_STORED_MODE] = RQ_AT_MOTOR_MODE,
        [RQ_CHANNEL_MODE1] = RQ_AT_CHANNEL_MODE1,
        [RQ_CHANNEL_MODE2] = RQ_AT_CHANNEL_MODE1 + 1,
        [RQ_MODEL_REGISTER] = RQ_AT_MODEL,
        [RQ_INPUT_MODE] = RQ_AT_INPUT_MODE,
        [RQ_TIME_BASE1] = RQ_AT_TIME_BASE1,
        [RQ_TIME_BASE2] = RQ_AT_TIME_BASE1 + 1,
        [RQ_DEAD_BAND] = RQ_AT_DEAD_BAND,
        [RQ_CURVE1] = RQ_AT_CURVE1,
        [RQ_CURVE2] = RQ_AT_CURVE1 + 1,
    };
    bool in_module = fact == RQ_TIME_BASE1 || fact == RQ_TIME_BASE2;
    struct rq_instruction instruction =
        fact == RQ_COUNTER_PROBE ? rq_counter_query(0)
                                 : rq_read(in_module ? RQ_ENCODER : RQ_PARAMETERS, addresses[fact]);
    instruction.optional = fact != RQ_STORED_MODE;
    return instruction;
}

/* What earlier facts make of this one, or RQ_UNREAD if it must be asked for. */
static int deduce(const struct link *link, enum rq_fact fact)
{
    const struct roboteq *rq = rq_state(link);
    const int *facts = rq->lasting.facts;
    switch (fact) {
    case RQ_CHANNEL_MODE2:
        return facts[RQ_CHANNEL_MODE1] == RQ_ABSENT ? RQ_ABSENT : RQ_UNREAD;
    case RQ_COUNTER_PROBE:
        if (facts[RQ_MODEL_REGISTER] != RQ_ABSENT)
            return facts[RQ_MODEL_REGISTER] & RQ_HAS_ENCODER_MODULE ? 0 : RQ_ABSENT;
        return rq->model == RQ_AX500 ? RQ_ABSENT : RQ_UNREAD;
    case RQ_TIME_BASE1:
    case RQ_TIME_BASE2:
        return facts[fact - 1] == RQ_ABSENT ? RQ_ABSENT : RQ_UNREAD;
    default:
        return RQ_UNREAD;
    }
}

static void accept_fact(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    rq->tries = 0;
    if (++rq->step == RQ_INPUT_MODE)
        rq_adopt_modes(link);
    else if (rq->step == RQ_FACTS)
        rq_adopt_inputs(link);
}

/* There is no checksum and a wrong mode moves a motor, so a fact must come twice in a row. */
static void take_fact(struct link *link, enum rq_outcome outcome, int fact)
{
    struct roboteq *rq = rq_state(link);
    int value = RQ_ABSENT;
    if (outcome == RQ_FAILED)
        return;
    if (outcome == RQ_ANSWERED)
        value = fact == RQ_COUNTER_PROBE ? 0 : rq->wire.reply.values[0];
    if (rq->lasting.facts[fact] == value) {
        accept_fact(link);
        return;
    }
    rq->lasting.facts[fact] = value;
    if (++rq->tries == MAX_TRIES)
        rq_leave(link, "the port answers with noise: expected a parameter to read the same twice, "
                       "got another value each time; check that the cable is sound");
}

static void forget_readings(struct roboteq *rq)
{
    for (int poll = 0; poll < RQ_POLLS; poll++)
        rq->polls[poll].read = false;
}

void rq_begin_survey(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    rq->phase = RQ_SURVEYING;
    rq->step = rq->tries = 0;
    for (int i = 0; i < RQ_MOTORS; i++)
        rq_motor(link, i)->zero_is_safe = false;
    forget_readings(rq);
}

static bool ask_next_fact(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    for (; rq->step < RQ_FACTS; accept_fact(link)) {
        int deduced = deduce(link, rq->step);
        if (deduced == RQ_UNREAD) {
            rq_ask(link, question(rq->step), take_fact, rq->step);
            return true;
        }
        rq->lasting.facts[rq->step] = deduced;
    }
    return false;
}

/* So that the first client finds every input known. */
static bool ask_first_reading(struct link *link)
{
    for (int poll = 0; poll < RQ_POLLS; poll++) {
        if (!rq_state(link)->polls[poll].read && rq_poll_brings(link, poll, &link->present)) {
            rq_poll(link, poll);
            return true;
        }
    }
    return false;
}

usec_t rq_survey(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    if (rq->step >= RQ_INPUT_MODE) {
        usec_t stop_at = rq_send_stop(link);
        if (stop_at != NEVER)
            return stop_at;
        rq->lasting.driven = false;
        if (link->closing) {
            link_close(link);
            return NEVER;
        }
    }
    if (ask_next_fact(link) || ask_first_reading(link))
        return link->now;
    link_set_online(link);
    if (link->state != LINK_ONLINE) {
        forget_readings(rq);
        return link->now;
    }
    rq->phase = RQ_RUNNING;
    rq->last_query_turn = link->now;
    rq_publish_inputs(link);
    return link->now;
}
