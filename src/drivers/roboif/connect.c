/* From an open port to the cycle, back to it after a pause, and away from it at the end. */
#include <string.h>

#include "drivers/roboif/jobs.h"

/* Often enough to keep the interface's port locked, which takes data every 300 ms. */
#define PROGRAM_POLL MSEC(100)

enum { FILLER_SIZE = ROBOIF_MAX_REQUEST - 1 };
/* The lowest byte that names no slot. As outputs it is both terminals of M1, which then stands. */
enum { NEITHER_SLOT_NOR_MOTION = 0x03 };

/*
 * Completes whatever has been half received. Zeros mean "off" to an exchange, but "flash 1" to a
 * command that starts or deletes. After a crash it could be either.
 */
static void send_filler(struct link *link, struct session *session)
{
    uint8_t filler[FILLER_SIZE] = {0};
    size_t size = sizeof filler;
    if (session->kept.half == HALF_START_OR_DELETE) {
        filler[0] = ROBOIF_NO_SLOT;
        size = 1;
    } else if (session->kept.half == HALF_ANYTHING) {
        filler[0] = NEITHER_SLOT_NOR_MOTION;
    }
    dialog_drain(link, &session->dialog, filler, size, "filler");
}

static struct roboif_request off_request(const struct link *link)
{
    static const struct roboif_outputs off[ROBOIF_UNITS];
    return roboif_exchange_request(roboif_chosen_exchange(link), off);
}

void roboif_send_off(struct link *link, struct session *session)
{
    struct roboif_request off = off_request(link);
    send_filler(link, session);
    if (session->kept.outputs_on && session->kept.half != HALF_START_OR_DELETE)
        dialog_drain(link, &session->dialog, off.bytes, off.size, "all off");
}

/* The filler has completed an exchange of our predecessor's, whose outputs must not stay. */
void roboif_connect_notice_bytes(struct link *link, struct session *session)
{
    if (session->stage == STAGE_FILL && !session->kept.outputs_on &&
        session->dialog.reply.size >= off_request(link).reply_size) {
        session->kept.outputs_on = true;
        roboif_send_off(link, session);
    }
}

static bool end_filling(struct link *link, struct session *session, enum dialog_outcome outcome)
{
    (void)link;
    (void)outcome;
    session->stage = STAGE_ACTIVATE;
    return true;
}

static bool take_activation(struct link *link, struct session *session,
                            const struct roboif_reply *reply)
{
    (void)link;
    if (!roboif_answers(reply, ROBOIF_ACTIVATE))
        return false;
    session->stage = STAGE_VERSION;
    return true;
}

/* An interface that is active already may not answer. */
static bool miss_activation(struct link *link, struct session *session, enum dialog_outcome outcome)
{
    (void)link;
    if (outcome != DIALOG_SILENT)
        return false;
    session->stage = STAGE_VERSION;
    return true;
}

static bool take_version(struct link *link, struct session *session,
                         const struct roboif_reply *reply)
{
    if (!roboif_answers(reply, ROBOIF_VERSION))
        return false;
    session->version = roboif_read_version(reply);
    session->kept.half = HALF_HARMLESS;
    session->stage = STAGE_SERIAL;
    link_heard_reply(link);
    link_set_info(link, 0, "model", "%s", link->driver->product);
    link_set_info(link, 0, "firmware", "%s", session->version.text);
    return true;
}

static bool take_serial(struct link *link, struct session *session,
                        const struct roboif_reply *reply)
{
    if (!roboif_answers(reply, ROBOIF_SERIAL))
        return false;
    struct roboif_text serial = roboif_read_serial(reply);
    link_set_info(link, 0, "serial", "%s", serial.text);
    if (link_identify(link, NULL, serial.text))
        session->stage = STAGE_RUN_STATE;
    return true;
}

/* Newer firmware may send more than is known. Unlike a surplus byte, that happens every time. */
static bool miss_serial(struct link *link, struct session *session, enum dialog_outcome outcome)
{
    const struct roboif_reply *reply = &session->dialog.reply;
    if (outcome != DIALOG_ODD || reply->size <= session->dialog.expected)
        return false;
    if (reply->size == session->long_serial_size)
        return take_serial(link, session, reply);
    bool first = session->long_serial_size == 0;
    session->long_serial_size = reply->size;
    return first;
}

void roboif_program_runs(struct link *link, struct session *session, int slot)
{
    if (!link->program_running)
        link_set_paused(link, "a stored program is running: end it with roboif.program.stop");
    link->program_running = true;
    link_set_info(link, 0, "program", "%s",
                  slot < ROBOIF_SLOTS ? roboif_slot_names[slot] : "unknown");
    session->stage = STAGE_RUN_STATE;
    session->speak_at = link->now + PROGRAM_POLL;
    session->kept.outputs_on = false; /* they are the program's now */
}

