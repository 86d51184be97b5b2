#include "rpc/dispatch.h"

#include <string.h>

#include "rpc/methods.h"
#include "rpc/params.h"

/* Leaves room for one more reply of any size, and for errors to all the rest. */
enum { MAX_BATCH_REPLIES = MAX_UNREAD / 2 };

static PRINTF_LIKE(3, 4) void refuse_whole(struct peer *peer, enum error_kind kind,
                                           const char *format, ...)
{
    struct error error;
    va_list arguments;
    va_start(arguments, format);
    error_vset(&error, kind, format, arguments);
    va_end(arguments);
    request_reply_error(request_create(peer, NULL, json_null()), &error);
}

void dispatch_refuse_line(struct peer *peer)
{
    refuse_whole(peer, ERROR_LIMIT, "The line is longer than %d bytes, and was skipped", MAX_LINE);
}

static bool is_valid_id(const json_t *id)
{
    return json_is_string(id) || json_is_number(id) || json_is_null(id);
}

static bool check_envelope(const json_t *message, struct error *error)
{
    if (!json_is_object(message))
        return refuse(error, ERROR_REQUEST, "A request is a JSON object");
    const char *version = json_string_value(json_object_get(message, "jsonrpc"));
    const json_t *method = json_object_get(message, "method");
    const json_t *params = json_object_get(message, "params");
    const json_t *id = json_object_get(message, "id");
    if (!version || strcmp(version, "2.0") != 0)
        return refuse(error, ERROR_REQUEST, "A request needs \"jsonrpc\": \"2.0\"");
    if (!json_is_string(method))
        return refuse(error, ERROR_REQUEST, "A request needs a \"method\", which is a string");
    if (params && !json_is_object(params) && !json_is_array(params))
        return refuse(error, ERROR_REQUEST, "\"params\" is an object, or is left out");
    if (id && !is_valid_id(id))
        return refuse(error, ERROR_REQUEST, "\"id\" is a string, a number or null");
    return true;
}

static bool check_room_for_reply(const struct request *request, struct error *error)
{
    return !request->batch || request->method->stops ||
           evbuffer_get_length(request->batch->replies) <= MAX_BATCH_REPLIES ||
           refuse(error, ERROR_LIMIT,
                  "The batch's replies are too large, so this call was not made: send it apart");
}

static bool call_method(struct request *request, const json_t *message, struct error *error)
{
    const char *name = json_string_value(json_object_get(message, "method"));
    const json_t *params = json_object_get(message, "params");
    const struct method_spec *spec = methods_find(request, name, error);
    if (!spec || !check_room_for_reply(request, error) || !params_check(spec, params, error))
        return false;
    const char *device = json_string_value(json_object_get(params, "device"));
    if (device && !(request->device = hub_find_device(request->peer->server->hub, device, error)))
        return false;
    return request->method->handle(request, params, error);
}

static void dispatch_one(struct peer *peer, struct batch *batch, const json_t *message)
{
    struct error error;
    bool valid = check_envelope(message, &error);
    const json_t *id = json_object_get(message, "id");
    struct request *request =
        request_create(peer, batch, valid || is_valid_id(id) ? id : json_null());
    if (!valid || !call_method(request, message, &error))
        request_reply_error(request, &error);
}

/*
 * A batch that outlasts its slice is parsed anew for the next: a parsed line can take a hundred
 * times the room of its text, which is too much to keep for each client.
 */
static enum dispatched dispatch_batch(struct peer *peer, const json_t *messages, usec_t until)
{
    struct hub *hub = peer->server->hub;
    size_t count = json_array_size(messages);
    if (count == 0 || count > MAX_BATCH) {
        refuse_whole(peer, count ? ERROR_LIMIT : ERROR_REQUEST, "A batch holds 1 to %d calls",
                     MAX_BATCH);
        return DISPATCHED_ALL;
    }
    if (!peer->batch)
        peer->batch = batch_create();
    usec_t slice = until - hub->now;
    hub_advance(hub);
    until = hub->now + slice; /* or the parsing could use up every slice */
    do {
        dispatch_one(peer, peer->batch, json_array_get(messages, peer->batch->next++));
        hub_advance(hub);
    } while (peer->batch->next < count && hub->now < until);
    if (peer->batch->next < count)
        return DISPATCHED_PART;
    dispatch_abandon(peer);
    return DISPATCHED_ALL;
}

void dispatch_abandon(struct peer *peer)
{
    if (peer->batch)
        batch_release(peer, peer->batch);
    peer->batch = NULL;
}

static void refuse_value(struct peer *peer, struct batch *batch, json_t *message, const char *why)
{
    struct error error;
    int64_t whole;
    if (json_to_integer(json_object_get(message, "id"), &whole))
        json_object_set_new(message, "id", json_integer(whole));
    const json_t *id = json_object_get(message, "id");
    error_set(&error, ERROR_INVALID, "The line holds %s, so no call in it was made", why);
    request_reply_error(request_create(peer, batch, !id || is_valid_id(id) ? id : json_null()),
                        &error);
}

/* Sound JSON that we cannot hold gets its error under its id, for which the caller is waiting. */
static bool refuse_values(struct peer *peer, const char *line, size_t length,
                          enum json_error_code cause)
{
    if (cause != json_error_numeric_overflow && cause != json_error_null_character)
        return false;
    const char *why = cause == json_error_null_character ? "text with a NUL character"
                                                         : "a number beyond 64 bits";
    json_t *message = json_loadb(line, length, JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, NULL);
    size_t count = json_array_size(message);
    bool has_ids = json_is_object(message) || (count > 0 && count <= MAX_BATCH);
    if (json_is_object(message)) {
        refuse_value(peer, NULL, message, why);
    } else if (has_ids) {
        struct batch *batch = batch_create();
        for (size_t i = 0; i < count; i++)
            refuse_value(peer, batch, json_array_get(message, i), why);
        batch_release(peer, batch);
    }
    json_decref(message);
    return has_ids;
}

static void refuse_unparsed(struct peer *peer, const char *line, size_t length,
                            const json_error_t *failure)
{
    if (!refuse_values(peer, line, length, json_error_code(failure)))
        refuse_whole(peer, ERROR_PARSE, "The line is not one JSON message: %s, at byte %d",
                     failure->text, failure->position);
}

static bool is_blank(const char *line, size_t length)
{
    while (length > 0 && (*line == ' ' || *line == '\t' || *line == '\r')) {
        line++;
        length--;
    }
    return length == 0;
}

enum dispatched dispatch_line(struct peer *peer, const char *line, size_t length, usec_t until)
{
    if (is_blank(line, length))
        return DISPATCHED_NOTHING;
    if (memchr(line, '\0', length)) { /* which jansson would let pass after a number */
        refuse_whole(peer, ERROR_PARSE, "The line is not JSON: it holds a NUL byte");
        return DISPATCHED_ALL;
    }
    json_error_t failure;
    json_t *message = json_loadb(line, length, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, &failure);
    enum dispatched outcome = DISPATCHED_ALL;
    if (!message)
        refuse_unparsed(peer, line, length, &failure);
    else if (json_is_array(message))
        outcome = dispatch_batch(peer, message, until);
    else
        dispatch_one(peer, NULL, message);
    json_decref(message);
    return outcome;
}
