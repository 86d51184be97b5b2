/* The two ends of a connection: getting the controller into serial mode, and giving it up. */
#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "drivers/roboteq/state.h"

#define KNOCK_SPACING MSEC(25)
/* Wider than between other commands, as no reply tells when one has arrived. */
#define LAST_STOP_SPACING MSEC(20)
#define REST_OF_BANNER MSEC(500)
/* Long enough to hear the next banner of a quick loop. */
#define RESET_LOOP_LISTENING MSEC(700)

enum { MAX_KNOCKS = 21 };

static void lose_to_reset_loop(struct link *link)
{
    link_lose_to_reset_loop(link, "replies", "its banner");
}

void rq_listen(struct link *link, usec_t duration)
{
    struct roboteq *rq = rq_state(link);
    rq->phase = RQ_LISTENING;
    rq->phase_until =
        link->now + later(duration, link_resets_in_a_loop(link) ? RESET_LOOP_LISTENING : 0);
    rq->wire.state = RQ_IDLE;
    rq->step = 0;
    rq->saw_banner = rq->saw_stream = rq->entered = false;
}

static void end_listening(struct link *link)
{
    if (rq_state(link)->phase == RQ_LISTENING && !link_resets_in_a_loop(link))
        rq_state(link)->phase_until = link->now;
}

static void hear_banner(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    bool requested = rq->resetting && rq->phase == RQ_LISTENING && !rq->saw_banner;
    link_note(link, "banner");
    if (!requested && !rq->lasting.banner_due)
        link_count_reset(link);
    rq->lasting.banner_due = false;
    if (!requested && link_resets_in_a_loop(link)) {
        lose_to_reset_loop(link);
    } else if (!requested && (link->state != LINK_CONNECTING || rq->phase == RQ_LEAVING)) {
        link_lose(link, "the controller was reset: expected a reply, got its banner; check its "
                        "supply, which may dip when a motor starts");
    } else {
        rq_listen(link, REST_OF_BANNER);
        rq->saw_banner = true;
    }
}

static void hear_stream(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    rq->saw_stream = true;
    end_listening(link);
    /* Before the first good reply, a colon is more likely noise from another kind of device. */
    if (rq->phase == RQ_SURVEYING && link->answered_at < rq->phase_until)
        rq_leave(link, NULL);
    else if (rq->phase == RQ_SURVEYING || rq->phase == RQ_RUNNING)
        rq_leave(link, "the controller has left serial mode: expected a reply, got the log stream "
                       "of its R/C or analog mode; check its supply, which may have dipped");
}

static void hear_line_while_entering(struct link *link, const char *line)
{
    struct roboteq *rq = rq_state(link);
    bool ok = rq_line_ends_with_ok(line);
    const char *version = rq_banner_version(line);
    if (version)
        link_set_info(link, 0, "firmware", "%s", version);
    if (rq->phase == RQ_LISTENING) {
        if (ok && rq->saw_banner)
            end_listening(link);
    } else if (ok || !line[0] || strcmp(line, rq_read(RQ_PARAMETERS, RQ_AT_INPUT_MODE).text) == 0) {
        link_note(link, "serial mode");
        rq->entered = true;
        rq->lasting.banner_due = false;
        rq_wire_drain(link);
        rq_begin_survey(link);
    }
}

static void hear_line(struct link *link, const char *line)
{
    struct roboteq *rq = rq_state(link);
    if (rq->phase == RQ_LISTENING || rq->phase == RQ_KNOCKING)
        hear_line_while_entering(link, line);
    else if (rq->phase == RQ_RUNNING && rq->wire.state == RQ_DRAINING && rq->wire.unsure &&
             rq_line_ends_with_ok(line))
        rq_leave(link, "the controller seems to have been reset: expected an echo, got noise and "
                       "then OK; check its supply and the cable");
    else
        rq_wire_take_line(link, line);
}

void rq_hear(struct link *link, enum rq_token token)
{
    struct roboteq *rq = rq_state(link);
    if (token == RQ_LINE)
        hear_line(link, rq->wire.scanner.line);
    else if (token == RQ_BANNER)
        hear_banner(link);
    else if (token == RQ_STREAM)
        hear_stream(link);
    /* Bytes come in order, so one that follows the survey's replies is not from before them. */
    else if (token == RQ_WATCHDOG && link->state == LINK_ONLINE)
        rq_leave(link, "the controller's watchdog has stopped the motors: expected a reply, got W; "
                       "check the wire to pin 3, on which it heard nothing for 1 s");
}

