#include "core/watch.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "core/call.h"
#include "core/interlock.h"
#include "core/subscription.h"
#include "drivers/control.h"

static struct snapshot *take_snapshot(const struct device *device)
{
    const struct link *link = device->link;
    struct snapshot *snapshot =
        must_alloc(sizeof *snapshot + (size_t)link->channel_count * sizeof(int64_t));
    snapshot->driver = link->driver;
    text_copy(snapshot->device, sizeof snapshot->device, link->name);
    snapshot->seq = link->stats.cycles;
    snapshot->time = link->answered_at;
    snapshot->channels = link->listed;
    CHANNELS_FOREACH(index, &link->listed)
        snapshot->values[index] = link->channels[index].value;
    return snapshot;
}

void watch_update_critical(struct device *device)
{
    struct channel_set critical = interlocks_inputs(device);
    struct call *call;
    TAILQ_FOREACH(call, &device->runs, watch_entry)
        channels_add(&critical, call->until.channel);
    link_set_critical(device->link, &critical);
}

void watch_refresh(struct device *device)
{
    if (!device->watched_stale)
        return;
    device->watched_stale = false;
    device->link->watched = subscriptions_channels(device);
    struct call *call;
    TAILQ_FOREACH(call, &device->waits, watch_entry)
        channels_add(&device->link->watched, call->until.channel);
}

void watch_remove(struct call *call)
{
    struct device *source = call->until.device;
    if (!source)
        return;
    call->until.device = NULL;
    if (call->device) {
        TAILQ_REMOVE(&source->runs, call, watch_entry);
        watch_update_critical(source);
    } else {
        TAILQ_REMOVE(&source->waits, call, watch_entry);
        source->watched_stale = true;
    }
}

static void review_wait(struct call *call)
{
    if (condition_truth(&call->until) == TRUTH_TRUE) {
        call->snapshot = take_snapshot(call->until.device);
        call_answer(call);
    }
}

bool watch_wait(struct client *client, const struct condition *until, usec_t timeout, void *token,
                struct error *error)
{
    if (!device_check_online(until->device, error) || !call_check_room(client, error))
        return false;
    struct call *call = call_create(client, NULL, token);
    call->until = *until;
    TAILQ_INSERT_TAIL(&until->device->waits, call, watch_entry);
    channels_add(&until->device->link->watched, until->channel);
    call_set_timeout(call, timeout);
    review_wait(call);
    return true;
}

void waits_review(struct hub *hub)
{
    struct device *device;
    hub->waits_due = false;
    TAILQ_FOREACH(device, &hub->devices, entry) {
        struct call *call, *next;
        if (!device->waits_due)
            continue;
        device->waits_due = false;
        TAILQ_FOREACH_SAFE(call, &device->waits, watch_entry, next)
            review_wait(call);
    }
}

void waits_fail(struct device *device, const char *reason)
{
    struct call *call, *next;
    TAILQ_FOREACH_SAFE(call, &device->waits, watch_entry, next) {
        call_fail(call, ERROR_OFFLINE, "%s went offline: %s", device->config.name, reason);
        call_answer(call);
    }
}

/* The run has held its lease since it was asked for, but an interlock may have closed since. */
static void start_run(struct call *call)
{
    struct output_request request = {call->device, call->pending, call->pending_count};
    call->pending_count = 0;
    if (outputs_check(call->client, &request, &call->error))
        outputs_command(call->lease, request.values, request.count);
    else
        call_stop(call);
}

static void cancel_run(struct call *call)
{
    call_fail(call, ERROR_CANCELLED, "The run was cancelled because it is unknown whether %s",
              condition_format(&call->until).text);
    call_stop(call);
}

static void review_run(struct call *call)
{
    enum truth truth = condition_truth(&call->until);
    bool started = call->pending_count == 0;
    if (truth == TRUTH_TRUE) {
        call->snapshot = take_snapshot(call->until.device);
        call_stop(call);
    } else if (truth == TRUTH_FALSE && !started) {
        start_run(call);
    } else if (truth == TRUTH_UNKNOWN && started) {
        cancel_run(call);
    }
}

/* While it waits to start it holds its outputs safe, so that whatever ends a lease ends it too. */
static void lease_for_run(struct call *call, const struct output_request *request)
{
    const struct link *link = request->device->link;
    call->pending = must_resize(NULL, request->count, sizeof *call->pending);
    call->pending_count = request->count;
    memcpy(call->pending, request->values, request->count * sizeof *call->pending);
    call->lease = outputs_lease(call->client, request);
    call->lease->call = call;
    CHANNELS_FOREACH(index, &call->lease->channels)
        lease_command(call->lease, index, channel_safe_value(&link->channels[index]));
}

bool watch_run(struct client *client, const struct output_request *request,
               const struct condition *until, usec_t timeout, void *token, struct error *error)
{
    struct output_request checked = *request;
    checked.moot = condition_truth(until) == TRUTH_TRUE;
    if (!outputs_check(client, &checked, error) || !call_check_room(client, error))
        return false;
    struct call *call = call_create(client, request->device, token);
    lease_for_run(call, request);
    call->until = *until;
    TAILQ_INSERT_TAIL(&until->device->runs, call, watch_entry);
    watch_update_critical(until->device);
    call_set_timeout(call, timeout);
    review_run(call);
    return true;
}

void runs_conclude(struct device *device)
{
    struct call *call, *next;
    TAILQ_FOREACH_SAFE(call, &device->runs, watch_entry, next) {
        if (condition_truth(&call->until) == TRUTH_TRUE)
            review_run(call);
    }
}

void runs_review(struct device *device)
{
    struct call *call, *next;
    TAILQ_FOREACH_SAFE(call, &device->runs, watch_entry, next)
        review_run(call);
}

void runs_cancel(struct device *device)
{
    struct call *call, *next;
    TAILQ_FOREACH_SAFE(call, &device->runs, watch_entry, next)
        cancel_run(call);
}
