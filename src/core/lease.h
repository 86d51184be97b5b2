/*
 * A lease is the outputs that one call set, and who answers for them. An output leaves its safe
 * value only under a lease, and returns to it when the lease ends.
 */
#pragma once

#include "core/hub.h"

enum lease_end {
    /* The owner is told of these by name. */
    LEASE_EXPIRED,
    LEASE_PREEMPTED,
    LEASE_ESTOP,
    LEASE_INTERLOCK,
    LEASE_OFFLINE,
    LEASE_RELOAD,
    LEASE_SHUTDOWN,
    /* These are its own doing. */
    LEASE_RELEASED,
    LEASE_DEPARTED,
};

struct lease {
    struct device *device;
    struct client *owner; /* NULL for a latch */
    struct call *call;    /* the run or move that it serves, if any */
    struct channel_set channels;
    usec_t ttl; /* 0 for none */
    struct timer expiry;
    TAILQ_ENTRY(lease) entry;
};

TAILQ_HEAD(lease_list, lease);

/* The caller has checked that `owner` may have them. Whoever else had one of them loses its lease.
 */
struct lease *lease_take(struct device *device, struct client *owner,
                         const struct channel_set *channels, const struct client *taker);
void lease_set_ttl(struct lease *lease, usec_t ttl);
void lease_command(struct lease *lease, int channel, int64_t value);
/* Makes some of its outputs safe and lets them go. The rest stay. */
void lease_drop(struct lease *lease, const struct channel_set *channels);
void lease_end(struct lease *lease, enum lease_end why);

void leases_end_all(struct device *device, enum lease_end why);
void leases_end_owned(struct device *device, const struct client *owner, enum lease_end why);
/* Ends those that have lost a channel, as when an extension goes. */
void leases_end_unlisted(struct device *device);

struct lease *lease_of(const struct device *device, int channel);
/* Tells a former owner why, unless it was its own doing. */
void lease_tell_owner(struct client *owner, const struct device *device,
                      const struct channel_set *channels, enum lease_end why);
