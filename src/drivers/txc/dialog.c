/* Sends one shell command, and waits for its end. */
#include <stdio.h>
#include <string.h>

#include "drivers/txc/state.h"
#include "drivers/txc/xmodem.h"

/* As the vendor's library leaves between the last frame and a command. */
#define PAUSE_AFTER_FRAMES MSEC(100)
/* A file that is being printed can hold what looks like a prompt, but more would follow it. */
#define QUIET_AFTER_PROMPT MSEC(20)

void txc_dialog_start(struct txc *txc, const char *line, usec_t patience,
                      struct shell_output *output)
{
    struct txc_dialog *dialog = &txc->dialog;
    dialog->state = DIALOG_PENDING;
    dialog->line = line;
    dialog->patience = patience + txc->link->settings.timeout;
    dialog->due = txc->last_frame_at + PAUSE_AFTER_FRAMES;
    if (shell_command_is(line, "run"))
        dialog->due = later(dialog->due, txc->run_allowed_at);
    shell_reader_start(&dialog->reader, line[0] ? line : NULL, output);
}

/* The first CR ends whatever debris of frames the shell has collected. */
static void send_line(struct txc *txc)
{
    struct txc_dialog *dialog = &txc->dialog;
    char bytes[SHELL_LINE_SIZE + 2];
    snprintf(bytes, sizeof bytes, "%s%s\r", dialog->line[0] ? "\r" : "", dialog->line);
    x1_forget(&txc->parser);
    link_send(txc->link, bytes, strlen(bytes), "shell command");
    dialog->state = DIALOG_READING;
    dialog->due = txc->link->now + dialog->patience;
    if (shell_command_is(dialog->line, "run"))
        txc->program_started = true;
}

static void finish(struct txc *txc)
{
    struct txc_dialog *dialog = &txc->dialog;
    dialog->state = DIALOG_DONE;
    shell_reader_finish(&dialog->reader, txc->info.name);
    link_note(txc->link, "shell output");
    link_heard_reply(txc->link);
    if (shell_command_is(dialog->line, "load") || shell_command_is(dialog->line, "stop"))
        txc->run_allowed_at = txc->link->now + TXC_PAUSE_BEFORE_RUN;
}

void txc_dialog_take(struct txc *txc, uint8_t byte)
{
    struct txc_dialog *dialog = &txc->dialog;
    if (dialog->state != DIALOG_READING)
        return;
    dialog->heard_at = txc->link->now;
    shell_reader_take(&dialog->reader, byte);
    /* Whatever follows this prompt belongs to the transfer. */
    if (shell_reader_at_prompt(&dialog->reader) && shell_command_is(dialog->line, "xrecv"))
        finish(txc);
}

usec_t txc_dialog_advance(struct txc *txc)
{
    struct txc_dialog *dialog = &txc->dialog;
    usec_t now = txc->link->now;
    if (dialog->state == DIALOG_PENDING && now >= dialog->due)
        send_line(txc);
    if (dialog->state != DIALOG_READING)
        return dialog->state == DIALOG_PENDING ? dialog->due : NEVER;
    bool prompted = shell_reader_at_prompt(&dialog->reader);
    usec_t end =
        prompted ? earlier(dialog->heard_at + QUIET_AFTER_PROMPT, dialog->due) : dialog->due;
    if (now < end)
        return end;
    if (prompted)
        finish(txc);
    else
        dialog->state = DIALOG_FAILED;
    return NEVER;
}

void txc_send_cancel(struct txc *txc, bool past_a_block)
{
    enum { CANCELS = 3 };
    uint8_t bytes[XMODEM_MAX_PACKET + CANCELS];
    memset(bytes, XMODEM_CAN, sizeof bytes);
    link_send(txc->link, bytes, past_a_block ? sizeof bytes : CANCELS, "XMODEM cancel");
}
