#include "core/interlock.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "core/estop.h"
#include "core/jobs.h"
#include "core/program.h"
#include "core/settings.h"
#include "core/watch.h"

static struct condition bind_term(const struct term *term, struct device *const *devices)
{
    if (term->channel != WHOLE_DEVICE)
        settings_restore(devices[term->device], term->channel);
    return (struct condition){devices[term->device], term->channel, term->comparison};
}

static void bind(struct interlock *interlock, const struct interlock_config *config,
                 struct device *const *devices)
{
    text_copy(interlock->name, sizeof interlock->name, config->name);
    interlock->when = bind_term(&config->when, devices);
    interlock->blocks = must_resize(NULL, config->block_count, sizeof *interlock->blocks);
    interlock->block_count = config->block_count;
    for (size_t i = 0; i < config->block_count; i++)
        interlock->blocks[i] = bind_term(&config->blocks[i], devices);
    interlock->blocks_all = config->blocks_all;
    interlock->estop = config->estop;
}

/* Ends what came through one before the interlock was there to refuse it. */
static void shut_side_doors(struct device *device)
{
    program_condemn(device, LEASE_INTERLOCK);
    jobs_cancel(device, JOB_UNSTOPPABLE, JOB_SIDE_DOOR);
    device->link->halt = true;
}

void interlocks_install(struct hub *hub, const struct hub_config *config,
                        struct device *const *devices)
{
    hub->interlocks = must_resize(NULL, config->interlock_count, sizeof *hub->interlocks);
    for (size_t i = 0; i < config->interlock_count; i++)
        bind(&hub->interlocks[i], &config->interlocks[i], devices);
    hub->interlock_count = config->interlock_count;

    struct device *device;
    TAILQ_FOREACH(device, &hub->devices, entry) {
        watch_update_critical(device);
        interlocks_enforce(hub, device);
        if (interlock_on(device))
            shut_side_doors(device);
    }
}

void interlocks_clear(struct hub *hub)
{
    for (size_t i = 0; i < hub->interlock_count; i++)
        free(hub->interlocks[i].blocks);
    free(hub->interlocks);
    hub->interlocks = NULL;
    hub->interlock_count = 0;
}

static bool covers(const struct interlock *interlock, const struct device *device,
                   struct assignment value)
{
    for (size_t i = 0; i < interlock->block_count; i++) {
        const struct condition *block = &interlock->blocks[i];
        if (block->device == device &&
            (block->channel == WHOLE_DEVICE ||
             (block->channel == value.channel && comparison_holds(block->comparison, value.value))))
            return true;
    }
    return interlock->blocks_all;
}

static bool covers_lease(const struct interlock *interlock, const struct lease *lease)
{
    CHANNELS_FOREACH(index, &lease->channels) {
        const struct channel *channel = &lease->device->link->channels[index];
        if (channel->wanted != channel_safe_value(channel) &&
            covers(interlock, lease->device, (struct assignment){index, channel->wanted}))
            return true;
    }
    return false;
}

static void end_covered_leases(const struct interlock *interlock, struct device *device)
{
    struct lease *lease, *next;
    TAILQ_FOREACH_SAFE(lease, &device->leases, entry, next) {
        if (covers_lease(interlock, lease)) {
            log_info("%s: stopped by interlock %s", device->config.name, interlock->name);
            lease_end(lease, LEASE_INTERLOCK);
        }
    }
}

static void enforce(struct hub *hub, const struct interlock *interlock)
{
    enum truth truth = condition_truth(&interlock->when);
    if (truth == TRUTH_FALSE)
        return;
    struct device *device;
    TAILQ_FOREACH(device, &hub->devices, entry)
        end_covered_leases(interlock, device);
    if (truth == TRUTH_TRUE && interlock->estop && !hub->estop.engaged) {
        char reason[sizeof hub->estop.reason];
        text_format(reason, sizeof reason, "interlock %s: %s", interlock->name,
                    condition_format(&interlock->when).text);
        estop_trip(hub, reason);
    }
}

void interlocks_enforce(struct hub *hub, const struct device *source)
{
    for (size_t i = 0; i < hub->interlock_count; i++) {
        if (hub->interlocks[i].when.device == source)
            enforce(hub, &hub->interlocks[i]);
    }
}

bool interlocks_check(const struct device *device, struct assignment value, struct error *error)
{
    const struct hub *hub = device->hub;
    for (size_t i = 0; i < hub->interlock_count; i++) {
        const struct interlock *interlock = &hub->interlocks[i];
        enum truth truth = condition_truth(&interlock->when);
        if (truth != TRUTH_FALSE && covers(interlock, device, value))
            return refuse(error, ERROR_INTERLOCK,
                          "Interlock %s blocks %s = %" PRId64 " on %s while %s%s", interlock->name,
                          channel_name(&device->link->channels[value.channel]).text, value.value,
                          device->config.name, truth == TRUTH_TRUE ? "" : "it is unknown whether ",
                          condition_format(&interlock->when).text);
    }
    return true;
}

bool interlocks_check_clear(const struct hub *hub, struct error *error)
{
    for (size_t i = 0; i < hub->interlock_count; i++) {
        const struct interlock *interlock = &hub->interlocks[i];
        if (interlock->estop && condition_truth(&interlock->when) == TRUTH_TRUE)
            return refuse(error, ERROR_INTERLOCK, "Interlock %s holds the emergency stop while %s",
                          interlock->name, condition_format(&interlock->when).text);
    }
    return true;
}

const struct interlock *interlock_on(const struct device *device)
{
    const struct hub *hub = device->hub;
    for (size_t i = 0; i < hub->interlock_count; i++) {
        const struct interlock *interlock = &hub->interlocks[i];
        bool involved = interlock->blocks_all || interlock->when.device == device;
        for (size_t j = 0; j < interlock->block_count; j++)
            involved |= interlock->blocks[j].device == device;
        if (involved)
            return interlock;
    }
    return NULL;
}

bool interlocks_name_output(const struct device *device, int channel)
{
    const struct hub *hub = device->hub;
    for (size_t i = 0; i < hub->interlock_count; i++) {
        for (size_t j = 0; j < hub->interlocks[i].block_count; j++) {
            const struct condition *block = &hub->interlocks[i].blocks[j];
            if (block->device == device && block->channel == channel)
                return true;
        }
    }
    return false;
}

struct channel_set interlocks_inputs(const struct device *device)
{
    const struct hub *hub = device->hub;
    struct channel_set inputs = {0};
    for (size_t i = 0; i < hub->interlock_count; i++) {
        if (hub->interlocks[i].when.device == device)
            channels_add(&inputs, hub->interlocks[i].when.channel);
    }
    return inputs;
}
