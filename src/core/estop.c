#include "core/estop.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "core/call.h"
#include "core/interlock.h"
#include "core/jobs.h"
#include "core/program.h"
#include "drivers/control.h"

/* On top of the longest reply timeout: a stored program takes a few exchanges to stop. */
#define TIME_TO_CONFIRM SEC(2)

static bool is_reachable(const struct device *device)
{
    return device->link->state == LINK_ONLINE || device->link->state == LINK_PAUSED;
}

static void store(struct hub *hub)
{
    hub->estop.stale = hub->estop.storing;
    if (hub->estop.storing)
        return;
    hub->estop.storing = true;
    hub->host->store_estop(hub);
}

void estop_stored(struct hub *hub, const char *failure)
{
    struct estop *estop = &hub->estop;
    estop->storing = false;
    text_format(estop->store_failure, sizeof estop->store_failure, "%s", failure ? failure : "");
    if (failure)
        log_error("%s", failure);
    if (estop->stale)
        store(hub);
}

static void change(struct hub *hub, bool engaged, const char *reason)
{
    hub->estop.engaged = engaged;
    text_format(hub->estop.reason, sizeof hub->estop.reason, "%s", reason);
    hub->changes++;
    struct client *client;
    TAILQ_FOREACH(client, &hub->clients, entry) {
        if (client->wants_events)
            client->observer->estop_changed(client);
    }
}

static void stop_device(struct device *device)
{
    leases_end_all(device, LEASE_ESTOP);
    program_condemn(device, LEASE_ESTOP);
    jobs_cancel(device, JOB_UNSTOPPABLE | JOB_STOPS_PROGRAM, JOB_SIDE_DOOR | JOB_PAUSES);
    device->link->stop_program |= device->link->program_running;
    device->link->halt = true;
    device->estop_pending = true;
    device->estop_serial = device->link->serial;
    device_touch(device);
}

void estop_trip(struct hub *hub, const char *reason)
{
    struct device *device;
    TAILQ_FOREACH(device, &hub->devices, entry)
        stop_device(device);
    bool fresh = !hub->estop.engaged;
    if (fresh) {
        log_warning("emergency stop engaged: %s", reason);
        change(hub, true, reason);
    }
    if (fresh || hub->estop.store_failure[0])
        store(hub);
}

void estop_restore(struct hub *hub, const char *reason)
{
    log_warning("emergency stop still engaged: %s; ftcli estop --clear ends it", reason);
    change(hub, true, reason);
}

static void on_deadline(struct timer *timer)
{
    call_answer(CONTAINER_OF(timer, struct call, deadline));
}

static void await_outcome(struct client *client, void *token)
{
    struct hub *hub = client->hub;
    struct call *call = call_create(client, NULL, token);
    call->list = &hub->estop.calls;
    TAILQ_INSERT_TAIL(call->list, call, entry);

    usec_t longest = 0;
    struct device *device;
    TAILQ_FOREACH(device, &hub->devices, entry)
        longest = later(longest, device->config.link.timeout);
    call->deadline.fire = on_deadline;
    call_set_timeout(call, longest + TIME_TO_CONFIRM);
    if (client->call_count > MAX_CALLS)
        call_answer(call);
}

void estop_engage(struct client *client, const char *reason, void *token)
{
    estop_trip(client->hub, reason);
    await_outcome(client, token);
}

bool estop_clear(struct client *client, void *token, struct error *error)
{
    struct hub *hub = client->hub;
    if (!interlocks_check_clear(hub, error) || !call_check_room(client, error))
        return false;
    bool fresh = hub->estop.engaged;
    if (fresh) {
        log_info("emergency stop cleared by %s (pid %d)",
                 client->name[0] ? client->name : "a client", client->pid);
        change(hub, false, "");
    }
    if (fresh || hub->estop.store_failure[0])
        store(hub);
    await_outcome(client, token);
    return true;
}

bool estop_check(const struct hub *hub, struct error *error)
{
    return !hub->estop.engaged ||
           refuse(error, ERROR_ESTOP,
                  "The emergency stop is engaged (%s); ftcli estop --clear ends it",
                  hub->estop.reason);
}

static bool is_at_rest(const struct device *device)
{
    const struct link *link = device->link;
    if (!is_reachable(device) || link->program_running || link->roams ||
        jobs_any_cancelled(device, JOB_SIDE_DOOR))
        return false;
    CHANNELS_FOREACH(index, &link->stopping) {
        if (!link_confirmed_since(link, index, device->estop_serial))
            return false;
    }
    return true;
}

void estop_review(struct device *device)
{
    if (device->estop_pending && is_at_rest(device))
        device->estop_pending = false;
}

bool estop_confirmed_by(const struct device *device)
{
    return !device->estop_pending && (is_reachable(device) || device->confirmed_safe);
}

static bool any_may_still_confirm(const struct device_list *devices)
{
    const struct device *device;
    TAILQ_FOREACH(device, devices, entry) {
        if ((device->estop_pending || device->leave_by) && is_reachable(device))
            return true;
    }
    return false;
}

void estop_answer_calls(struct hub *hub)
{
    if (TAILQ_EMPTY(&hub->estop.calls) || hub->estop.storing ||
        any_may_still_confirm(&hub->devices) || any_may_still_confirm(&hub->retiring))
        return;
    struct call *call, *next;
    TAILQ_FOREACH_SAFE(call, &hub->estop.calls, entry, next)
        call_answer(call);
}
