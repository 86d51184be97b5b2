/* A device's life and its step: what the driver has found is turned into what clients are owed. */
#include "core/device.h"

#include <stdlib.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "core/call.h"
#include "core/connection.h"
#include "core/estop.h"
#include "core/interlock.h"
#include "core/jobs.h"
#include "core/program.h"
#include "core/subscription.h"
#include "core/watch.h"
#include "drivers/control.h"

#define RATE_WINDOW SEC(1)
#define TIME_TO_CONFIRM_AT_EXIT SEC(1)

const char *const device_state_names[] = {"connecting", "online", "paused", "offline"};

static void on_send(struct link *link, const uint8_t *bytes, size_t size, const char *note)
{
    struct device *device = link->owner;
    device->hub->host->write(device, bytes, size);
    trace_sent(device, bytes, size, note);
}

static void on_note(struct link *link, const char *note)
{
    trace_name_received(link->owner, note);
}

static void on_event(struct link *link, const char *name, const struct field *fields, size_t count)
{
    struct device *device = link->owner;
    struct client *client;
    TAILQ_FOREACH(client, &device->hub->clients, entry) {
        if (client->wants_events)
            client->observer->driver_event(client, device, name, fields, count);
    }
}

static void on_timer(struct timer *timer)
{
    device_touch(CONTAINER_OF(timer, struct device, timer));
}

struct device *device_create(struct hub *hub, const struct device_config *config)
{
    static const struct link_observer observer = {on_send, on_note, on_event};
    struct device *device = must_alloc(sizeof *device);
    struct error already_checked;
    device->hub = hub;
    device->timer.fire = on_timer;
    device_config_copy(&device->config, config);
    text_copy(device->path, sizeof device->path, config->port);
    device->link = must(device_config_link(&device->config, &already_checked));
    device->link->observer = &observer;
    device->link->owner = device;
    text_copy(device->reason, sizeof device->reason, "waiting for the controller's first answer");
    TAILQ_INIT(&device->leases);
    TAILQ_INIT(&device->calls);
    TAILQ_INIT(&device->runs);
    TAILQ_INIT(&device->waits);
    TAILQ_INIT(&device->subscriptions);
    connection_tell_clients(device);
    device_touch(device);
    return device;
}

void device_destroy(struct device *device)
{
    struct hub *hub = device->hub;
    leases_end_all(device, LEASE_SHUTDOWN);
    if (device->touched)
        TAILQ_REMOVE(&hub->touched, device, touched_entry);
    TAILQ_REMOVE(&hub->retiring, device, entry);
    timers_set(&hub->timers, &device->timer, NEVER);
    trace_finish(&device->trace);
    link_destroy(device->link);
    free(device->config.channels);
    free(device);
}

void device_touch(struct device *device)
{
    if (!device->touched)
        TAILQ_INSERT_TAIL(&device->hub->touched, device, touched_entry);
    device->touched = true;
}

/* With many devices, each has left the cache by its next turn, and that is most of a step's cost.
 */
void device_warm(const struct device *device)
{
    enum { STATE_IN_USE = 512 };
    const struct link *link = device->link;
    memory_warm(link, offsetof(struct link, stats.lateness));
    memory_warm(device->port, 1);
    memory_warm(link->driver_state, STATE_IN_USE);
    memory_warm(link->channels, (size_t)link->driver->channel_count * sizeof *link->channels);
    trace_warm(&device->trace);
}

/* Leaving `online` ends every lease; losing the link, that of a stored program too. */
static void follow_state(struct device *device)
{
    const struct link *link = device->link;
    device->confirmed_safe |= link->closed && device->link_state != LINK_CONNECTING;
    if (link->state != LINK_ONLINE)
        leases_end_all(device, LEASE_OFFLINE);
    if (link->state == LINK_DOWN) {
        program_condemn(device, LEASE_OFFLINE);
        waits_fail(device, link->reason);
    }
    device->rate_marks[0] = device->rate_marks[1] = (struct rate_mark){0};
    connection_report(device);
    device->link_state = link->state;
}

static void follow_layout(struct device *device)
{
    leases_end_unlisted(device);
    if (device_is_online(device))
        connection_tell_clients(device);
}

static void mark_rate(struct device *device)
{
    struct rate_mark *marks = device->rate_marks;
    struct rate_mark mark = {device->link->answered_at, device->cycles};
    if (marks[1].cycles && mark.at - marks[1].at < RATE_WINDOW)
        return;
    marks[0] = marks[1].cycles ? marks[1] : mark;
    marks[1] = mark;
}

/* A run that ends at an interlock's own switch has arrived, and was not blocked. */
static void judge_conditions(struct device *device, const struct channel_set *changed)
{
    if (channels_overlap(changed, &device->link->critical)) {
        runs_conclude(device);
        interlocks_enforce(device->hub, device);
        runs_review(device);
    }
    if (!TAILQ_EMPTY(&device->waits) && channels_overlap(changed, &device->link->watched))
        device->waits_due = device->hub->waits_due = true;
}

static void follow_zeroing(struct device *device)
{
    if (channels_empty(&device->zeroing))
        return;
    struct channel_set done = device->zeroing;
    device->zeroing = jobs_zeroing(device);
    channels_remove_all(&done, &device->zeroing);
    judge_conditions(device, &done);
}

