/* Requests: blocking ones, and those that ftd_dispatch() finishes. */
#include <stdlib.h>

#include "client/client.h"

char *client_json_text(const json_t *json)
{
    /* With 17 digits, 99.9 would come out as 99.900000000000006. */
    int flags = JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15);
    /* Not json_dumps(): the program may have given jansson an allocator other than malloc(). */
    size_t length = json_dumpb(json, NULL, 0, flags);
    char *text = length ? calloc(length + 1, 1) : NULL;
    if (text)
        json_dumpb(json, text, length, flags);
    return text;
}

/* Takes `params`. The request's id is then `last_id`. */
static int send_request(struct ftd *ftd, const char *method, json_t *params)
{
    json_t *request = json_pack("{ss sI ss so}", "jsonrpc", "2.0", "id", (json_int_t)++ftd->last_id,
                                "method", method, "params", params);
    if (!request)
        return client_fail(ftd, FTD_ERROR_INVALID_PARAMS, "a name is missing or is not UTF-8");
    int status = client_send(ftd, request);
    json_decref(request);
    return status;
}

int client_call(struct ftd *ftd, const char *method, json_t *params, json_t **result)
{
    int status = send_request(ftd, method, params);
    if (status != FTD_OK)
        return status;

    ftd->awaited_id = ftd->last_id;
    while (!ftd->awaited_reply && ftd->socket >= 0)
        client_receive(ftd, -1);
    json_t *reply = ftd->awaited_reply;
    ftd->awaited_reply = NULL;
    ftd->awaited_id = 0;

    status = reply ? client_reply_status(ftd, reply) : client_disconnected(ftd);
    if (status == FTD_OK && result)
        *result = json_incref(json_object_get(reply, "result"));
    json_decref(reply);
    return status;
}

/* NULL, with the client's message set, unless `text` is NULL or an object. */
static json_t *parse_params(struct ftd *ftd, const char *text)
{
    json_error_t error;
    json_t *params = json_loads(text ? text : "{}", JSON_REJECT_DUPLICATES, &error);
    if (json_is_object(params))
        return params;
    client_fail(ftd, FTD_ERROR_INVALID_PARAMS, "the parameters are not a JSON object: %s",
                params ? "give them by name" : error.text);
    json_decref(params);
    return NULL;
}

int ftd_call(struct ftd *ftd, const char *method, const char *params, char **result)
{
    if (result)
        *result = NULL;
    json_t *parsed = parse_params(ftd, params);
    if (!parsed)
        return FTD_ERROR_INVALID_PARAMS;
    json_t *answer = NULL;
    int status = client_call(ftd, method, parsed, &answer);
    if (status == FTD_OK && result) {
        *result = client_json_text(answer);
        status = *result ? FTD_OK : client_out_of_memory(ftd);
    }
    json_decref(answer);
    return status;
}

int ftd_start(struct ftd *ftd, const char *method, const char *params, ftd_reply_handler *handler,
              void *context, int64_t *call)
{
    struct started_call *started = malloc(sizeof *started);
    if (!started)
        return client_out_of_memory(ftd);
    json_t *parsed = parse_params(ftd, params);
    int status = parsed ? send_request(ftd, method, parsed) : FTD_ERROR_INVALID_PARAMS;
    if (status == FTD_OK && call)
        *call = ftd->last_id;
    if (status != FTD_OK || !handler) {
        free(started);
        return status;
    }
    *started = (struct started_call){.id = ftd->last_id, .handler = handler, .context = context};
    TAILQ_INSERT_TAIL(&ftd->started, started, entry);
    return FTD_OK;
}
