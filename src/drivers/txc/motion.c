/* Distance moves and counter resets: the two things that are asked for by raising an id. */
#include "drivers/txc/state.h"

static struct txc_unit *unit_of(struct txc *txc, int channel)
{
    return &txc->units[channel / TXC_CHANNELS];
}

static int motor_of(int channel)
{
    int offset = channel % TXC_CHANNELS;
    return offset - (offset >= TXC_C1 ? TXC_C1 : TXC_M1);
}

static void raise_motor_id(struct txc_unit *unit, int motor, enum txc_counter_mode mode)
{
    unit->sent.motor[motor]++;
    txc_counter_expect_reset(&unit->counters[motor], mode);
}

static bool is_free_to_move(const struct txc_unit *unit, int motor)
{
    return !unit->moves[motor] && unit->written.is_motor[motor] &&
           unit->sent.motor[motor] == unit->reported.motor[motor] &&
           unit->counters[motor].mode != COUNTER_ZEROING;
}

/*
 * Firmware that wants a greater id would miss one that has wrapped: the start's, and take the duty
 * without the distance, or the stop's. So idle commands go over the wrap, signed or unsigned.
 */
static bool prepare_to_move(struct txc_unit *unit, int motor)
{
    if (is_free_to_move(unit, motor) && (unit->sent.motor[motor] & INT16_MAX) >= INT16_MAX - 1)
        raise_motor_id(unit, motor, COUNTER_KEEPING);
    return is_free_to_move(unit, motor);
}

static void start_move(const struct txc *txc, struct txc_unit *unit, struct txc_move *move)
{
    struct job *job = &move->job;
    if (txc->reset && channels_overlap(&txc->reset->counters, &job->counters))
        return;
    bool ready = true;
    for (size_t i = 0; i < job->value_count; i++)
        ready &= prepare_to_move(unit, motor_of(job->values[i].channel));
    if (!ready)
        return;
    for (size_t i = 0; i < job->value_count; i++) {
        int motor = motor_of(job->values[i].channel);
        unit->moves[motor] = move;
        raise_motor_id(unit, motor, COUNTER_ZEROING);
    }
    job->started = true;
    move->cycles_at_start = txc->link->stats.cycles;
}

/* A new id with no distance and no leader is what gives a motor back to plain duty. */
static void end_move(struct txc_unit *unit, const struct txc_move *move)
{
    for (int motor = 0; motor < TXC_MOTORS; motor++) {
        if (unit->moves[motor] == move) {
            unit->moves[motor] = NULL;
            raise_motor_id(unit, motor, COUNTER_KEEPING);
        }
    }
}

void txc_move_advance(struct txc *txc, struct txc_move *move)
{
    struct job *job = &move->job;
    struct txc_unit *unit = unit_of(txc, job->values[0].channel);
    bool wanted = !job->cancelled && unit->phase == UNIT_READY;
    bool arrived = job->started;
    job->zeroed = job->started && txc->link->stats.cycles > move->cycles_at_start;
    for (size_t i = 0; i < job->value_count; i++) {
        const struct assignment *value = &job->values[i];
        wanted &= txc->link->channels[value->channel].wanted == value->value;
        arrived &= unit->counters[motor_of(value->channel)].mode != COUNTER_ZEROING;
    }
    if (wanted && !arrived) {
        if (!job->started)
            start_move(txc, unit, move);
        return;
    }
    end_move(unit, move);
    if (wanted)
        job_finish(txc->link, job);
    else
        job_fail(txc->link, job, ERROR_CANCELLED, "The move was stopped before it arrived%s",
                 unit->phase == UNIT_READY ? "" : ", because its extension has gone");
}

/* The motors of the moves on a list, one bit each. */
static unsigned motors_of_moves(const struct job_list *jobs, int unit)
{
    unsigned motors = 0;
    const struct job *job;
    TAILQ_FOREACH(job, jobs, entry) {
        for (size_t i = 0; i < job->value_count; i++) {
            if (job->values[i].channel / TXC_CHANNELS == unit)
                motors |= 1U << motor_of(job->values[i].channel);
        }
    }
    return motors;
}

