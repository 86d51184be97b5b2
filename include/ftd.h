/*
 * libftd: a client of ftd, the daemon for robot controllers. See ftd(3).
 *
 * Errors. Whatever can fail returns FTD_OK or a negative enum ftd_status, and leaves a sentence
 * for ftd_error_message(). The library never prints, exits, raises SIGPIPE, reconnects or resends.
 *
 * Ownership. Arguments are borrowed for the call, and a handler's for the handler. Only ftd_new()
 * and ftd_call() hand out anything to free.
 *
 * Threads. One thread at a time may use a client. Separate clients share nothing.
 */
#ifndef FTD_H
#define FTD_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct ftd;
struct ftd_update;

enum ftd_status {
    FTD_OK = 0,

    /* The daemon's refusals, with their JSON-RPC codes. A newer daemon may have more. */
    FTD_ERROR_NO_DEVICE = -32001,
    FTD_ERROR_OFFLINE = -32002,
    FTD_ERROR_BUSY = -32003,
    FTD_ERROR_ESTOP = -32004,
    FTD_ERROR_INTERLOCK = -32005,
    FTD_ERROR_TIMEOUT = -32006,
    FTD_ERROR_DEVICE = -32007,
    FTD_ERROR_UNSUPPORTED = -32008,
    FTD_ERROR_NEEDS_FORCE = -32009,
    FTD_ERROR_LIMIT = -32010,
    FTD_ERROR_CANCELLED = -32011,
    FTD_ERROR_INVALID_REQUEST = -32600,
    FTD_ERROR_NO_METHOD = -32601,
    FTD_ERROR_INVALID_PARAMS = -32602,
    FTD_ERROR_INTERNAL = -32603,
    FTD_ERROR_PARSE = -32700,

    /* The library's own. */
    FTD_ERROR_NO_DAEMON = -1,    /* nothing listens, or the socket may not be used */
    FTD_ERROR_DISCONNECTED = -2, /* the connection has ended, and its leases with it */
    FTD_ERROR_SYSTEM = -3        /* out of memory or descriptors */
};

/* The value of a channel that has no trustworthy reading. Test for it before comparing. */
#define FTD_UNKNOWN INT64_MIN
/* For a priority, a ttl or a timeout: leave it to the daemon. */
#define FTD_DEFAULT (-1)

/* Connecting */

/* An unconnected client, for ftd_free(); or NULL, which ftd_connect() reports as an error. */
struct ftd *ftd_new(void);
/* Disconnects, so the daemon stops this client's outputs. Takes NULL. Not from a handler. */
void ftd_free(struct ftd *ftd);
/*
 * Connects to `path`; if that is NULL, to $FTD_SOCKET; if that is not set, to the user's daemon or
 * else the system's. A client connects once: after FTD_ERROR_DISCONNECTED make a new one.
 */
int ftd_connect(struct ftd *ftd, const char *path);
/* Optional: gives the name (or NULL) that others see, and a priority from 0 to 100. */
int ftd_hello(struct ftd *ftd, const char *name, int priority);

/* Errors */

/* Why the last failure happened, safe to print. It is the client's, until the next failure. */
const char *ftd_error_message(const struct ftd *ftd);
/* A status as a constant word, such as "busy". */
const char *ftd_status_name(int status);

/* Channels. These calls block until the daemon answers; a signal does not end them. */

struct ftd_value {
    const char *channel;
    int64_t value;
};

struct ftd_condition {
    const char *channel;
    const char *op; /* "==", "!=", "<", "<=", ">" or ">=" */
    int64_t value;
    const char *device; /* NULL for the call's own */
};

enum ftd_set_flag {
    FTD_SET_CONFIRM = 1 << 0, /* return only once the controller has the values */
    FTD_SET_LATCH = 1 << 1    /* leave them in place with no owner */
};

