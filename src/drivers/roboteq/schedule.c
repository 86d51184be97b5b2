/*
 * Who gets the wire next. It carries only 15 characters in 16 ms, so there is no grid: stops go
 * first, then inputs that an interlock or a run depends on, then changed values. Jobs and other
 * queries fill the gaps, and get a turn now and then however busy the motors are.
 */
#include "drivers/roboteq/state.h"

/* Half of the 50 ms that is promised, which leaves room for a command and two stops. */
#define CRITICAL_AGE MSEC(25)
/* Of the 100 ms that are promised, the rest is for the command that is under way. */
#define QUERY_TURN MSEC(86)
#define JOB_TURN MSEC(50)
/* A query outlasts the gap between two commands to one motor, so only some gaps get one. */
#define GAP_TURN MSEC(40)
#define USEFUL_GAP MSEC(4)
/* An input this old goes ahead of subscribed ones, so that it does not expire. */
#define NEGLECTED_AGE MSEC(1300)

/* The longest query, behind an adapter that holds each reply back for 16 ms. */
#define SLOW_EXCHANGE MSEC(30)

enum { WATCHED_WEIGHT = 4, NONE = -1 };

static usec_t age(const struct link *link, int poll)
{
    return link->now - rq_state(link)->polls[poll].asked_at;
}

static bool may_poll(const struct link *link, int poll, const struct channel_set *set)
{
    return rq_poll_brings(link, poll, set) &&
           !(rq_job_needs_mailbox(link) && rq_poll_instruction(poll).shape == RQ_COUNT);
}

struct critical {
    int count;
    int oldest;
    usec_t due;
    usec_t round; /* the wire time of them all */
};

static struct critical find_critical(const struct link *link)
{
    struct critical critical = {.oldest = NONE, .due = NEVER};
    for (int poll = 0; poll < RQ_POLLS; poll++) {
        if (!may_poll(link, poll, &link->critical))
            continue;
        struct rq_instruction instruction = rq_poll_instruction(poll);
        usec_t due = rq_state(link)->polls[poll].asked_at + CRITICAL_AGE;
        critical.count++;
        critical.round += rq_wire_time(&instruction);
        if (due < critical.due) {
            critical.due = due;
            critical.oldest = poll;
        }
    }
    return critical;
}

/* A round of them, two other instructions, and then as overdue as any reply may be. */
usec_t rq_critical_life(const struct link *link)
{
    usec_t exchange = SLOW_EXCHANGE + link->settings.options[RQ_OPTION_INSTRUCTION_GAP];
    return (find_critical(link).count + 2) * exchange + link->settings.timeout;
}

static int most_deserving_poll(const struct link *link)
{
    int best = NONE;
    usec_t best_score = -1;
    for (int poll = 0; poll < RQ_POLLS; poll++) {
        if (!may_poll(link, poll, &link->present))
            continue;
        usec_t score = age(link, poll);
        if (score >= NEGLECTED_AGE)
            score += WATCHED_WEIGHT * NEGLECTED_AGE;
        else if (rq_poll_brings(link, poll, &link->watched))
            score *= WATCHED_WEIGHT;
        if (score > best_score) {
            best_score = score;
            best = poll;
        }
    }
    return best;
}

/* The output that is due and has waited longest. Else lowers `wake` to when one will be due. */
static int next_value(const struct link *link, usec_t *wake)
{
    const struct rq_output *outputs = rq_state(link)->outputs;
    int best = NONE;
    for (int index = 0; index < RQ_OUTPUTS; index++) {
        usec_t due = rq_value_due(link, index);
        if (due > link->now)
            *wake = earlier(*wake, due);
        else if (best == NONE || outputs[index].sent_at < outputs[best].sent_at)
            best = index;
    }
    return best;
}

/* When a motor that has just had a command may have the next, which is likely to come. */
static usec_t end_of_gap(const struct link *link)
{
    usec_t end = NEVER;
    for (int motor = 0; motor < RQ_MOTORS; motor++) {
        if (rq_motor(link, motor)->earliest > link->now)
            end = earlier(end, rq_motor(link, motor)->earliest);
    }
    return end;
}

enum turn { TURN_NONE, TURN_VALUE, TURN_JOB, TURN_QUERY };

static enum turn overdue_turn(const struct link *link, const struct critical *critical, bool job)
{
    const struct roboteq *rq = rq_state(link);
    usec_t gap = link->settings.options[RQ_OPTION_INSTRUCTION_GAP];
    if (link->now - rq->last_query_turn >= QUERY_TURN - critical->round - gap)
        return TURN_QUERY;
    return job && link->now - rq->last_job_turn >= JOB_TURN ? TURN_JOB : TURN_NONE;
}

static enum turn filling_turn(const struct link *link, bool job, usec_t *wake)
{
    const struct roboteq *rq = rq_state(link);
    usec_t gap_end = end_of_gap(link);
    if (job)
        return TURN_JOB;
    if (gap_end == NEVER ||
        (gap_end - link->now >= USEFUL_GAP && rq->wire.free_at - rq->last_query_turn >= GAP_TURN))
        return TURN_QUERY;
    *wake = earlier(*wake, gap_end);
    return TURN_NONE;
}

static void take_turn(struct link *link, enum turn turn, int output)
{
    struct roboteq *rq = rq_state(link);
    rq->critical_streak = 0;
    rq->values_have_next_turn = turn != TURN_VALUE;
    if (turn == TURN_VALUE) {
        rq_send_value(link, output);
    } else if (turn == TURN_JOB) {
        rq->last_job_turn = link->now;
        rq_send_job_step(link);
    } else {
        rq->last_query_turn = link->now;
        rq_poll(link, most_deserving_poll(link));
    }
}

usec_t rq_schedule(struct link *link, bool job_waits)
{
    struct roboteq *rq = rq_state(link);
    usec_t wake = rq_send_stop(link);
    if (wake != NEVER)
        return wake;
    struct critical critical = find_critical(link);
    int output = next_value(link, &wake);
    enum turn turn = overdue_turn(link, &critical, job_waits);
    if (output != NONE && (turn == TURN_NONE || rq->values_have_next_turn))
        turn = TURN_VALUE;
    /* After each round of critical inputs, one who waits gets in: else enough would starve all. */
    bool yields = rq->critical_streak >= critical.count && turn != TURN_NONE;
    if (critical.due <= link->now && !yields) {
        rq->critical_streak += rq->critical_streak < critical.count;
        rq_poll(link, critical.oldest);
        return link->now;
    }
    if (turn == TURN_NONE)
        turn = filling_turn(link, job_waits, &wake);
    if (turn == TURN_NONE)
        return earlier(wake, critical.due);
    take_turn(link, turn, output);
    return link->now;
}
