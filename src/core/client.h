/* A client as the core sees it: a name, a priority, and a way to be told things. No socket. */
#pragma once

#include "core/hub.h"

struct subscription;

enum { DEFAULT_PRIORITY = 50, MAX_CALLS = 256, MAX_SUBSCRIPTIONS = 256 };

TAILQ_HEAD(subscription_list, subscription);

/* None of these may call back into the core. */
struct client_observer {
    /* Exactly once for each call that was taken, perhaps before the function that took it returns.
     */
    void (*call_done)(struct client *client, const struct call *call);
    void (*call_progress)(struct client *client, const struct call *call);
    void (*lease_ended)(struct client *client, const struct device *device,
                        const struct channel_set *channels, const char *reason);
    /* subscription_take() has something. */
    void (*updates_ready)(struct client *client);
    /* These three go only to a client that wants events. */
    void (*device_changed)(struct client *client, const struct device *device);
    void (*estop_changed)(struct client *client);
    void (*driver_event)(struct client *client, const struct device *device, const char *name,
                         const struct field *fields, size_t count);
};

struct client {
    struct hub *hub;
    const struct client_observer *observer;
    void *owner;
    int64_t id;
    char name[65]; /* plain text */
    int pid;
    int priority;
    bool wants_events;
    bool ended; /* it has no leases, and gets none */
    struct call_list calls;
    size_t call_count;
    struct subscription_list subscriptions, ready;
    size_t subscription_count;
    int64_t last_subscription_id;
    TAILQ_ENTRY(client) entry;
};

struct client *client_create(struct hub *hub, const struct client_observer *observer, void *owner);
/* End of file: its outputs go safe and its runs are cancelled. Other calls still get answers. */
void client_end(struct client *client);
/* Ends it if need be, and cancels its waiting calls. Jobs that need no client go on. */
void client_destroy(struct client *client);

/* NULL if it has gone. */
struct client *client_by_id(const struct hub *hub, int64_t id);

/* Fills in a `busy` error that names `owner` as the holder of `what`, and is false. */
bool client_refuse_busy(const struct client *owner, const char *what, struct error *error);
/* Refuses a lease to a client that has ended. */
bool client_check_alive(const struct client *client, struct error *error);
