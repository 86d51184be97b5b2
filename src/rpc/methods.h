/* The method table. Each file of handlers holds its own part, beside the code. */
#pragma once

#include "core/call.h"
#include "drivers/method.h"
#include "rpc/request.h"

/* A list of these ends with one that has no name. */
struct method {
    struct method_spec spec;
    /* Replies, or hands the request to the core as a call's token; or fails having done neither. */
    bool (*handle)(struct request *request, const json_t *params, struct error *error);
    /* Replies to a call that has succeeded. NULL stands for {}. */
    void (*reply)(struct request *request, const struct call *call);
    bool stops; /* so no limit on replies may keep it from being made */
};

extern const struct method io_methods[], watch_methods[], device_methods[], daemon_methods[],
    upload_methods[], discover_methods[];

/* Sets the request's `method`, and for one of a driver's its `driver_method`. */
const struct method_spec *methods_find(struct request *request, const char *name,
                                       struct error *error);

typedef void method_visitor(void *context, const struct method_spec *spec);
void methods_each(method_visitor *visit, void *context);

#define MAX_MILLISECONDS INT32_MAX

#define SNAPSHOT_FIELDS                                                                            \
    {"device", "string", "The device's name."},                                                    \
        {"seq", "integer", "How many exchanges it has made."},                                     \
        {"time_us", "integer", "When its last reply came, on CLOCK_MONOTONIC."},                   \
    {                                                                                              \
        "values", "object", "An integer for each channel, or null if it is unknown."               \
    }
