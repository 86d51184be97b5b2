/*
 * Setting, renewing and releasing outputs. Like every request in the core, one that returns true
 * has been taken and is answered through `call_done`; one that returns false has changed nothing.
 */
#pragma once

#include "core/device.h"

struct output_request {
    struct device *device;
    const struct assignment *values; /* listed outputs, each once and within its limit */
    size_t count;
    usec_t ttl; /* 0 for the device's own */
    bool latch;
    bool confirm;
    bool moot; /* a run whose goal is met already: it moves nothing for an interlock to block */
};

bool outputs_set(struct client *client, const struct output_request *request, void *token,
                 struct error *error);
/* `channels` may be NULL for all. */
bool outputs_release(struct client *client, struct device *device,
                     const struct channel_set *channels, void *token, struct error *error);
/* Needs no answer. */
bool outputs_renew(struct client *client, struct device *device, struct error *error);

/* For runs and moves. Whether the client may have these values now; and a lease on the outputs. */
bool outputs_check(const struct client *client, const struct output_request *request,
                   struct error *error);
struct lease *outputs_lease(struct client *client, const struct output_request *request);
void outputs_command(struct lease *lease, const struct assignment *values, size_t count);
