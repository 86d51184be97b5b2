#include "drivers/roboif/dialog.h"

#include <string.h>

#define SILENCE_AFTER_LOSS MSEC(400)

static void await(const struct link *link, struct dialog *dialog, usec_t quiet)
{
    *dialog = (struct dialog){
        .busy = true,
        .quiet = quiet,
        .sent_at = dialog->sent_at,
        .heard_at = link->now,
        .deadline = link->now + link->settings.timeout,
    };
}

void dialog_drain(struct link *link, struct dialog *dialog, const uint8_t *bytes, size_t size,
                  const char *note)
{
    await(link, dialog, DIALOG_PATIENCE);
    dialog->sent_at = link->now;
    link_send(link, bytes, size, note);
}

void dialog_ask(struct link *link, struct dialog *dialog, const struct roboif_request *request,
                usec_t quiet, const char *note)
{
    dialog_drain(link, dialog, request->bytes, request->size, note);
    dialog->quiet = quiet;
    dialog->expected = request->reply_size;
    dialog->other_expected = request->other_reply_size;
}

void dialog_receive(struct link *link, struct dialog *dialog, const uint8_t *bytes, size_t size)
{
    struct roboif_reply *reply = &dialog->reply;
    if (!dialog->busy)
        await(link, dialog, DIALOG_DRAIN);
    if (reply->size < sizeof reply->bytes) {
        size_t room = sizeof reply->bytes - reply->size;
        memcpy(reply->bytes + reply->size, bytes, size < room ? size : room);
    }
    reply->size += size;
    dialog->heard_at = link->now;
    if (reply->size >= dialog->expected)
        link_note(link, dialog_reply_complete(dialog) ? "reply" : "surplus bytes");
}

bool dialog_reply_complete(const struct dialog *dialog)
{
    return dialog->reply.size == dialog->expected && !dialog->spoilt;
}

static bool has_other_form(const struct dialog *dialog)
{
    return dialog->other_expected && dialog->reply.size == dialog->other_expected;
}

usec_t dialog_done_at(const struct dialog *dialog)
{
    if (dialog_reply_complete(dialog))
        return dialog->heard_at + dialog->quiet;
    if (has_other_form(dialog))
        return dialog->heard_at + DIALOG_PATIENCE;
    if (dialog->reply.size == 0)
        return dialog->deadline;
    /* Noise that never stops must not keep us for ever. */
    usec_t drained = earlier(dialog->heard_at, dialog->deadline) + DIALOG_DRAIN;
    return dialog->reply.size > dialog->expected ? drained : later(drained, dialog->deadline);
}

enum dialog_outcome dialog_finish(struct dialog *dialog)
{
    dialog->busy = false;
    if (dialog_reply_complete(dialog) || has_other_form(dialog))
        return DIALOG_GOOD;
    return dialog->reply.size ? DIALOG_ODD : DIALOG_SILENT;
}

usec_t dialog_restart(struct dialog *dialog)
{
    *dialog = (struct dialog){.sent_at = dialog->sent_at};
    return dialog->sent_at ? dialog->sent_at + SILENCE_AFTER_LOSS : 0;
}
