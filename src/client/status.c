/* Failures: their names, and the sentence that a client keeps about the last one. */
#include <limits.h>

#include "base/memory.h"
#include "base/text.h"
#include "client/client.h"

const char *ftd_status_name(int status)
{
    static const struct {
        int status;
        const char *name;
    } names[] = {
        {FTD_OK, "ok"},
        {FTD_ERROR_NO_DEVICE, "no_device"},
        {FTD_ERROR_OFFLINE, "offline"},
        {FTD_ERROR_BUSY, "busy"},
        {FTD_ERROR_ESTOP, "estop"},
        {FTD_ERROR_INTERLOCK, "interlock"},
        {FTD_ERROR_TIMEOUT, "timeout"},
        {FTD_ERROR_DEVICE, "device_error"},
        {FTD_ERROR_UNSUPPORTED, "unsupported"},
        {FTD_ERROR_NEEDS_FORCE, "needs_force"},
        {FTD_ERROR_LIMIT, "limit"},
        {FTD_ERROR_CANCELLED, "cancelled"},
        {FTD_ERROR_INVALID_REQUEST, "invalid_request"},
        {FTD_ERROR_NO_METHOD, "no_method"},
        {FTD_ERROR_INVALID_PARAMS, "invalid_params"},
        {FTD_ERROR_INTERNAL, "internal"},
        {FTD_ERROR_PARSE, "parse"},
        {FTD_ERROR_NO_DAEMON, "no_daemon"},
        {FTD_ERROR_DISCONNECTED, "disconnected"},
        {FTD_ERROR_SYSTEM, "system"},
    };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (names[i].status == status)
            return names[i].name;
    }
    return "unknown";
}

const char *ftd_error_message(const struct ftd *ftd)
{
    return ftd ? ftd->message : "out of memory";
}

int client_fail(struct ftd *ftd, int status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_vformat(ftd->message, sizeof ftd->message, format, arguments);
    va_end(arguments);
    return status;
}

int client_out_of_memory(struct ftd *ftd)
{
    return client_fail(ftd, FTD_ERROR_SYSTEM, "out of memory");
}

int client_disconnected(struct ftd *ftd)
{
    return client_fail(ftd, FTD_ERROR_DISCONNECTED, "%s", ftd->why_disconnected);
}

int client_reply_status(struct ftd *ftd, const json_t *reply)
{
    if (json_object_get(reply, "result"))
        return FTD_OK;
    const json_t *error = json_object_get(reply, "error");
    const char *message = json_string_value(json_object_get(error, "message"));
    int64_t code = member_integer(error, "code");
    /* A stray code must not read as success, nor as one of the library's own. */
    bool usable = code < FTD_ERROR_SYSTEM && code >= INT_MIN;
    return client_fail(ftd, usable ? (int)code : FTD_ERROR_INTERNAL, "%s",
                       message ? message : "the daemon refused and gave no reason");
}