int ftd_get(struct ftd *ftd, const char *device, const char *channel, int64_t *value);
/* Sets an output and leases it, until it is released or the client ends. */
int ftd_set(struct ftd *ftd, const char *device, const char *channel, int64_t value);
/* Sets all of the outputs or none. With a ttl, they stop unless renewed or set again in time. */
int ftd_set_many(struct ftd *ftd, const char *device, const struct ftd_value *values, size_t count,
                 int ttl_ms, unsigned flags);
int ftd_renew(struct ftd *ftd, const char *device);
/*
 * Stops outputs that are this client's or latched, and waits until the controller confirms it.
 * `channels`, here and below, ends with NULL, or is NULL for all. FTD_ERROR_BUSY means that
 * another client keeps one of those named; the rest are stopped.
 */
int ftd_release(struct ftd *ftd, const char *device, const char *const *channels);
/* Drives outputs until the condition holds; the daemon stops them. The default timeout is 30 s. */
int ftd_run(struct ftd *ftd, const char *device, const struct ftd_value *values, size_t count,
            const struct ftd_condition *until, int timeout_ms);
/* The default is no timeout. */
int ftd_wait(struct ftd *ftd, const char *device, const struct ftd_condition *until,
             int timeout_ms);
int ftd_set_mode(struct ftd *ftd, const char *device, const char *channel, const char *mode);
int ftd_reset(struct ftd *ftd, const char *device, const char *counter);

/* Subscriptions */

enum ftd_subscribe_flag { FTD_SUBSCRIBE_EVERY_CYCLE = 1 << 0 };

typedef void ftd_update_handler(void *context, const struct ftd_update *update);

/*
 * Has ftd_dispatch() call `handler` with the present values, and then whenever one changes.
 * `context` is kept until ftd_unsubscribe() or ftd_free(). `subscription` may be NULL.
 */
int ftd_subscribe(struct ftd *ftd, const char *device, const char *const *channels, unsigned flags,
                  ftd_update_handler *handler, void *context, int64_t *subscription);
int ftd_unsubscribe(struct ftd *ftd, int64_t subscription);

/* Of any subscribed channel, changed or not, by its own name and not an alias; or FTD_UNKNOWN. */
int64_t ftd_update_value(const struct ftd_update *update, const char *channel);
/* When the controller answered, in microseconds of CLOCK_MONOTONIC. */
int64_t ftd_update_time_us(const struct ftd_update *update);
/* How many updates were merged into this one because the program fell behind. */
int64_t ftd_update_skipped(const struct ftd_update *update);

/* Any method. Parameters are a JSON object as text, or NULL. */

/* Unless `result` is NULL it receives JSON text for the caller to free(), or NULL on failure. */
int ftd_call(struct ftd *ftd, const char *method, const char *params, char **result);

/* On failure `result` is NULL, and ftd_error_message() says why. */
typedef void ftd_reply_handler(void *context, int64_t call, int status, const char *result);

/*
 * Sends a call and returns. If that succeeds, ftd_dispatch() calls `handler` exactly once, unless
 * ftd_free() comes first. `call` receives the call's id. Either may be NULL.
 */
int ftd_start(struct ftd *ftd, const char *method, const char *params, ftd_reply_handler *handler,
              void *context, int64_t *call);

typedef void ftd_notification_handler(void *context, const char *method, const char *params);

/* For notifications that no ftd_subscribe() handler takes, such as lease.ended. NULL drops them. */
void ftd_on_notification(struct ftd *ftd, ftd_notification_handler *handler, void *context);

/* Event loops */

/* Readable whenever ftd_dispatch() has work; -1 until connected. Only poll it: it is not yours. */
int ftd_fd(const struct ftd *ftd);
/*
 * Waits up to `timeout_ms` (-1: without limit), or until a signal, for something to arrive, and
 * calls its handlers. They run nowhere else, and may call all but ftd_dispatch() and ftd_free().
 */
int ftd_dispatch(struct ftd *ftd, int timeout_ms);

#ifdef __cplusplus
}
#endif

#endif
