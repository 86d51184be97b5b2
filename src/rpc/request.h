/* A request, from its arrival to its one reply. Each request_reply*() frees it. */
#pragma once

#include <jansson.h>

#include "rpc/peer.h"

struct call;
struct driver_method;
struct method;

/* A batch's replies go out together, once the last has come. */
struct batch {
    struct evbuffer *replies;
    size_t next;       /* the element to serve next */
    size_t unanswered; /* and one more, until all have been started */
};

struct request {
    struct peer *peer;
    struct batch *batch;
    const struct method *method;
    const struct driver_method *driver_method;
    struct device *device; /* that its parameters name; only valid in the handler */
    size_t cost;
    char id[]; /* as JSON; empty for a notification, which gets no reply */
};

/* `id` is NULL for a notification. */
struct request *request_create(struct peer *peer, struct batch *batch, const json_t *id);

/* Takes the reference. NULL stands for {}. */
void request_reply(struct request *request, json_t *result);
void request_reply_text(struct request *request, const char *result, size_t size);
void request_reply_error(struct request *request, const struct error *error);

struct batch *batch_create(void);
/* Gives up one of the counts in `unanswered`. The last one sends the replies and frees it. */
void batch_release(struct peer *peer, struct batch *batch);

/* Each sends a notification. The first takes the reference. */
void peer_notify(struct peer *peer, const char *method, json_t *params);
void peer_notify_text(struct peer *peer, const char *method, const char *params, size_t size);

/* An error's code and `data.reason`. */
int error_code(enum error_kind kind);
const char *error_reason(enum error_kind kind);