static void add_move(struct x1_outputs *outputs, int motor, const struct txc_move *move)
{
    int leader = motor_of(move->job.values[0].channel);
    outputs->distance[motor] = move->distance;
    outputs->leader[motor] = (uint8_t)(leader == motor ? 0 : leader + 1);
}

/*
 * The owner sets a move's values before the move has started, and takes them back only after it
 * has finished. Without their distance they would run for ever, so at those times they are
 * withheld.
 */
void txc_unit_outputs(struct txc *txc, int number, struct x1_outputs *outputs)
{
    const struct link *link = txc->link;
    struct txc_unit *unit = &txc->units[number];
    unsigned of_moves =
        motors_of_moves(&link->jobs, number) | motors_of_moves(&link->finished, number);
    *outputs = (struct x1_outputs){.ids = unit->sent};
    unit->withheld = 0;
    for (int motor = 0; motor < TXC_MOTORS && unit->phase == UNIT_READY; motor++) {
        int levels[2];
        link_pair_levels(link, txc_channel(number, TXC_M1 + motor), levels);
        if (unit->moves[motor]) {
            add_move(outputs, motor, unit->moves[motor]);
        } else if (of_moves >> motor & 1 ||
                   unit->written.is_motor[motor] != unit->wanted.is_motor[motor]) {
            unit->withheld |= (levels[0] || levels[1]) << motor;
            continue;
        }
        outputs->duty[2 * motor] = (uint16_t)levels[0];
        outputs->duty[2 * motor + 1] = (uint16_t)levels[1];
    }
}

static bool check_reset(struct txc *txc, struct job *job)
{
    CHANNELS_FOREACH(index, &job->counters) {
        const struct txc_unit *unit = unit_of(txc, index);
        struct channel_name name = channel_name(&txc->link->channels[index]);
        if (unit->phase != UNIT_READY)
            return refuse(&job->error, ERROR_OFFLINE, "The extension of %s has gone", name.text);
        if (!job->started && unit->moves[motor_of(index)])
            return refuse(&job->error, ERROR_BUSY,
                          "%s measures a move, which a reset would lengthen: wait for it to end",
                          name.text);
    }
    return true;
}

static void start_reset(struct txc *txc, struct job *job)
{
    CHANNELS_FOREACH(index, &job->counters) {
        struct txc_unit *unit = unit_of(txc, index);
        unit->sent.reset[motor_of(index)]++;
        txc_counter_expect_reset(&unit->counters[motor_of(index)], COUNTER_ZEROING);
    }
    job->started = true;
    txc->reset = job;
    txc->reset_due = txc_job_deadline(txc, 0);
}

static bool is_zeroing(struct txc *txc, const struct job *job)
{
    CHANNELS_FOREACH(index, &job->counters) {
        if (unit_of(txc, index)->counters[motor_of(index)].mode == COUNTER_ZEROING)
            return true;
    }
    return false;
}

static void give_up_reset(struct txc *txc, struct job *job)
{
    CHANNELS_FOREACH(index, &job->counters)
        txc_counter_expect_reset(&unit_of(txc, index)->counters[motor_of(index)], COUNTER_KEEPING);
    error_set(&job->error, ERROR_TIMEOUT, "%s did not confirm the reset: switch it off and on",
              txc->link->name);
}

usec_t txc_reset_advance(struct txc *txc, struct job *job)
{
    if (txc->reset && txc->reset != job)
        return NEVER;
    if (check_reset(txc, job)) {
        if (!job->started)
            start_reset(txc, job);
        if (is_zeroing(txc, job) && txc->link->now < txc->reset_due)
            return txc->reset_due;
        if (is_zeroing(txc, job))
            give_up_reset(txc, job);
    }
    txc->reset = NULL;
    job_finish(txc->link, job);
    return NEVER;
}
