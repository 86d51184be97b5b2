#include "core/hub.h"

#include <stdlib.h>
#include <strings.h>

#include "base/memory.h"
#include "base/suggest.h"
#include "core/device.h"
#include "core/estop.h"
#include "core/interlock.h"
#include "core/program.h"
#include "core/subscription.h"
#include "core/watch.h"

struct hub *hub_create(const struct hub_host *host, void *owner)
{
    struct hub *hub = must_alloc(sizeof *hub);
    hub->host = host;
    hub->owner = owner;
    hub->now = hub->started_at = host->clock(hub);
    TAILQ_INIT(&hub->devices);
    TAILQ_INIT(&hub->retiring);
    TAILQ_INIT(&hub->touched);
    TAILQ_INIT(&hub->clients);
    TAILQ_INIT(&hub->estop.calls);
    return hub;
}

void hub_destroy(struct hub *hub)
{
    struct device *device, *next;
    interlocks_clear(hub);
    TAILQ_CONCAT(&hub->retiring, &hub->devices, entry);
    TAILQ_FOREACH_SAFE(device, &hub->retiring, entry, next)
        device_destroy(device);
    timers_finish(&hub->timers);
    free(hub);
}

void hub_advance(struct hub *hub)
{
    hub->now = hub->host->clock(hub);
    timers_run(&hub->timers, hub->now);
    hub_settle(hub);
}

void hub_settle(struct hub *hub)
{
    for (struct device *device; (device = TAILQ_FIRST(&hub->touched));) {
        TAILQ_REMOVE(&hub->touched, device, touched_entry);
        if (!TAILQ_EMPTY(&hub->touched))
            device_warm(TAILQ_FIRST(&hub->touched));
        hub->now = hub->host->clock(hub);
        device_step(device);
    }
    if (hub->waits_due)
        waits_review(hub); /* last, so that no number of them delays a stop */
    estop_answer_calls(hub);
}

static struct device *find_in(const struct device_list *list, const char *name)
{
    struct device *device;
    TAILQ_FOREACH(device, list, entry) {
        if (strcasecmp(device->config.name, name) == 0)
            break;
    }
    return device;
}

struct device *hub_find_device(const struct hub *hub, const char *name, struct error *error)
{
    struct device *device = find_in(&hub->devices, name);
    if (device || !error)
        return device;
    struct suggestion suggestion = {.typed = name};
    TAILQ_FOREACH(device, &hub->devices, entry)
        suggestion_offer(&suggestion, device->config.name);
    if (hub->shutting_down)
        error_set(error, ERROR_OFFLINE, "ftd is shutting down");
    else
        error_set(error, ERROR_NO_DEVICE, "There is no device \"%.48s\"%s; ftcli list names them",
                  name, suggestion_hint(&suggestion));
    return NULL;
}

/* Takes the device that runs this configuration off `before`, or makes one. */
static struct device *keep_or_create(struct hub *hub, struct device_list *before,
                                     const struct device_config *config)
{
    struct device *old = find_in(before, config->name);
    if (old && !old->detected && device_config_equal(&old->config, config)) {
        TAILQ_REMOVE(before, old, entry);
        return old;
    }
    struct device *device = device_create(hub, config);
    if (old && old->config.driver == config->driver) {
        subscriptions_hand_over(old, device);
        program_hand_over(old, device);
    }
    return device;
}

static void retire_all(struct hub *hub, struct device_list *list, enum lease_end why)
{
    for (struct device *device; (device = TAILQ_FIRST(list));) {
        TAILQ_REMOVE(list, device, entry);
        TAILQ_INSERT_TAIL(&hub->retiring, device, entry);
        device_retire(device, why);
    }
}

static void keep_detected(struct hub *hub, struct device_list *before, size_t room)
{
    struct device *device, *next;
    TAILQ_FOREACH_SAFE(device, before, entry, next) {
        if (!device->detected || !room || find_in(&hub->devices, device->config.name))
            continue;
        TAILQ_REMOVE(before, device, entry);
        TAILQ_INSERT_TAIL(&hub->devices, device, entry);
        room--;
    }
}

void hub_apply(struct hub *hub, const struct hub_config *config)
{
    struct device *devices[MAX_DEVICES];
    struct device_list before = TAILQ_HEAD_INITIALIZER(before);
    TAILQ_CONCAT(&before, &hub->devices, entry);
    for (size_t i = 0; i < config->device_count; i++) {
        devices[i] = keep_or_create(hub, &before, &config->devices[i]);
        TAILQ_INSERT_TAIL(&hub->devices, devices[i], entry);
    }
    keep_detected(hub, &before, MAX_DEVICES - config->device_count);
    interlocks_clear(hub);
    retire_all(hub, &before, LEASE_RELOAD);
    interlocks_install(hub, config, devices);
    hub->changes++;
}

struct device *hub_add_detected(struct hub *hub, const struct device_config *config)
{
    struct device *device = device_create(hub, config);
    device->detected = true;
    TAILQ_INSERT_TAIL(&hub->devices, device, entry);
    hub->changes++;
    return device;
}

void hub_remove_detected(struct hub *hub, struct device *device)
{
    TAILQ_REMOVE(&hub->devices, device, entry);
    TAILQ_INSERT_TAIL(&hub->retiring, device, entry);
    device_retire(device, LEASE_RELOAD);
    hub->changes++;
}

void hub_shut_down(struct hub *hub)
{
    hub->shutting_down = true;
    interlocks_clear(hub);
    retire_all(hub, &hub->devices, LEASE_SHUTDOWN);
}
