/* Brings the controller's outputs to their commands, and holds a channel in position mode. */
#include "drivers/roboteq/state.h"

/* To hold a motor: read where it is, make that an encoder's destination, command the target. */
enum { HOLD_READ, HOLD_SET_DESTINATION, HOLD_COMMAND };
enum { REJECTIONS_THAT_PROVE_ABSENCE = 2, MAX_FAILED_HOLDS = 3 };

static bool is_motor(int index)
{
    return index < RQ_MOTORS;
}

static bool is_servo(int index)
{
    return index >= RQ_SERVO1;
}

static bool needs_writing(const struct link *link, int index)
{
    const struct rq_output *output = &rq_state(link)->outputs[index];
    int64_t wanted = link_output(link, index);
    if (output->absent || link->channels[index].refusal)
        return false;
    return output->has != wanted && !(is_servo(index) && wanted == VALUE_UNKNOWN);
}

void rq_doubt_outputs(struct link *link)
{
    for (int index = 0; index < RQ_OUTPUTS; index++) {
        bool untouched =
            is_motor(index) && link->channels[index].holds && !rq_motor(link, index)->used;
        if (!untouched)
            rq_state(link)->outputs[index].has = RQ_IN_DOUBT;
    }
}

static void hold_if_sent_away(struct link *link, int index)
{
    if (rq_motor(link, index)->sent_away)
        rq_state(link)->outputs[index].has = RQ_IN_DOUBT;
}

void rq_hold_sent_away(struct link *link)
{
    for (int index = 0; index < RQ_MOTORS; index++)
        hold_if_sent_away(link, index);
}

void rq_confirm_unchanged(struct link *link)
{
    const struct exchange now = {link->now, link->serial};
    for (int index = 0; index < RQ_OUTPUTS; index++) {
        if (link_output_confirmed(link, index))
            continue;
        if (is_motor(index))
            hold_if_sent_away(link, index);
        if (needs_writing(link, index))
            continue;
        link_confirm_channel(link, &now, index);
        int64_t has = rq_state(link)->outputs[index].has;
        if (is_servo(index) && has != RQ_IN_DOUBT)
            link_publish(link, index, has);
    }
}

bool rq_outputs_settled(const struct link *link)
{
    for (int index = 0; index < RQ_OUTPUTS; index++) {
        if (needs_writing(link, index))
            return false;
    }
    return true;
}

/* A command that took longer than the quickest may have arrived that much later. */
static void allow_for_delay(struct link *link, struct rq_motor *motor)
{
    struct roboteq *rq = rq_state(link);
    usec_t round_trip = link->now - rq->wire.sent_at;
    usec_t possible = rq_wire_time(&rq->wire.instruction);
    rq->quickest_command = earlier(rq->quickest_command, later(round_trip, possible));
    usec_t delay = round_trip - rq->quickest_command;
    motor->earliest = later(motor->earliest, rq->wire.sent_at + delay + RQ_MOTOR_SPACING);
}

void rq_take_refusal(struct link *link)
{
    if (!link_count_bad_reply(link))
        rq_leave(link, "the controller refuses its everyday instructions: expected + or values, "
                       "got -; check that it is a Roboteq AX500, AX1500, AX2550, AX2850 or AX3500");
}

/* Counted apart, since the good reply to each new read ends the link's row of failures. */
static void count_failed_hold(struct link *link, int index)
{
    if (++rq_state(link)->outputs[index].rejections >= MAX_FAILED_HOLDS)
        rq_leave(link, "the controller refuses to hold a motor in position mode: expected +, got - "
                       "or no sound reply; check the cable, and that its firmware is 1.7 or later");
}

static void take_confirmation(struct link *link, enum rq_outcome outcome, int index)
{
    struct roboteq *rq = rq_state(link);
    struct rq_output *output = &rq->outputs[index];
    if (is_motor(index))
        allow_for_delay(link, rq_motor(link, index));
    if (outcome != RQ_ANSWERED && output->sending == VALUE_UNKNOWN) {
        count_failed_hold(link, index);
        return;
    }
    if (outcome == RQ_FAILED)
        return;
    if (outcome == RQ_ANSWERED) {
        if (is_motor(index))
            rq_motor(link, index)->sent_away = false;
        output->has = output->sending;
        output->rejections = 0;
        link_confirm_channel(link, &rq->wire.exchange, index);
    } else if (rq->phase == RQ_SURVEYING && index != RQ_M1) {
        output->absent = ++output->rejections == REJECTIONS_THAT_PROVE_ABSENCE;
    } else {
        rq_take_refusal(link);
    }
}

