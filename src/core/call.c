#include "core/call.h"

#include <stdlib.h>

#include "base/duration.h"
#include "base/memory.h"
#include "core/device.h"
#include "core/watch.h"
#include "drivers/control.h"

bool call_check_room(const struct client *client, struct error *error)
{
    return client->call_count < MAX_CALLS ||
           refuse(error, ERROR_LIMIT,
                  "This connection has %d calls waiting, which is the most: let some finish",
                  MAX_CALLS);
}

static void on_timeout(struct timer *timer)
{
    struct call *call = CONTAINER_OF(timer, struct call, deadline);
    if (call->until.device)
        call_fail(call, ERROR_TIMEOUT, "%s did not come true within %s",
                  condition_format(&call->until).text, duration_format(call->timeout).text);
    else
        call_fail(call, ERROR_TIMEOUT, "The move did not arrive within %s",
                  duration_format(call->timeout).text);
    if (call->lease)
        call_stop(call);
    else
        call_answer(call);
}

struct call *call_create(struct client *client, struct device *device, void *token)
{
    struct call *call = must_alloc(sizeof *call);
    call->client = client;
    call->token = token;
    call->device = device;
    call->deadline.fire = on_timeout;
    TAILQ_INSERT_TAIL(&client->calls, call, client_entry);
    client->call_count++;
    if (device) {
        call->list = &device->calls;
        TAILQ_INSERT_TAIL(call->list, call, entry);
        device_touch(device);
    }
    return call;
}

void call_set_timeout(struct call *call, usec_t timeout)
{
    struct hub *hub = call->client->hub;
    call->timeout = timeout;
    timers_set(&hub->timers, &call->deadline, timeout ? hub->now + timeout : NEVER);
}

void call_await(struct call *call, const struct channel_set *outputs)
{
    call->awaited = *outputs;
    call->serial = call->device->link->serial;
}

void call_fail(struct call *call, enum error_kind kind, const char *format, ...)
{
    if (call->error.kind)
        return;
    va_list arguments;
    va_start(arguments, format);
    error_vset(&call->error, kind, format, arguments);
    va_end(arguments);
}

static void part_from_lease(struct call *call)
{
    call_await(call, &call->lease->channels);
    call->lease = NULL;
    call_set_timeout(call, 0);
    watch_remove(call);
    if (call->job && !call->job_done)
        link_cancel(call->device->link, call->job);
    device_touch(call->device);
}

void call_lease_ended(struct call *call, const char *cause)
{
    if (!call->snapshot && !call->job_done)
        call_fail(call, ERROR_CANCELLED, "The call's lease on %s ended, because %s",
                  call->device->config.name, cause);
    part_from_lease(call);
}

void call_stop(struct call *call)
{
    lease_end(call->lease, LEASE_RELEASED);
}

void call_answer(struct call *call)
{
    struct client *client = call->client;
    call_set_timeout(call, 0);
    watch_remove(call);
    if (call->list)
        TAILQ_REMOVE(call->list, call, entry);
    TAILQ_REMOVE(&client->calls, call, client_entry);
    client->call_count--;
    client->observer->call_done(client, call);
    if (call->job)
        job_destroy(call->job);
    free(call->pending);
    free(call->snapshot);
    free(call);
}

/* This outweighs an earlier error, which a caller would take to mean that the output is off. */
static void fail_unconfirmed(struct call *call, int index)
{
    const struct link *link = call->device->link;
    struct error first = call->error;
    if (call->unconfirmed)
        return;
    call->unconfirmed = true;
    error_set(&call->error, first.kind == ERROR_CANCELLED ? ERROR_CANCELLED : ERROR_OFFLINE,
              "%s%s%s of %s may be on, as it went offline before it had confirmed%s%s",
              first.kind ? first.message : "", first.kind ? ". " : "",
              channel_name(&link->channels[index]).text, link->name,
              link->state == LINK_DOWN ? ": " : "", link->reason);
}

static bool outputs_confirmed(struct call *call)
{
    const struct link *link = call->device->link;
    CHANNELS_FOREACH(index, &call->awaited) {
        if (link->state == LINK_DOWN || !channels_have(&link->present, index))
            fail_unconfirmed(call, index);
        else if (!link_confirmed_since(link, index, call->serial))
            continue;
        channels_remove(&call->awaited, index);
    }
    return channels_empty(&call->awaited);
}

static bool settings_settled(struct call *call)
{
    const struct link *link = call->device->link;
    if (link->settled >= call->settings_serial)
        return true;
    if (link->state == LINK_DOWN)
        call_fail(call, ERROR_OFFLINE, "%s went offline, and gets the settings when it is back: %s",
                  link->name, link->reason);
    return link->state == LINK_DOWN;
}

void calls_review(struct device *device)
{
    struct call *call, *next;
    TAILQ_FOREACH_SAFE(call, &device->calls, entry, next) {
        bool working = call->lease || (call->job && !call->job_done);
        if (outputs_confirmed(call) && settings_settled(call) && !working)
            call_answer(call);
    }
}

void call_abandon(struct call *call)
{
    struct job *job = call->job;
    if (job && !call->job_done) {
        call->job = NULL;
        job->owner = NULL;
        if (job->flags & JOB_ENDS_WITH_CLIENT)
            link_cancel(call->device->link, job);
        device_touch(call->device);
    }
    call_fail(call, ERROR_CANCELLED, "The connection has ended");
    call_answer(call);
}
