#include "core/lease.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/log.h"
#include "base/memory.h"
#include "core/call.h"
#include "core/device.h"
#include "drivers/control.h"

static const struct {
    const char *name; /* NULL if the owner needs no telling */
    const char *cause;
} endings[] = {
    [LEASE_EXPIRED] = {"expired", "its time ran out"},
    [LEASE_PREEMPTED] = {"preempted", "another client took over"},
    [LEASE_ESTOP] = {"estop", "the emergency stop was engaged"},
    [LEASE_INTERLOCK] = {"interlock", "an interlock blocks it"},
    [LEASE_OFFLINE] = {"offline", "the device or its extension is no longer online"},
    [LEASE_RELOAD] = {"reload", "the configuration changed"},
    [LEASE_SHUTDOWN] = {"shutdown", "ftd is shutting down"},
    [LEASE_RELEASED] = {NULL, "its client released an output or set it anew"},
    [LEASE_DEPARTED] = {NULL, "its connection ended"},
};

static void on_expiry(struct timer *timer)
{
    lease_end(CONTAINER_OF(timer, struct lease, expiry), LEASE_EXPIRED);
}

static void destroy(struct lease *lease)
{
    TAILQ_REMOVE(&lease->device->leases, lease, entry);
    timers_set(&lease->device->hub->timers, &lease->expiry, NEVER);
    free(lease);
}

static void forget(struct lease *lease, const struct channel_set *channels)
{
    channels_remove_all(&lease->channels, channels);
    if (channels_empty(&lease->channels))
        destroy(lease);
}

void lease_command(struct lease *lease, int channel, int64_t value)
{
    struct device *device = lease->device;
    if (device->link->channels[channel].wanted == value)
        return;
    link_command(device->link, channel, value);
    trace_command(device, channel, value);
    device_touch(device);
}

static void make_safe(struct lease *lease, const struct channel_set *channels)
{
    const struct link *link = lease->device->link;
    CHANNELS_FOREACH(index, channels) {
        if (channels_have(&lease->channels, index))
            lease_command(lease, index, channel_safe_value(&link->channels[index]));
    }
}

void lease_drop(struct lease *lease, const struct channel_set *channels)
{
    make_safe(lease, channels);
    forget(lease, channels);
}

/* An owner's own values carry over into its new lease; nobody else's do. */
static void vacate(struct lease *old, const struct client *owner,
                   const struct channel_set *channels, const struct client *taker)
{
    if (old->owner && old->owner != taker)
        lease_end(old, LEASE_PREEMPTED);
    else if (old->call)
        lease_end(old, LEASE_RELEASED);
    else if (old->owner == owner)
        forget(old, channels);
    else
        lease_drop(old, channels);
}

struct lease *lease_take(struct device *device, struct client *owner,
                         const struct channel_set *channels, const struct client *taker)
{
    struct lease *lease, *next;
    TAILQ_FOREACH_SAFE(lease, &device->leases, entry, next) {
        if (channels_overlap(&lease->channels, channels))
            vacate(lease, owner, channels, taker);
    }
    lease = must_alloc(sizeof *lease);
    lease->device = device;
    lease->owner = owner;
    lease->channels = *channels;
    lease->expiry.fire = on_expiry;
    TAILQ_INSERT_TAIL(&device->leases, lease, entry);
    return lease;
}

void lease_set_ttl(struct lease *lease, usec_t ttl)
{
    struct hub *hub = lease->device->hub;
    lease->ttl = ttl;
    timers_set(&hub->timers, &lease->expiry, ttl ? hub->now + ttl : NEVER);
}

void lease_tell_owner(struct client *owner, const struct device *device,
                      const struct channel_set *channels, enum lease_end why)
{
    if (!owner)
        return;
    log_debug("%s: a lease of client %" PRId64 " ended: %s", device->config.name, owner->id,
              endings[why].cause);
    if (endings[why].name)
        owner->observer->lease_ended(owner, device, channels, endings[why].name);
}

void lease_end(struct lease *lease, enum lease_end why)
{
    make_safe(lease, &lease->channels);
    lease_tell_owner(lease->owner, lease->device, &lease->channels, why);
    if (lease->call)
        call_lease_ended(lease->call, endings[why].cause);
    destroy(lease);
}

void leases_end_all(struct device *device, enum lease_end why)
{
    struct lease *lease, *next;
    TAILQ_FOREACH_SAFE(lease, &device->leases, entry, next)
        lease_end(lease, why);
}

void leases_end_owned(struct device *device, const struct client *owner, enum lease_end why)
{
    struct lease *lease, *next;
    TAILQ_FOREACH_SAFE(lease, &device->leases, entry, next) {
        if (lease->owner == owner)
            lease_end(lease, why);
    }
}

void leases_end_unlisted(struct device *device)
{
    struct lease *lease, *next;
    TAILQ_FOREACH_SAFE(lease, &device->leases, entry, next) {
        struct channel_set gone = lease->channels;
        channels_remove_all(&gone, &device->link->listed);
        if (!channels_empty(&gone))
            lease_end(lease, LEASE_OFFLINE);
    }
}

struct lease *lease_of(const struct device *device, int channel)
{
    struct lease *lease;
    TAILQ_FOREACH(lease, &device->leases, entry) {
        if (channels_have(&lease->channels, channel))
            break;
    }
    return lease;
}
