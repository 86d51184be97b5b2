#include "rpc/request.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "core/call.h"
#include "rpc/encode.h"

/* Enough digits for a rate, and few enough that 99.9 stays 99.9. */
#define DUMP_FLAGS (JSON_COMPACT | JSON_REAL_PRECISION(15))

static const struct {
    int code;
    const char *reason;
} errors[] = {
    [ERROR_NONE] = {-32603, "internal"},
    [ERROR_PARSE] = {-32700, "parse"},
    [ERROR_REQUEST] = {-32600, "invalid_request"},
    [ERROR_METHOD] = {-32601, "no_method"},
    [ERROR_INVALID] = {-32602, "invalid_params"},
    [ERROR_NO_DEVICE] = {-32001, "no_device"},
    [ERROR_OFFLINE] = {-32002, "offline"},
    [ERROR_BUSY] = {-32003, "busy"},
    [ERROR_ESTOP] = {-32004, "estop"},
    [ERROR_INTERLOCK] = {-32005, "interlock"},
    [ERROR_TIMEOUT] = {-32006, "timeout"},
    [ERROR_DEVICE] = {-32007, "device_error"},
    [ERROR_UNSUPPORTED] = {-32008, "unsupported"},
    [ERROR_NEEDS_FORCE] = {-32009, "needs_force"},
    [ERROR_LIMIT] = {-32010, "limit"},
    [ERROR_CANCELLED] = {-32011, "cancelled"},
};

int error_code(enum error_kind kind)
{
    return errors[kind].code;
}

const char *error_reason(enum error_kind kind)
{
    return errors[kind].reason;
}

struct request *request_create(struct peer *peer, struct batch *batch, const json_t *id)
{
    char number[ENCODED_INTEGER_SIZE] = "";
    char *dumped = NULL;
    if (json_is_integer(id))
        *encode_integer(number, json_integer_value(id)) = '\0';
    else if (id)
        dumped = must(json_dumps(id, JSON_ENCODE_ANY));
    const char *text = dumped ? dumped : number;

    size_t size = strlen(text) + 1;
    struct request *request = must_alloc(sizeof *request + size);
    memcpy(request->id, text, size);
    free(dumped);
    request->peer = peer;
    request->batch = batch;
    request->cost = sizeof *request + size + sizeof(struct call);
    peer->kept += request->cost;
    if (batch)
        batch->unanswered++;
    return request;
}

static void add_text(struct evbuffer *buffer, const char *text)
{
    evbuffer_add(buffer, text, strlen(text));
}

static void write_reply(const struct request *request, const char *member, const char *value,
                        size_t size)
{
    struct peer *peer = request->peer;
    struct evbuffer *buffer = request->batch ? request->batch->replies : peer->output;
    size_t before = evbuffer_get_length(buffer);
    if (request->batch)
        add_text(buffer, before ? "," : "[");
    add_text(buffer, "{\"jsonrpc\":\"2.0\",\"id\":");
    add_text(buffer, request->id);
    add_text(buffer, member);
    evbuffer_add(buffer, value, size);
    add_text(buffer, request->batch ? "}" : "}\n");
    if (request->batch)
        peer->kept += evbuffer_get_length(buffer) - before;
}

static void conclude(struct request *request, const char *member, const char *value, size_t size)
{
    struct peer *peer = request->peer;
    if (request->id[0])
        write_reply(request, member, value, size);
    if (request->batch)
        batch_release(peer, request->batch);
    peer->kept -= request->cost;
    peer_wake(peer);
    free(request);
}

static char *dump_and_release(json_t *json)
{
    char *text = must(json_dumps(must(json), DUMP_FLAGS));
    json_decref(json);
    return text;
}

void request_reply_text(struct request *request, const char *result, size_t size)
{
    conclude(request, ",\"result\":", result, size);
}

void request_reply(struct request *request, json_t *result)
{
    char *text = result ? dump_and_release(result) : NULL;
    request_reply_text(request, text ? text : "{}", text ? strlen(text) : 2);
    free(text);
}

void request_reply_error(struct request *request, const struct error *error)
{
    const struct client *owner =
        error->owner ? client_by_id(request->peer->server->hub, error->owner) : NULL;
    char *text = dump_and_release(json_pack(
        "{si ss s{ss so*}}", "code", error_code(error->kind), "message", error->message, "data",
        "reason", error_reason(error->kind), "owner", owner ? encode_client(owner) : NULL));
    conclude(request, ",\"error\":", text, strlen(text));
    free(text);
}

struct batch *batch_create(void)
{
    struct batch *batch = must_alloc(sizeof *batch);
    batch->replies = must(evbuffer_new());
    batch->unanswered = 1;
    return batch;
}

void batch_release(struct peer *peer, struct batch *batch)
{
    if (--batch->unanswered > 0)
        return;
    size_t size = evbuffer_get_length(batch->replies);
    peer->kept -= size;
    if (size > 0) {
        evbuffer_add_buffer(peer->output, batch->replies);
        add_text(peer->output, "]\n");
    }
    evbuffer_free(batch->replies);
    free(batch);
}

void peer_notify_text(struct peer *peer, const char *method, const char *params, size_t size)
{
    add_text(peer->output, "{\"jsonrpc\":\"2.0\",\"method\":\"");
    add_text(peer->output, method);
    add_text(peer->output, "\",\"params\":");
    evbuffer_add(peer->output, params, size);
    add_text(peer->output, "}\n");
    peer_wake(peer);
}

void peer_notify(struct peer *peer, const char *method, json_t *params)
{
    char *text = dump_and_release(params);
    peer_notify_text(peer, method, text, strlen(text));
    free(text);
}
