#include "core/jobs.h"

#include "base/log.h"
#include "base/text.h"
#include "core/call.h"
#include "core/estop.h"
#include "core/interlock.h"
#include "core/outputs.h"
#include "core/program.h"
#include "core/settings.h"
#include "drivers/control.h"

/* Jobs outlive their clients, so a limit for each client would not bound them. */
enum { MAX_JOBS = 256 };

static bool check_state(const struct device *device, const struct job *job, struct error *error)
{
    if (!(job->flags & JOB_STOPS_PROGRAM))
        return device_check_drivable(device, error);
    return device->link->state == LINK_PAUSED || device_check_online(device, error);
}

static bool check_room(const struct device *device, struct error *error)
{
    size_t count = 0;
    const struct job *job;
    TAILQ_FOREACH(job, &device->link->jobs, entry)
        count++;
    return count < MAX_JOBS ||
           refuse(error, ERROR_LIMIT, "%s has %d calls waiting, which is the most: let some finish",
                  device->config.name, MAX_JOBS);
}

static bool check_sole_user(const struct client *client, const struct device *device,
                            struct error *error)
{
    const struct lease *lease;
    TAILQ_FOREACH(lease, &device->leases, entry) {
        if (!lease->owner || lease->owner == client)
            continue;
        const struct channel *channel = &device->link->channels[channels_next(&lease->channels, 0)];
        char what[128];
        text_format(what, sizeof what, "This needs all of %s, and %s", device->config.name,
                    channel_name(channel).text);
        return client_refuse_busy(lease->owner, what, error);
    }
    return true;
}

static bool check_side_door(const struct device *device, struct error *error)
{
    const struct interlock *interlock = interlock_on(device);
    return estop_check(device->hub, error) &&
           (!interlock ||
            refuse(error, ERROR_INTERLOCK,
                   "This could move something behind the back of interlock %s, which involves %s",
                   interlock->name, device->config.name));
}

static bool check_job(const struct client *client, const struct device *device,
                      const struct job *job, struct error *error)
{
    bool side_door = job->flags & (JOB_SIDE_DOOR | JOB_STARTS_PROGRAM);
    bool exclusive = side_door || (job->flags & JOB_PAUSES);
    bool leases_device = (job->flags & JOB_STARTS_PROGRAM) && !job->latch;
    if (!check_state(device, job, error) || (side_door && !check_side_door(device, error)) ||
        (exclusive && !check_sole_user(client, device, error)) ||
        (leases_device && !client_check_alive(client, error)))
        return false;
    CHANNELS_FOREACH(index, &job->counters) {
        if (!settings_check_unwatched(device, index, error))
            return false;
    }
    return ((job->flags & JOB_STOPS_PROGRAM) || call_check_room(client, error)) &&
           check_room(device, error);
}

bool jobs_submit(struct client *client, struct device *device, struct job *job, void *token,
                 struct error *error)
{
    struct output_request move = {device, job->values, job->value_count};
    if (!check_job(client, device, job, error) ||
        (move.count && !outputs_check(client, &move, error)))
        return false;
    if (job->flags & JOB_PAUSES)
        leases_end_all(device, LEASE_OFFLINE);
    if (job->flags & JOB_STARTS_PROGRAM)
        program_claim(device, job->latch ? NULL : client);
    if (job->flags & JOB_STOPS_PROGRAM)
        program_stopped_by(device, client);

    trace_event(device, "call");
    struct call *call = call_create(client, device, token);
    call->job = job;
    job->owner = call;
    if (move.count) {
        call->lease = outputs_lease(client, &move);
        call->lease->call = call;
        outputs_command(call->lease, move.values, move.count);
        call_set_timeout(call, job->timeout);
    }
    channels_add_all(&device->zeroing, &job->counters);
    link_submit(device->link, job);
    return true;
}

void jobs_cancel(struct device *device, unsigned spared, unsigned only)
{
    struct job *job, *next;
    TAILQ_FOREACH_SAFE(job, &device->link->jobs, entry, next) {
        if (!(job->flags & spared) && (!only || (job->flags & only)))
            link_cancel(device->link, job);
    }
    device_touch(device);
}

bool jobs_any(const struct device *device, unsigned flag)
{
    const struct job *job;
    TAILQ_FOREACH(job, &device->link->jobs, entry) {
        if (job->flags & flag)
            return true;
    }
    return false;
}

bool jobs_any_cancelled(const struct device *device, unsigned flag)
{
    const struct job *job;
    TAILQ_FOREACH(job, &device->link->jobs, entry) {
        if ((job->flags & flag) && job->cancelled)
            return true;
    }
    return false;
}

struct channel_set jobs_zeroing(const struct device *device)
{
    struct channel_set counters = {0};
    const struct job *job;
    TAILQ_FOREACH(job, &device->link->jobs, entry) {
        if (!job->zeroed)
            channels_add_all(&counters, &job->counters);
    }
    return counters;
}

static void pass_on_progress(struct job *job)
{
    struct call *call = job->owner;
    if (job->progress.fresh && call)
        call->client->observer->call_progress(call->client, call);
    job->progress.fresh = false;
}

static void conclude(struct device *device, struct job *job)
{
    struct call *call = job->owner;
    if (job->flags & JOB_UNSTOPPABLE)
        log_info("%s: firmware update ended: %s", device->config.name,
                 job->error.kind ? job->error.message : "done");
    if (!call) {
        job_destroy(job);
        return;
    }
    pass_on_progress(job);
    call->job_done = true;
    if (job->error.kind)
        call_fail(call, job->error.kind, "%s", job->error.message);
    if (call->lease)
        call_stop(call);
}

void jobs_collect(struct device *device)
{
    struct link *link = device->link;
    struct job *job;
    TAILQ_FOREACH(job, &link->jobs, entry)
        pass_on_progress(job);
    while ((job = TAILQ_FIRST(&link->finished))) {
        TAILQ_REMOVE(&link->finished, job, entry);
        conclude(device, job);
        if (device->retiring)
            device_touch(device);
    }
}
