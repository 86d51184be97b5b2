/* The inbox: messages wait there until ftd_dispatch() calls their handlers, and only it does. */
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>

#include "client/client.h"

enum {
    MERGE_FROM = 1024, /* messages in the inbox, beyond which updates are merged */
    INBOX_LIMIT = 65536,
};

static const char *method_of(const json_t *message)
{
    return json_string_value(json_object_get(message, "method"));
}

static bool is_update(const json_t *message)
{
    const char *method = method_of(message);
    return method && strcmp(method, "io.update") == 0;
}

static struct started_call *find_call(struct ftd *ftd, const json_t *reply)
{
    int64_t id = member_integer(reply, "id");
    struct started_call *call;
    TAILQ_FOREACH(call, &ftd->started, entry) {
        if (call->id == id)
            break;
    }
    return call;
}

void client_queue(struct ftd *ftd, size_t position, json_t *message)
{
    if (!ftd->inbox) {
        ftd->inbox = json_array();
        eventfd_write(ftd->inbox_bell, 1);
    }
    if (json_array_size(ftd->inbox) >= INBOX_LIMIT)
        client_hang_up(ftd, "disconnected: %d messages wait for ftd_dispatch()", INBOX_LIMIT);
    else if (json_array_insert(ftd->inbox, position, message) < 0)
        client_hang_up(ftd, "disconnected: out of memory");
}

static bool must_keep_notification(struct ftd *ftd, json_t *message)
{
    if (!is_update(message))
        return ftd->on_notification;
    return json_array_size(ftd->inbox) < MERGE_FROM ||
           !client_merge_update(ftd, json_object_get(message, "params"));
}

void client_accept(struct ftd *ftd, json_t *message)
{
    bool keep = false;
    if (method_of(message)) {
        keep = must_keep_notification(ftd, message);
    } else if (!json_is_integer(json_object_get(message, "id"))) {
        /* Nobody can tell which call this answers, and that one would wait for ever. */
        client_reply_status(ftd, message);
        client_hang_up(ftd, "disconnected: %s", ftd->message);
    } else if (ftd->awaited_id && member_integer(message, "id") == ftd->awaited_id) {
        ftd->awaited_reply = json_incref(message);
        ftd->awaited_id = 0;
    } else {
        keep = find_call(ftd, message);
    }
    if (keep)
        client_queue(ftd, json_array_size(ftd->inbox), message);
}

static void finish_call(struct ftd *ftd, struct started_call *call, int status, const char *result)
{
    TAILQ_REMOVE(&ftd->started, call, entry);
    call->handler(call->context, call->id, status, result);
    free(call);
}

static void deliver_reply(struct ftd *ftd, const json_t *reply)
{
    struct started_call *call = find_call(ftd, reply);
    if (!call)
        return;
    int status = client_reply_status(ftd, reply);
    char *result = status == FTD_OK ? client_json_text(json_object_get(reply, "result")) : NULL;
    if (status == FTD_OK && !result)
        status = client_out_of_memory(ftd);
    finish_call(ftd, call, status, result);
    free(result);
}

static void deliver_notification(struct ftd *ftd, const json_t *message)
{
    json_t *params = json_object_get(message, "params");
    if ((is_update(message) && client_deliver_update(ftd, params)) || !ftd->on_notification)
        return;
    char *text = client_json_text(params);
    if (text || !params)
        ftd->on_notification(ftd->notification_context, method_of(message), text ? text : "{}");
    else
        client_hang_up(ftd, "disconnected: out of memory");
    free(text);
}

/* What arrives while the handlers run goes to a new inbox, so this always ends. */
static void deliver_inbox(struct ftd *ftd)
{
    json_t *messages = ftd->inbox;
    ftd->inbox = NULL;
    eventfd_t rings;
    if (messages && ftd->socket >= 0)
        eventfd_read(ftd->inbox_bell, &rings);
    for (size_t i = 0; i < json_array_size(messages); i++) {
        const json_t *message = json_array_get(messages, i);
        if (method_of(message))
            deliver_notification(ftd, message);
        else
            deliver_reply(ftd, message);
    }
    json_decref(messages);
}

static int fail_started_calls(struct ftd *ftd)
{
    struct started_call *call, *next;
    TAILQ_FOREACH_SAFE(call, &ftd->started, entry, next)
        finish_call(ftd, call, client_disconnected(ftd), NULL);
    return client_disconnected(ftd);
}

int ftd_dispatch(struct ftd *ftd, int timeout_ms)
{
    if (ftd->dispatching)
        return client_fail(ftd, FTD_ERROR_INVALID_REQUEST, "a handler may not call ftd_dispatch()");
    ftd->dispatching = true;
    if (!ftd->inbox)
        client_receive(ftd, timeout_ms);
    deliver_inbox(ftd);
    int status = ftd->socket < 0 && !ftd->inbox ? fail_started_calls(ftd) : FTD_OK;
    ftd->dispatching = false;
    return status;
}

void ftd_on_notification(struct ftd *ftd, ftd_notification_handler *handler, void *context)
{
    ftd->on_notification = handler;
    ftd->notification_context = context;
}
