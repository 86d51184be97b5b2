/* A device: one link, its port, and all that clients hold or await on it. */
#pragma once

#include "core/client.h"
#include "core/lease.h"
#include "core/trace.h"

enum device_state { DEVICE_CONNECTING, DEVICE_ONLINE, DEVICE_PAUSED, DEVICE_OFFLINE };
enum port_state { PORT_CLOSED, PORT_OPENING, PORT_OPEN, PORT_CLOSING };

/* A stored program that we started, from the moment it was asked for. */
struct program {
    bool ours;
    bool condemned;       /* it must stop, now or when we next reach it */
    bool seen;            /* running, ours or not */
    struct client *owner; /* NULL if latched or condemned */
};

struct rate_mark {
    usec_t at;
    uint64_t cycles;
};

struct device {
    struct hub *hub;
    struct link *link;
    struct timer timer;         /* the driver's deadline, or the next attempt to connect */
    enum link_state link_state; /* as last acted on */
    uint64_t cycles;            /* likewise */
    bool touched;
    bool watched_stale;
    bool waits_due;     /* for review */
    bool estop_pending; /* it has yet to confirm the stop, as of estop_serial */
    uint64_t estop_serial;

    struct channel_set zeroing; /* counters whose old count no condition may rest on */
    struct lease_list leases;
    struct program program;
    struct call_list calls;       /* that act on it */
    struct call_list runs, waits; /* whose condition reads it */
    struct subscription_list subscriptions;
    struct rate_mark rate_marks[2];
    struct trace trace;

    enum port_state port_state;
    void *port;                /* the host's */
    char path[PORT_SIZE];      /* as configured; with `port = auto`, the last that was given */
    char unit[LINK_NAME_SIZE]; /* the name or serial number of the controller that it has had */
    bool wants_port;           /* it waits for device_give_port() */
    bool detected;             /* it is not in the configuration */
    usec_t attempted_at, backoff;
    usec_t leave_by; /* when a retiring device is given up on; 0 until it has begun to close */
    bool retiring;
    bool confirmed_safe; /* since it began to retire */

    enum device_state state;
    char reason[ERROR_MESSAGE_SIZE];
    uintptr_t causes_told[4]; /* since it went offline, so that retries do not fill the log */
    uint64_t connections;
    struct device_config config;
    TAILQ_ENTRY(device) entry, touched_entry;
};

/* "connecting" and so on, by device_state. */
extern const char *const device_state_names[];

/* The caller puts it on one of the hub's lists. */
struct device *device_create(struct hub *hub, const struct device_config *config);
void device_destroy(struct device *device);
void device_touch(struct device *device);
/* Call before a system call, so that what a step needs reaches the cache meanwhile. */
void device_warm(const struct device *device);
/* For hub_settle(). It may destroy a retiring device. */
void device_step(struct device *device);
/* Makes all safe and closes the port; the device then destroys itself. */
void device_retire(struct device *device, enum lease_end why);

bool device_is_online(const struct device *device);
bool device_check_online(const struct device *device, struct error *error);
/* Also refuses while a job is about to pause it. */
bool device_check_drivable(const struct device *device, struct error *error);
/* A channel's value as clients see it. */
int64_t device_value(const struct device *device, int channel);
/* Exchanges a second, over the last one to two seconds. */
double device_rate(const struct device *device);

/* The host's answers and news. Call hub_settle() after. */
void device_port_opened(struct device *device, const char *usb_serial);
/* `cause` tells one kind of failure from another, as an errno does. */
void device_port_failed(struct device *device, int cause, const char *reason);
void device_port_closed(struct device *device);
void device_port_lost(struct device *device, const char *reason);
void device_receive(struct device *device, const uint8_t *bytes, size_t size);
/* A port has appeared somewhere: if the device is waiting for one, it tries at once. */
void device_retry_now(struct device *device);
/* The answers to `wants_port`. A port is given for one attempt; after a lack it goes on waiting. */
void device_give_port(struct device *device, const char *path);
void device_lack_port(struct device *device, int cause, const char *reason);
