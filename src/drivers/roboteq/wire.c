/* One instruction in flight: its echo, its reply, and what is done when either goes wrong. */
#include <string.h>

#include "drivers/roboteq/state.h"

#define FLASH_TIMEOUT MSEC(500)
#define OPTIONAL_TIMEOUT MSEC(250)
/* Over two characters: a count that noise has cut in two shows its second half within this. */
#define LINGER ((usec_t)2500)

void rq_send(struct link *link, const struct rq_instruction *instruction)
{
    struct rq_wire *wire = &rq_state(link)->wire;
    char frame[sizeof instruction->text];
    size_t length = strlen(instruction->text);
    memcpy(frame, instruction->text, length);
    frame[length] = '\r';
    wire->sent_at = link->now;
    link_send(link, frame, length + 1, instruction->note);
}

/*
 * What got no echo may be stuck in an adapter, which will let it go together with all that follows.
 * NULs, which the controller ignores, keep two commands 16 ms apart even then.
 */
void rq_send_padding(struct link *link)
{
    static const uint8_t padding[13] = {0};
    link_send(link, padding, sizeof padding, "padding");
}

static void keep_motors_waiting(struct link *link, usec_t from)
{
    for (int i = 0; i < RQ_MOTORS; i++)
        rq_motor(link, i)->earliest = later(rq_motor(link, i)->earliest, from + RQ_MOTOR_SPACING);
}

void rq_ask(struct link *link, struct rq_instruction instruction, rq_handler *handler, int subject)
{
    struct rq_wire *wire = &rq_state(link)->wire;
    wire->state = RQ_AWAITING;
    wire->instruction = instruction;
    wire->reply = (struct rq_reply){0};
    wire->handler = handler;
    wire->subject = subject;
    wire->exchange = link_begin_exchange(link);
    wire->deadline =
        link->now + later(link->settings.timeout, instruction.slow ? FLASH_TIMEOUT : 0);
    rq_send(link, &instruction);
}

static void release(struct link *link)
{
    struct rq_wire *wire = &rq_state(link)->wire;
    wire->state = RQ_IDLE;
    wire->free_at = link->now + link->settings.options[RQ_OPTION_INSTRUCTION_GAP];
}

void rq_wire_drain(struct link *link)
{
    struct rq_wire *wire = &rq_state(link)->wire;
    wire->state = RQ_DRAINING;
    wire->deadline = link->now + link->settings.timeout;
    wire->mailbox = RQ_MAILBOX_SPOILT;
}

static void conclude(struct link *link, enum rq_outcome outcome)
{
    struct rq_wire *wire = &rq_state(link)->wire;
    link_note(link, outcome == RQ_ANSWERED ? "reply" : "refusal");
    if (wire->unsure) {
        /* Our CR also ended any half line, which may have been a command to either motor. */
        keep_motors_waiting(link, link->now);
        wire->unsure = false;
        outcome = outcome == RQ_ANSWERED ? outcome : RQ_FAILED;
    }
    if (wire->instruction.shape == RQ_COUNT)
        wire->mailbox =
            outcome == RQ_ANSWERED ? wire->instruction.text[2] - '0' : RQ_MAILBOX_SPOILT;
    if (outcome == RQ_ANSWERED)
        link_complete_exchange(link, &wire->exchange, wire->heard_at);
    release(link);
    wire->handler(link, outcome, wire->subject);
}

/*
 * No lone CR is sent to get back in step, for it would run a half line that holds an old value.
 * The next whole instruction spoils that line instead, and is then sent again.
 */
static void fail(struct link *link, bool may_retry)
{
    struct rq_wire *wire = &rq_state(link)->wire;
    wire->unsure = wire->unsure || !wire->reply.echoed;
    if (wire->unsure) {
        rq_doubt_outputs(link);
        rq_send_padding(link);
    }
    rq_wire_drain(link);
    if (may_retry)
        wire->handler(link, RQ_FAILED, wire->subject);
    else
        rq_leave(link, NULL);
}

static void time_out(struct link *link)
{
    const char *echo = rq_state(link)->wire.instruction.text;
    link_mark_overdue(link, echo, strlen(echo));
    fail(link, link_count_timeout(link));
}

void rq_wire_take_line(struct link *link, const char *line)
{
    struct rq_wire *wire = &rq_state(link)->wire;
    if (wire->state != RQ_AWAITING && wire->state != RQ_LINGERING)
        return;
    switch (rq_parse(&wire->reply, &wire->instruction, line)) {
    case RQ_INCOMPLETE:
        break;
    case RQ_COMPLETE_IF_QUIET:
        wire->state = RQ_LINGERING;
        break;
    case RQ_COMPLETE:
        conclude(link, RQ_ANSWERED);
        break;
    case RQ_REFUSED:
        conclude(link, RQ_REJECTED);
        break;
    case RQ_DAMAGED:
        link_note(link, wire->reply.echoed ? "damaged reply" : "wrong echo");
        fail(link, link_count_bad_reply(link));
        break;
    }
}

static bool is_ignored(const struct rq_wire *wire)
{
    return wire->instruction.optional && wire->reply.echoed && wire->reply.count == 0 &&
           wire->scanner.length == 0;
}

static usec_t next_deadline(const struct rq_wire *wire)
{
    /* Long enough for a slow USB adapter to hand over what it has held back. */
    if (wire->state == RQ_DRAINING)
        return earlier(wire->deadline, wire->heard_at + RQ_MOTOR_SPACING);
    if (wire->state == RQ_LINGERING && wire->scanner.length == 0)
        return wire->heard_at + LINGER;
    if (is_ignored(wire))
        return earlier(wire->deadline, wire->heard_at + OPTIONAL_TIMEOUT);
    return wire->deadline;
}

static void finish_draining(struct link *link)
{
    struct rq_wire *wire = &rq_state(link)->wire;
    wire->scanner.length = 0;
    release(link);
    /* What went unanswered may have reached the controller only just now. */
    keep_motors_waiting(link, link->now);
    if (wire->unsure)
        wire->free_at = later(wire->free_at, link->now + RQ_MOTOR_SPACING);
}

usec_t rq_wire_advance(struct link *link)
{
    struct rq_wire *wire = &rq_state(link)->wire;
    while (wire->state != RQ_IDLE && link->state != LINK_DOWN) {
        if (link->now < next_deadline(wire))
            return next_deadline(wire);
        if (wire->state == RQ_DRAINING)
            finish_draining(link);
        else if (wire->state == RQ_LINGERING && wire->scanner.length == 0)
            conclude(link, RQ_ANSWERED);
        else if (is_ignored(wire))
            conclude(link, RQ_IGNORED);
        else
            time_out(link);
    }
    return wire->free_at;
}
