#include "daemon/hotplug.h"

#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "core/device.h"
#include "port/monitor.h"

#define SCAN_INTERVAL SEC(1)
/* With udev and nothing to wait for, scans only make up for news that was lost. */
#define IDLE_SCAN_INTERVAL SEC(10)

struct scan {
    struct errand errand;
    struct hotplug *hotplug;
    char *paths[MAX_DEVICES]; /* the configured ones */
    size_t path_count;
    struct sighting sighting;
    bool udev;
};

struct probe {
    struct errand errand;
    struct hotplug *hotplug;
    struct usb_port port;
    struct identity identity;
};

static void probe_off_the_loop(struct errand *errand)
{
    struct probe *probe = CONTAINER_OF(errand, struct probe, errand);
    probe_port(driver_named(probe->port.kind->driver), probe->port.path, &probe->identity);
}

static void on_probed(struct errand *errand)
{
    struct probe *probe = CONTAINER_OF(errand, struct probe, errand);
    struct hotplug *hotplug = probe->hotplug;
    hotplug->loop->hub->now = clock_now();
    finder_probed(&hotplug->finder, &probe->port, &probe->identity);
    hotplug->probes--;
    hotplug->due = true;
    free(probe);
}

static void start_probe(struct finder *finder, const struct usb_port *port)
{
    struct hotplug *hotplug = CONTAINER_OF(finder, struct hotplug, finder);
    struct probe *probe = must_alloc(sizeof *probe);
    *probe = (struct probe){{probe_off_the_loop, on_probed}, hotplug, *port};
    hotplug->probes++;
    errand_start(hotplug->loop->errands, &probe->errand);
}

static void mark_named(struct sighting *sighting, const char *configured)
{
    char *real = realpath(configured, NULL);
    for (size_t i = 0; i < sighting->ports.count; i++) {
        const char *path = sighting->ports.items[i].path;
        sighting->named[i] |= strcmp(path, configured) == 0 || (real && strcmp(path, real) == 0);
    }
    free(real);
}

static void scan_off_the_loop(struct errand *errand)
{
    struct scan *scan = CONTAINER_OF(errand, struct scan, errand);
    scan->udev = udev_is_running();
    usb_scan(&scan->sighting.ports);
    for (size_t i = 0; i < scan->path_count; i++) {
        if (scan->sighting.ports.count > 0)
            mark_named(&scan->sighting, scan->paths[i]);
        free(scan->paths[i]);
    }
}

static bool is_wanted(const struct hotplug *hotplug)
{
    const struct device *device;
    TAILQ_FOREACH(device, &hotplug->loop->hub->devices, entry) {
        if (device_config_is_auto(&device->config))
            return true;
    }
    return hotplug->finder.autodetect && !hotplug->loop->hub->shutting_down;
}

static bool is_due(const struct hotplug *hotplug)
{
    return hotplug->due || hotplug->requests_seen != hotplug->loop->hub->port_requests;
}

/* A scan that events have overtaken is thrown away, and hotplug_tend() starts the next. */
static void on_scanned(struct errand *errand)
{
    struct scan *scan = CONTAINER_OF(errand, struct scan, errand);
    struct hotplug *hotplug = scan->hotplug;
    struct hub *hub = hotplug->loop->hub;
    hotplug->scanning = false;
    if (!is_due(hotplug) && !hub->shutting_down) {
        hub->now = clock_now();
        bool idle =
            finder_review(&hotplug->finder, &scan->sighting) && scan->udev && hotplug->monitor;
        timers_set(&hub->timers, &hotplug->timer,
                   hub->now + (idle ? IDLE_SCAN_INTERVAL : SCAN_INTERVAL));
        hub_settle(hub);
    }
    free(scan);
}

static void start_scan(struct hotplug *hotplug)
{
    struct scan *scan = must_alloc(sizeof *scan);
    const struct device *device;
    scan->errand = (struct errand){scan_off_the_loop, on_scanned};
    scan->hotplug = hotplug;
    TAILQ_FOREACH(device, &hotplug->loop->hub->devices, entry) {
        if (!device_config_is_auto(&device->config))
            scan->paths[scan->path_count++] = must_copy(device->config.port);
    }
    hotplug->scanning = true;
    errand_start(hotplug->loop->errands, &scan->errand);
}

void hotplug_tend(struct hotplug *hotplug)
{
    if (hotplug->scanning || !is_due(hotplug))
        return;
    hotplug->due = false;
    hotplug->requests_seen = hotplug->loop->hub->port_requests;
    if (is_wanted(hotplug))
        start_scan(hotplug);
}

static void on_timer(struct timer *timer)
{
    CONTAINER_OF(timer, struct hotplug, timer)->due = true;
}

static void on_news(void *owner)
{
    struct hotplug *hotplug = owner;
    struct device *device;
    hotplug->due = true;
    TAILQ_FOREACH(device, &hotplug->loop->hub->devices, entry)
        device_retry_now(device);
    hub_settle(hotplug->loop->hub);
}

void hotplug_start(struct hotplug *hotplug, struct loop *loop)
{
    *hotplug = (struct hotplug){loop, .timer.fire = on_timer};
    finder_init(&hotplug->finder, loop->hub, start_probe);
    hotplug->monitor = monitor_create(loop->base, on_news, hotplug);
    if (!hotplug->monitor)
        log_info("cannot listen to udev (%m), so ports are looked for once a second");
}

void hotplug_finish(struct hotplug *hotplug)
{
    timers_set(&hotplug->loop->hub->timers, &hotplug->timer, NEVER);
    monitor_destroy(hotplug->monitor);
    finder_finish(&hotplug->finder);
}

void hotplug_configure(struct hotplug *hotplug, bool autodetect)
{
    hotplug->finder.autodetect = autodetect;
    hotplug->due = true;
}

bool hotplug_is_idle(const struct hotplug *hotplug)
{
    return !hotplug->scanning && hotplug->probes == 0;
}
