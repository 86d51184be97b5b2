/* Requests, notifications and batches, with the error codes that ftd uses. */
#include "sim/ftsim/jsonrpc.h"

#include <string.h>

#include "sim/ftsim/methods.h"

enum { LONGEST_BATCH = 1024 };

json_t *jsonrpc_refusal(json_t *id, const struct error *error)
{
    static const struct {
        enum error_kind kind;
        int code;
        const char *reason;
    } codes[] = {
        {ERROR_PARSE, -32700, "parse"},         {ERROR_REQUEST, -32600, "invalid_request"},
        {ERROR_METHOD, -32601, "no_method"},    {ERROR_INVALID, -32602, "invalid_params"},
        {ERROR_NO_DEVICE, -32001, "no_device"}, {ERROR_UNSUPPORTED, -32008, "unsupported"},
        {ERROR_LIMIT, -32010, "limit"},         {ERROR_DEVICE, -32007, "device_error"},
    };
    size_t at = 0;
    while (codes[at].kind != error->kind && codes[at].kind != ERROR_DEVICE)
        at++;
    return json_pack("{ss sO? s{si ss s{ss}}}", "jsonrpc", "2.0", "id", id, "error", "code",
                     codes[at].code, "message", error->message, "data", "reason", codes[at].reason);
}

static bool is_id(const json_t *id)
{
    return json_is_string(id) || json_is_number(id) || json_is_null(id);
}

static bool is_request(const json_t *request)
{
    const char *version = json_string_value(json_object_get(request, "jsonrpc"));
    const json_t *id = json_object_get(request, "id");
    const json_t *params = json_object_get(request, "params");
    return version && strcmp(version, "2.0") == 0 && (!id || is_id(id)) &&
           json_is_string(json_object_get(request, "method")) &&
           (!params || json_is_object(params) || json_is_array(params));
}

static json_t *answer_request(struct room *room, const json_t *request)
{
    struct error error;
    json_t *id = json_object_get(request, "id");
    json_t *params = json_object_get(request, "params");
    if (!is_request(request)) {
        error_set(&error, ERROR_REQUEST,
                  "A request is an object with \"jsonrpc\": \"2.0\", a method, and params by name");
        return jsonrpc_refusal(is_id(id) ? id : NULL, &error);
    }
    json_t *result = NULL;
    if (json_array_size(params) > 0)
        error_set(&error, ERROR_INVALID, "Parameters go by name, in an object");
    else
        result = room_call(room, json_string_value(json_object_get(request, "method")),
                           json_is_object(params) ? params : NULL, &error);
    if (!id) {
        json_decref(result);
        return NULL;
    }
    return result ? json_pack("{ss sO so}", "jsonrpc", "2.0", "id", id, "result", result)
                  : jsonrpc_refusal(id, &error);
}

static json_t *answer_batch(struct room *room, const json_t *batch)
{
    if (json_array_size(batch) > LONGEST_BATCH) {
        struct error error;
        error_set(&error, ERROR_LIMIT, "A batch holds at most %d calls", LONGEST_BATCH);
        return jsonrpc_refusal(NULL, &error);
    }
    json_t *replies = json_array();
    for (size_t i = 0; i < json_array_size(batch); i++) {
        json_t *reply = answer_request(room, json_array_get(batch, i));
        if (reply)
            json_array_append_new(replies, reply);
    }
    if (json_array_size(replies) > 0)
        return replies;
    json_decref(replies);
    return NULL;
}

json_t *jsonrpc_answer(struct room *room, const char *line, size_t length)
{
    if (strspn(line, " \t\r") == length)
        return NULL;
    json_error_t fault = {.text = "it holds a NUL"};
    json_t *message = strlen(line) == length ? json_loads(line, JSON_DECODE_ANY, &fault) : NULL;
    if (!message) {
        struct error error;
        error_set(&error, ERROR_PARSE, "The line is not JSON: %s", fault.text);
        return jsonrpc_refusal(NULL, &error);
    }
    json_t *reply =
        json_array_size(message) > 0 ? answer_batch(room, message) : answer_request(room, message);
    json_decref(message);
    return reply;
}