/* Acting on a reading can stop an output, whose value others may be watching in turn. */
static void follow_values(struct device *device)
{
    struct link *link = device->link;
    bool cycled = device->cycles != link->stats.cycles;
    device->cycles = link->stats.cycles;
    if (cycled) {
        mark_rate(device);
        watch_refresh(device);
    }
    for (; cycled || !channels_empty(&link->changed); cycled = false) {
        struct channel_set changed = link->changed;
        link->changed = (struct channel_set){0};
        judge_conditions(device, &changed);
        subscriptions_mark(device, &changed, cycled);
    }
}

/* Takes all that the link has marked. Leases end before any call is answered. */
static void absorb(struct device *device)
{
    struct link *link = device->link;
    if (link->state != device->link_state)
        follow_state(device);
    else if (link->layout_changed)
        follow_layout(device);
    link->layout_changed = false;
    jobs_collect(device);
    program_follow(device);
    follow_zeroing(device);
    follow_values(device);
    calls_review(device);
    estop_review(device);
}

/* A firmware update is seen through first, because cutting it short can brick the controller. */
static usec_t take_leave(struct device *device)
{
    struct link *link = device->link;
    if (link->state == LINK_DOWN || jobs_any(device, JOB_UNSTOPPABLE))
        return NEVER;
    if (!device->leave_by) {
        device->leave_by = device->hub->now + TIME_TO_CONFIRM_AT_EXIT;
        link->closing = true;
        trace_event(device, "closing");
    }
    if (device->hub->now >= device->leave_by)
        link_lose(link, "the controller did not answer in time");
    return device->leave_by;
}

static bool has_left(struct device *device)
{
    if (!device->retiring || device->port_state != PORT_CLOSED)
        return false;
    if (device->confirmed_safe)
        log_debug("%s: confirmed its safe values", device->config.name);
    else
        log_warning("%s: did not confirm safe values, so its outputs may still be on: %s",
                    device->config.name,
                    device->state == DEVICE_OFFLINE ? device->reason : device->link->reason);
    return true;
}

/* Or after a stall of ours, a reply that waits to be read would count as one that never came. */
static void read_before_judging(struct device *device)
{
    const struct link *link = device->link;
    const struct hub *hub = device->hub;
    bool stalled = hub->now - link->now > 2 * link->settings.period;
    if ((stalled || link->driver->heeds_silence) && device->port_state == PORT_OPEN &&
        hub->host->read)
        hub->host->read(device);
}

/*
 * `touched` stays set through the first absorb(), since the driver is about to see whatever that
 * changes. What the second one changes needs another step.
 */
void device_step(struct device *device)
{
    struct hub *hub = device->hub;
    read_before_judging(device);
    link_receive(device->link, hub->now, NULL, 0);
    absorb(device);
    usec_t deadline = device->retiring ? take_leave(device) : NEVER;
    trace_interest(device);
    device->touched = false;
    deadline = earlier(deadline, link_step(device->link, hub->now, NULL, 0));
    absorb(device);
    deadline = earlier(deadline, connection_tend(device));
    timers_set(&hub->timers, &device->timer, deadline);
    if (has_left(device))
        device_destroy(device);
}

void device_retire(struct device *device, enum lease_end why)
{
    struct hub *hub = device->hub;
    leases_end_all(device, why);
    program_condemn(device, why);
    jobs_cancel(device, JOB_UNSTOPPABLE, 0);
    device->retiring = true;
    if (jobs_any(device, JOB_UNSTOPPABLE))
        log_warning("%s: finishing its firmware update before closing", device->config.name);

    waits_fail(device, why == LEASE_SHUTDOWN ? "ftd is shutting down" : "it was reconfigured");
    runs_cancel(device);
    subscriptions_end(device);
    if (why == LEASE_RELOAD && !hub_find_device(hub, device->config.name, NULL)) {
        log_info("%s: removed", device->config.name);
        connection_tell_clients(device);
    }
    device_touch(device);
}

bool device_is_online(const struct device *device)
{
    return device->link->state == LINK_ONLINE && !device->retiring;
}

bool device_check_online(const struct device *device, struct error *error)
{
    return device_is_online(device) ||
           refuse(error, ERROR_OFFLINE, "%s is %s: %s", device->config.name,
                  device_state_names[device->state], device->reason);
}

bool device_check_drivable(const struct device *device, struct error *error)
{
    return device_check_online(device, error) &&
           (!jobs_any(device, JOB_PAUSES) ||
            refuse(error, ERROR_OFFLINE, "%s is pausing its cycle for a call; it resumes by itself",
                   device->config.name));
}

int64_t device_value(const struct device *device, int channel)
{
    return device_is_online(device) ? device->link->channels[channel].value : VALUE_UNKNOWN;
}

double device_rate(const struct device *device)
{
    const struct link *link = device->link;
    const struct rate_mark *since = &device->rate_marks[0];
    usec_t until = later(link->answered_at, device->hub->now - 2 * link->settings.period);
    if (!device_is_online(device) || !since->cycles || until <= since->at)
        return 0;
    return (double)(device->cycles - since->cycles) * (double)SEC(1) / (double)(until - since->at);
}
