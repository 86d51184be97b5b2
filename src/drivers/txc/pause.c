/* The time without frames: while a script is carried out, and while a stored program runs. */
#include <string.h>

#include "base/memory.h"
#include "drivers/txc/script.h"
#include "drivers/txc/state.h"

/* The patience of the vendor's library. */
#define COMMAND_PATIENCE SEC(10)
#define FLASH_COMMAND_PATIENCE SEC(45)
#define BLOCK_PATIENCE SEC(5)
#define FLASH_FILE_PATIENCE SEC(30)

#define PAUSE_AFTER_CANCEL MSEC(200)
#define PROMPT_PATIENCE SEC(1)

void txc_script_start(struct txc *txc, struct txc_script *script)
{
    script->job.started = true;
    script->output.text = must_alloc(SCRIPT_MAX_OUTPUT);
    script->output.capacity = SCRIPT_MAX_OUTPUT;
    script->program_room = txc->info.program_size;
    txc->script = script;
    txc_enter(txc, PHASE_SCRIPT);
    link_set_paused(txc->link, "a shell command or a file transfer is under way: the cycle resumes "
                               "by itself");
}

void txc_script_end(struct txc *txc)
{
    struct job *job = &txc->script->job;
    txc->script = NULL;
    job_finish(txc->link, job);
}

static bool has_failed(const struct txc_script *script)
{
    return script->job.error.kind != ERROR_NONE;
}

static bool is_cancelled(const struct txc *txc)
{
    return txc->script->job.error.kind == ERROR_CANCELLED;
}

static void notice_cancellation(struct link *link, struct job *job)
{
    bool unwanted =
        job->cancelled || link->closing || (link->stop_program && job->flags & JOB_STARTS_PROGRAM);
    if (unwanted && !(job->flags & JOB_UNSTOPPABLE))
        error_set(&job->error, ERROR_CANCELLED, "The call was cancelled before it was done");
}

static bool touches_flash(const char *line)
{
    return strcasestr(line, "flash") || strcasestr(line, "system");
}

static void leave_script(struct txc *txc)
{
    struct link *link = txc->link;
    if (!txc->program_started) {
        txc_enter(txc, PHASE_SURVEY);
    } else if (has_failed(txc->script)) {
        txc_enter(txc, PHASE_STOP);
    } else {
        link->program_running = true;
        link_set_paused(link, "a stored program is running: end it with txc.program.stop");
        txc_script_end(txc);
        txc_enter(txc, PHASE_PROGRAM);
    }
}

static void begin_step(struct txc *txc, struct txc_script *script)
{
    while (script->step < script->step_count && has_failed(script) &&
           !script->steps[script->step].always)
        script->step++;
    if (script->step == script->step_count) {
        leave_script(txc);
        return;
    }
    const char *line = script->steps[script->step].line;
    if (script->reports_commands && !shell_command_is(line, "dir"))
        job_report(&script->job, line, (int64_t)script->step, (int64_t)script->step_count);
    script->stage = STAGE_COMMAND;
    txc_dialog_start(txc, line, touches_flash(line) ? FLASH_COMMAND_PATIENCE : COMMAND_PATIENCE,
                     &script->output);
}

static void end_step(struct txc_script *script)
{
    script->step++;
    script->stage = STAGE_BETWEEN_STEPS;
}

/* Left alone, the controller would go on waiting for the file. */
static void abort_transfer(struct txc *txc, struct txc_script *script)
{
    script->stage = STAGE_ABORT;
    txc_send_cancel(txc, false);
    txc_dialog_start(txc, "", PROMPT_PATIENCE, &script->output);
    txc->dialog.due = txc->link->now + PAUSE_AFTER_CANCEL;
}

static usec_t follow_abort(struct txc *txc, struct txc_script *script)
{
    usec_t next = txc_dialog_advance(txc);
    if (next != NEVER)
        return next;
    if (txc->dialog.state == DIALOG_FAILED && ++txc->rounds < TXC_TRIES)
        abort_transfer(txc, script);
    else
        end_step(script);
    return txc->link->now;
}

static void begin_transfer(struct txc *txc, struct txc_script *script)
{
    const struct script_step *step = &script->steps[script->step];
    usec_t patience = BLOCK_PATIENCE + txc->link->settings.timeout;
    script_check(script);
    script->stage = STAGE_TRANSFER;
    script->sender = (struct xmodem){step->upload->bytes, step->upload->size, patience,
                                     touches_flash(step->line) ? FLASH_FILE_PATIENCE : patience};
    xmodem_start(&script->sender, txc->link->now);
}