static bool heard_only_text(const struct link *link)
{
    for (size_t i = 0; i < link->heard && i < LINK_SAMPLE_SIZE; i++) {
        if (!isprint(link->sample[i]) && link->sample[i] != '\r')
            return false;
    }
    return link->heard > 0;
}

static void give_up_knocking(struct link *link)
{
    if (link_resets_in_a_loop(link))
        lose_to_reset_loop(link);
    else if (rq_state(link)->saw_stream && heard_only_text(link))
        link_lose(link, "the controller does not enter serial mode: expected OK after ten carriage "
                        "returns, got only its log stream; check the wire to pin 3");
    else
        link_lose_unanswered(link, "OK or an echo");
}

/*
 * Ten CRs in a row switch a controller to serial mode. One that is in it already may hold half an
 * old command, which a CR would run, so the first knock is a harmless whole instruction.
 */
usec_t rq_enter_serial_mode(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    if (link->now < rq->phase_until)
        return rq->phase_until;
    if (rq->step == MAX_KNOCKS) {
        rq_leave(link, NULL);
        return rq_send_last_stops(link);
    }
    struct rq_instruction knock = {0};
    if (rq->step == 0)
        knock = rq_read(RQ_PARAMETERS, RQ_AT_INPUT_MODE);
    knock.note = "knock";
    rq_send(link, &knock);
    rq->phase = RQ_KNOCKING;
    rq->phase_until =
        link->now + (++rq->step < MAX_KNOCKS ? KNOCK_SPACING : link->settings.timeout);
    return rq->phase_until;
}

void rq_leave(struct link *link, const char *reason)
{
    struct roboteq *rq = rq_state(link);
    if (rq->phase == RQ_LEAVING)
        return;
    rq->phase = RQ_LEAVING;
    rq->farewell = reason;
    rq->phase_until = link->now + LAST_STOP_SPACING;
    rq->step = 0;
    rq->wire.state = RQ_IDLE;
}

/* A reset begins with silence, and its banner may come while the port is closed. */
static void lose_unanswered(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    char expected[40];
    text_format(expected, sizeof expected, "a reply to %s", rq->wire.instruction.text);
    rq->lasting.banner_due = link->heard < LINK_SAMPLE_SIZE; /* a reply or banner, cut off */
    if (rq->lasting.banner_due && link_count_reset(link))
        link_lose_to_reset_loop(link, expected, "silence");
    else
        link_lose_unanswered(link, expected);
}

static void lose(struct link *link)
{
    struct roboteq *rq = rq_state(link);
    if (rq->farewell) {
        link_lose(link, "%s", rq->farewell);
        link->reason_format = rq->farewell;
    } else if (rq->entered) {
        lose_unanswered(link);
    } else {
        give_up_knocking(link);
    }
}

static bool may_be_on(const struct link *link, int index)
{
    const struct rq_output *output = &rq_state(link)->outputs[index];
    return !output->absent && output->has != 0;
}

void rq_remember_owed_stops(struct link *link)
{
    for (int index = 0; index < RQ_SERVO1; index++) {
        if (may_be_on(link, index) && (index >= RQ_MOTORS || rq_motor(link, index)->zero_is_safe))
            rq_state(link)->lasting.owed_stops[index] = true;
    }
}

static bool needs_last_stop(const struct link *link, int index)
{
    const struct roboteq *rq = rq_state(link);
    if (rq->lasting.owed_stops[index])
        return true;
    if (index < RQ_MOTORS)
        return rq->entered && rq_motor(link, index)->zero_is_safe;
    return link->state == LINK_ONLINE && may_be_on(link, index);
}

/*
 * The knocks of each later try will feed the watchdog, so it cannot be left to stop the motors.
 * Those tries end here too, not begin: a controller that answers is asked for its modes first.
 * Each motor's stop goes twice, since a half line may spoil it; and the wait after the last one
 * lets it out before the port is closed.
 */
usec_t rq_send_last_stops(struct link *link)
{
    static const int order[] = {RQ_M1, RQ_M2, RQ_M1, RQ_M2, RQ_OUT_C, RQ_OUT_D};
    struct roboteq *rq = rq_state(link);
    if (link->now < rq->phase_until)
        return rq->phase_until;
    while (rq->step < (int)COUNT_OF(order)) {
        int index = order[rq->step++];
        if (!needs_last_stop(link, index))
            continue;
        struct rq_instruction stop = rq_output_command(index, 0);
        rq_send(link, &stop);
        rq_send_padding(link);
        usec_t gap = link->settings.options[RQ_OPTION_INSTRUCTION_GAP];
        rq->phase_until = link->now + later(LAST_STOP_SPACING, rq_wire_time(&stop) + gap);
        return rq->phase_until;
    }
    lose(link);
    return NEVER;
}
