/*
 * A call that the core has taken and will answer, once. It is answered when nothing is left to
 * wait for: its condition, its job, its lease, the settling of inputs, and at last the controller's
 * confirmation of `awaited`. It reports the first error, and any lack of that confirmation.
 */
#pragma once

#include "core/client.h"

/* A device's values at one moment. */
struct snapshot {
    const struct driver *driver;
    char device[NAME_SIZE];
    uint64_t seq;
    usec_t time;
    struct channel_set channels;
    int64_t values[]; /* by channel index */
};

struct call {
    struct client *client;
    void *token;           /* the client's own */
    struct device *device; /* that it acts on; NULL for a wait and for the emergency stop */
    struct timer deadline;
    usec_t timeout;

    struct condition until;     /* its device is NULL once the condition is no longer watched */
    struct assignment *pending; /* a run's values, until it starts */
    size_t pending_count;
    struct lease *lease;
    struct job *job;
    bool job_done;
    uint64_t settings_serial; /* that must have settled */
    struct channel_set awaited;
    uint64_t serial;  /* as of which `awaited` must be confirmed */
    bool unconfirmed; /* one of `awaited` never will be */

    struct error error;
    struct snapshot *snapshot; /* that met the condition */
    struct channel_set kept;   /* from a release: outputs that others own */
    usec_t shortened_ttl;      /* from a set: the ttl in force, if less than was asked for */

    struct call_list *list; /* the device's or the emergency stop's */
    TAILQ_ENTRY(call) entry, client_entry, watch_entry;
};

/* Refuses a client that has too many calls waiting. Never ask this of a call that stops things. */
bool call_check_room(const struct client *client, struct error *error);
struct call *call_create(struct client *client, struct device *device, void *token);
/* When the time is up the call fails with `timeout`, and its lease ends. 0 is for ever. */
void call_set_timeout(struct call *call, usec_t timeout);
void call_await(struct call *call, const struct channel_set *outputs);
void call_fail(struct call *call, enum error_kind kind, const char *format, ...) PRINTF_LIKE(3, 4);
/* Ends its lease with no error of its own, and then awaits the stop. */
void call_stop(struct call *call);
void call_answer(struct call *call);

/* Answers those of a device's calls that have nothing left to wait for. */
void calls_review(struct device *device);
/* For lease_end(). */
void call_lease_ended(struct call *call, const char *cause);
/* Its client is going: answers it now, and lets its job go on alone. */
void call_abandon(struct call *call);
