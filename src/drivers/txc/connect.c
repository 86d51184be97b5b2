/*
 * The way to the cycle, from a port just opened or from a pause. The unit is identified before
 * anything changes it, and its outputs go off before anything slow is done.
 */
#include <string.h>

#include "base/text.h"
#include "drivers/txc/state.h"

#define SHELL_PATIENCE MSEC(300)
#define JOINING_PATIENCE SEC(3)

/* The second has new ids, which a move of the last session may need in order to stop. */
enum { QUIET_EXCHANGES = 2 };
enum { JOINING_EXCHANGES = 24, SERIAL_LENGTH = 10 };

static void ask_shell(struct txc *txc, const char *line)
{
    txc->brief_output =
        (struct shell_output){.text = txc->brief_text, .capacity = sizeof txc->brief_text};
    txc_dialog_start(txc, line, SHELL_PATIENCE, &txc->brief_output);
}

void txc_enter(struct txc *txc, enum txc_phase phase)
{
    const struct link *link = txc->link;
    txc->phase = phase;
    txc->dialog.state = DIALOG_IDLE;
    txc->rounds = 0;
    txc->session_in_doubt |= phase > PHASE_CYCLE;
    if (phase == PHASE_SERIAL)
        ask_shell(txc, "get_ser_num");
    else if (phase == PHASE_STOP)
        ask_shell(txc, "stop");
    else if (phase == PHASE_CYCLE)
        txc->online_due = link->now + JOINING_PATIENCE +
                          JOINING_EXCHANGES * (link->settings.timeout + link->settings.period);
}

static void identify(struct txc *txc)
{
    const char *match = txc->link->settings.match;
    if (match[0] && strcasecmp(match, txc->info.name) != 0) {
        txc_enter(txc, PHASE_SERIAL);
        return;
    }
    link_identify(txc->link, txc->info.name, NULL);
    txc_enter(txc, PHASE_SURVEY);
}

static void forget_program(struct txc *txc)
{
    txc->program_started = txc->link->stop_program = false;
    txc->missed_stops = 0;
}

static void go_on_from_quiet(struct txc *txc)
{
    struct link *link = txc->link;
    if (txc->missed_stops == TXC_TRIES) {
        link_warn(link, "the shell did not confirm `stop`: check that no stored program runs");
        forget_program(txc);
    }
    /* `stop` may leave the program's outputs on, so it has ended only now that they are off. */
    link->program_running &= txc->program_started;
    if (txc->program_started || (link->stop_program && link->state == LINK_CONNECTING))
        txc_enter(txc, PHASE_STOP);
    else if (link->closing)
        link_close(link);
    else
        txc_enter(txc, txc->serial_asked ? PHASE_CYCLE : PHASE_SERIAL);
}

void txc_connect_answered(struct txc *txc)
{
    if (txc->phase == PHASE_GREET)
        txc_enter(txc, PHASE_IDENTIFY);
    else if (txc->phase == PHASE_IDENTIFY)
        identify(txc);
    else if (txc->phase == PHASE_SURVEY)
        txc_enter(txc, PHASE_QUIET);
    else if (++txc->rounds == QUIET_EXCHANGES)
        go_on_from_quiet(txc);
}

/* Text has no checksum, so at least its shape must be right. */
static const char *serial_number(struct txc *txc)
{
    const char *text = text_trim(txc->brief_text);
    bool sound = txc->dialog.state == DIALOG_DONE && strlen(text) == SERIAL_LENGTH &&
                 strspn(text, "0123456789ABCDEFabcdef") == SERIAL_LENGTH;
    return sound ? text : NULL;
}

static void take_serial(struct txc *txc)
{
    const char *serial = serial_number(txc);
    txc->serial_asked = true;
    if (serial)
        link_set_info(txc->link, 0, "serial", "%s", serial);
    link_identify(txc->link, txc->info.name, serial);
    txc_enter(txc, PHASE_SURVEY);
}

/* If the shell has missed it, the I/O frames interrupt the program, and then it is asked again. */
static void take_stop(struct txc *txc)
{
    if (txc->dialog.state == DIALOG_DONE)
        forget_program(txc);
    else
        txc->missed_stops++;
    txc_units_rejoin(txc);
    txc_enter(txc, PHASE_SURVEY);
}

static usec_t follow_shell(struct txc *txc)
{
    usec_t next = txc_dialog_advance(txc);
    if (next != NEVER)
        return next;
    if (txc->phase == PHASE_SERIAL)
        take_serial(txc);
    else
        take_stop(txc);
    return txc->link->now;
}

static void greet(struct txc *txc)
{
    struct x1_request request;
    /* A controller left in an upload takes the first byte of a frame for that of a long block. */
    if (txc->misses[X1_ECHO] == TXC_TRIES - 1)
        txc_send_cancel(txc, true);
    x1_begin(&request, X1_ECHO);
    txc_send(txc, &request);
}

usec_t txc_connect_advance(struct txc *txc)
{
    struct link *link = txc->link;
    if (link->closing && (txc->phase == PHASE_GREET || txc->phase == PHASE_SERIAL)) {
        link_close(link);
        return NEVER;
    }
    if (txc->phase == PHASE_SERIAL || txc->phase == PHASE_STOP)
        return follow_shell(txc);
    usec_t free_at = txc_await_wire(txc);
    if (link->now < free_at)
        return free_at;
    if (txc->phase == PHASE_QUIET && txc->state_is_suspect)
        txc_enter(txc, PHASE_SURVEY);
    if (txc->phase == PHASE_GREET)
        greet(txc);
    else if (txc->phase == PHASE_IDENTIFY)
        txc_ask(txc, X1_INFO, 0);
    else if (txc->phase == PHASE_SURVEY)
        txc_ask(txc, X1_STATE, 0);
    else
        txc_send_outputs(txc);
    return txc->request.deadline;
}