static void no_program_runs(struct link *link, struct session *session)
{
    link->program_running = link->stop_program = session->kept.unowned_program = false;
    link_set_info(link, 0, "program", "none");
    if (session->stage == STAGE_RUN_STATE)
        session->stage = link->state == LINK_ONLINE ? STAGE_CYCLE : STAGE_OUTPUTS_OFF;
}

static bool take_run_state(struct link *link, struct session *session,
                           const struct roboif_reply *reply)
{
    int slot;
    if (!roboif_read_run_state(reply, &slot))
        return false;
    link_heard_reply(link);
    if (slot < 0) {
        no_program_runs(link, session);
    } else {
        roboif_program_runs(link, session, slot);
        roboif_jobs_yield_to_program(link);
    }
    session->stop_failed = session->stop_sent && slot >= 0;
    session->stop_sent = false;
    return true;
}

void roboif_check_run_state(struct link *link, struct session *session)
{
    static const struct question question = {"run state", "FC and the run state", take_run_state};
    roboif_ask(link, session, &question, roboif_internal_request(ROBOIF_RUN_STATE));
}

bool roboif_must_stop(const struct link *link, const struct session *session)
{
    return link->stop_program || session->kept.unowned_program || roboif_jobs_want_stop(link);
}

static bool take_stop(struct link *link, struct session *session, const struct roboif_reply *reply)
{
    bool stopped = reply->bytes[0] == ROBOIF_DONE;
    if (!stopped && reply->bytes[0] != ROBOIF_NONE_RUNNING)
        return false;
    if (stopped && link->state == LINK_ONLINE)
        link_set_paused(link, "a stored program was running, and has been stopped");
    roboif_jobs_note_stop(link, stopped);
    session->stop_sent = true;
    session->stage = STAGE_RUN_STATE;
    session->speak_at = 0;
    return true;
}

void roboif_stop_program(struct link *link, struct session *session)
{
    static const struct question question = {"stop program", "01 or EC", take_stop};
    roboif_ask(link, session, &question, roboif_bare_request(ROBOIF_STOP));
}

static bool take_outputs_off(struct link *link, struct session *session,
                             const struct roboif_reply *reply)
{
    if (reply->bytes[0] != ROBOIF_DONE)
        return false;
    session->stage = STAGE_CYCLE;
    roboif_sensors_restart(link, session); /* a program may have changed the mode */
    session->check_at = link->now + CHECK_INTERVAL;
    link->next_tick = link->now;
    return true;
}

static bool take_check(struct link *link, struct session *session, const struct roboif_reply *reply)
{
    (void)link;
    bool same = roboif_answers(reply, ROBOIF_VERSION) &&
                strcmp(roboif_read_version(reply).text, session->version.text) == 0;
    session->out_of_step &= !same;
    return same;
}

void roboif_check_step(struct link *link, struct session *session)
{
    static const struct question question = {"check", "FE and the known version", take_check};
    roboif_ask(link, session, &question, roboif_internal_request(ROBOIF_VERSION));
}

void roboif_connect_next(struct link *link, struct session *session)
{
    static const struct question questions[] = {
        [STAGE_FILL] = {.miss = end_filling},
        [STAGE_ACTIVATE] = {"activate", "5E and a version", take_activation, miss_activation},
        [STAGE_VERSION] = {"version", "FE and a version", take_version},
        [STAGE_SERIAL] = {"serial number", "FD and a serial number", take_serial, miss_serial},
        [STAGE_OUTPUTS_OFF] = {"outputs off", "01", take_outputs_off},
    };
    static const uint8_t internal[] = {
        [STAGE_VERSION] = ROBOIF_VERSION,
        [STAGE_SERIAL] = ROBOIF_SERIAL,
        [STAGE_OUTPUTS_OFF] = ROBOIF_OUTPUTS_OFF,
    };
    const struct question *question = &questions[session->stage];
    if (session->stage == STAGE_FILL) {
        session->asked = question;
        roboif_send_off(link, session);
    } else if (session->stage == STAGE_ACTIVATE) {
        roboif_ask(link, session, question, roboif_activate_request());
    } else if (session->stage != STAGE_RUN_STATE) {
        roboif_ask(link, session, question, roboif_internal_request(internal[session->stage]));
    } else if (roboif_must_stop(link, session) && !session->stop_sent) {
        roboif_stop_program(link, session);
    } else {
        roboif_check_run_state(link, session);
    }
}

static bool leave(struct link *link, struct session *session, enum dialog_outcome outcome)
{
    (void)session;
    (void)outcome;
    link_close(link);
    return true;
}

/* The outputs are safe by now, so it does not matter what comes back. */
void roboif_take_leave(struct link *link, struct session *session)
{
    static const struct question question = {"deactivate", .miss = leave};
    roboif_ask(link, session, &question, roboif_bare_request(ROBOIF_DEACTIVATE));
}

void roboif_leave_at_once(struct link *link, struct session *session)
{
    bool activating = session->stage == STAGE_ACTIVATE && session->asked &&
                      session->asked->take == take_activation;
    if (activating)
        roboif_take_leave(link, session);
    link_close(link);
}