static bool is_transfer(const struct txc_script *script)
{
    return shell_command_is(script->steps[script->step].line, "xrecv");
}

void txc_script_take(struct txc *txc, uint8_t byte)
{
    struct txc_script *script = txc->script;
    if (script->stage == STAGE_TRANSFER) {
        xmodem_take(&script->sender, byte, txc->link->now);
        return;
    }
    txc_dialog_take(txc, byte);
    if (script->stage == STAGE_COMMAND && txc->dialog.state == DIALOG_DONE && is_transfer(script))
        begin_transfer(txc, script);
}

static void send_packet(struct txc *txc, struct txc_script *script, const uint8_t *packet,
                        size_t size)
{
    const struct xmodem *sender = &script->sender;
    link_note(txc->link, "XMODEM answer");
    link_send(txc->link, packet, size, size > 1 ? "XMODEM block" : "XMODEM end");
    job_report(&script->job, script->steps[script->step].path.whole, (int64_t)sender->acknowledged,
               (int64_t)sender->size);
}

static usec_t follow_transfer(struct txc *txc, struct txc_script *script)
{
    struct xmodem *sender = &script->sender;
    usec_t now = txc->link->now;
    uint8_t packet[XMODEM_MAX_PACKET];
    size_t size = xmodem_next(sender, now, packet);
    if (sender->state == XMODEM_FAILED && !has_failed(script))
        error_set(&script->job.error, sender->timed_out ? ERROR_TIMEOUT : ERROR_DEVICE,
                  "The upload of %s failed after %zu of %zu bytes, because the controller %s",
                  script->steps[script->step].path.whole, sender->acknowledged, sender->size,
                  sender->failure);
    if (sender->state == XMODEM_DONE) {
        txc->last_frame_at = now;
        txc->run_allowed_at = now + TXC_PAUSE_BEFORE_RUN; /* an upload loads the file as well */
        end_step(script);
        return now;
    }
    /* Until it asks for the file, the controller may not be listening for a cancel either. */
    if (has_failed(script) && sender->state != XMODEM_STARTING) {
        abort_transfer(txc, script);
        return now;
    }
    if (size > 0)
        send_packet(txc, script, packet, size);
    return sender->due;
}

static usec_t follow_command(struct txc *txc, struct txc_script *script)
{
    struct link *link = txc->link;
    /* A command that is under way is seen out, unless it is one that has started a program. */
    if (is_cancelled(txc) && (txc->dialog.state == DIALOG_PENDING || txc->program_started)) {
        end_step(script);
        return link->now;
    }
    if (is_cancelled(txc) && link->closing && !is_transfer(script)) {
        link_close(link);
        return NEVER;
    }
    usec_t next = txc_dialog_advance(txc);
    if (next != NEVER)
        return next;
    bool answered = txc->dialog.state == DIALOG_DONE;
    if (answered && !has_failed(script))
        script_check(script);
    else if (!has_failed(script))
        error_set(
            &script->job.error, ERROR_TIMEOUT,
            "The shell did not finish `%s` in time, so its effect is unknown: check the cable",
            script->steps[script->step].line);
    if (is_transfer(script))
        abort_transfer(txc, script);
    else
        end_step(script);
    return link->now;
}

usec_t txc_script_advance(struct txc *txc)
{
    struct txc_script *script = txc->script;
    notice_cancellation(txc->link, &script->job);
    if (!txc->program_started)
        txc->link->stop_program = false;
    switch (script->stage) {
    case STAGE_COMMAND:
        return follow_command(txc, script);
    case STAGE_TRANSFER:
        return follow_transfer(txc, script);
    case STAGE_ABORT:
        return follow_abort(txc, script);
    default:
        begin_step(txc, script);
        return txc->link->now;
    }
}

/* Nothing tells when a program ends by itself, and any frame might end it. */
usec_t txc_program_advance(struct txc *txc)
{
    struct link *link = txc->link;
    bool stop = link->stop_program || link->closing;
    struct job *job, *following;
    TAILQ_FOREACH_SAFE(job, &link->jobs, entry, following) {
        if (job->kind == TXC_JOB_STOP_PROGRAM)
            stop = true;
        else if (!stop)
            job_fail(link, job, ERROR_OFFLINE, "%s is paused: %s", link->name, link->reason);
    }
    if (!stop)
        return NEVER;
    txc_enter(txc, PHASE_STOP);
    return link->now;
}