struct rq_instruction rq_output_command(int index, int value)
{
    if (is_motor(index))
        return rq_motor_command(index, value);
    if (is_servo(index))
        return rq_write(RQ_ENCODER, RQ_AT_SERVO1 + index - RQ_SERVO1, value + RQ_FULL_SCALE);
    return rq_switch_command(index == RQ_OUT_C ? 'c' : 'd', value);
}

static void write_output(struct link *link, int index, int value)
{
    struct roboteq *rq = rq_state(link);
    struct rq_output *output = &rq->outputs[index];
    output->sending = link_output(link, index);
    output->has = RQ_IN_DOUBT;
    output->sent_at = link->now;
    if (is_motor(index)) {
        struct rq_motor *motor = rq_motor(link, index);
        motor->earliest = link->now + RQ_MOTOR_SPACING;
        motor->used = link->channels[index].holds;
        motor->hold_step = HOLD_READ;
        rq->lasting.driven = rq->lasting.driven || value != 0;
    }
    struct rq_instruction command = rq_output_command(index, value);
    command.optional = index == RQ_OUT_D && rq->phase == RQ_SURVEYING;
    rq_ask(link, command, take_confirmation, index);
}

static void take_hold_step(struct link *link, enum rq_outcome outcome, int index)
{
    struct rq_motor *motor = rq_motor(link, index);
    if (outcome != RQ_ANSWERED) {
        if (outcome == RQ_REJECTED || motor->hold_step != HOLD_READ)
            count_failed_hold(link, index);
        motor->hold_step = HOLD_READ;
    } else if (motor->mode & RQ_MODE_ENCODER) {
        motor->hold_target = 0; /* no distance from the destination */
        motor->hold_step++;
    } else {
        int position = rq_signed(rq_state(link)->wire.reply.values[index]);
        motor->hold_target = position < -RQ_FULL_SCALE ? -RQ_FULL_SCALE : position;
        motor->hold_step = HOLD_COMMAND;
    }
}

/* A counter query leaves the count in the mailbox, from where it becomes the destination. */
static void prepare_hold(struct link *link, int index)
{
    struct roboteq *rq = rq_state(link);
    struct rq_motor *motor = rq_motor(link, index);
    struct rq_instruction instruction;
    rq->outputs[index].has = RQ_IN_DOUBT;
    if (motor->hold_step == HOLD_SET_DESTINATION && (int)rq->wire.mailbox == index) {
        instruction = rq_encoder_command(RQ_LOAD_DESTINATION, index);
    } else {
        motor->hold_step = HOLD_READ;
        instruction = motor->mode & RQ_MODE_ENCODER ? rq_counter_query(index) : rq_query('p');
    }
    instruction.note = "hold";
    rq_ask(link, instruction, take_hold_step, index);
}

static bool prepares_hold(const struct link *link, int index)
{
    return link_output(link, index) == VALUE_UNKNOWN &&
           rq_motor(link, index)->hold_step != HOLD_COMMAND;
}

/* A motor that may have run a wrong command is as urgent as a stop. */
static bool is_urgent(const struct link *link, int index)
{
    const struct channel *channel = &link->channels[index];
    return channel->wanted == channel_safe_value(channel) ||
           (is_motor(index) && rq_state(link)->outputs[index].has == RQ_IN_DOUBT);
}

usec_t rq_send_stop(struct link *link)
{
    usec_t soonest = NEVER;
    for (int index = 0; index < RQ_SERVO1; index++) {
        if (!needs_writing(link, index) || !is_urgent(link, index))
            continue;
        if (prepares_hold(link, index)) {
            prepare_hold(link, index);
            return link->now;
        }
        if (!is_motor(index) || rq_motor(link, index)->earliest <= link->now) {
            int64_t value = link_output(link, index);
            write_output(link, index,
                         value == VALUE_UNKNOWN ? rq_motor(link, index)->hold_target : (int)value);
            return link->now;
        }
        soonest = earlier(soonest, rq_motor(link, index)->earliest);
    }
    return soonest;
}

usec_t rq_value_due(const struct link *link, int index)
{
    if (!needs_writing(link, index))
        return NEVER;
    if (!is_motor(index))
        return link->now;
    return later(rq_motor(link, index)->earliest,
                 rq_state(link)->outputs[index].sent_at + link->settings.period);
}

void rq_send_value(struct link *link, int index)
{
    write_output(link, index, (int)link_output(link, index));
}
