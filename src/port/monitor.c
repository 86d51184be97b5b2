/* libsystemd 252 does not give out the monitor's descriptor, only that of a loop around it. */
#include "port/monitor.h"

#include <errno.h>
#include <stdlib.h>
#include <systemd/sd-device.h>
#include <systemd/sd-event.h>

#include "base/memory.h"

enum { EVENTS_PER_TURN = 8 };

struct monitor {
    sd_event *events;
    sd_device_monitor *devices;
    struct event *readable;
    void (*changed)(void *owner);
    void *owner;
};

static int on_device(sd_device_monitor *devices, sd_device *device, void *argument)
{
    const struct monitor *monitor = argument;
    (void)devices;
    (void)device;
    monitor->changed(monitor->owner);
    return 0;
}

static void on_readable(evutil_socket_t fd, short what, void *argument)
{
    const struct monitor *monitor = argument;
    (void)fd;
    (void)what;
    for (int left = EVENTS_PER_TURN; left > 0 && sd_event_run(monitor->events, 0) > 0;)
        left--;
}

/* Returns a descriptor to watch, or a negated errno. */
static int start(struct monitor *monitor)
{
    int result = sd_event_new(&monitor->events);
    if (result >= 0)
        result = sd_device_monitor_new(&monitor->devices);
    sd_device_monitor *devices = monitor->devices;
    if (result >= 0)
        result = sd_device_monitor_filter_add_match_subsystem_devtype(devices, "tty", NULL);
    if (result >= 0)
        result = sd_device_monitor_filter_add_match_subsystem_devtype(devices, "usb", "usb_device");
    if (result >= 0)
        result = sd_device_monitor_attach_event(devices, monitor->events);
    if (result >= 0)
        result = sd_device_monitor_start(devices, on_device, monitor);
    return result >= 0 ? sd_event_get_fd(monitor->events) : result;
}

struct monitor *monitor_create(struct event_base *base, void (*changed)(void *owner), void *owner)
{
    struct monitor *monitor = must_alloc(sizeof *monitor);
    *monitor = (struct monitor){.changed = changed, .owner = owner};
    int fd = start(monitor);
    if (fd < 0) {
        monitor_destroy(monitor);
        errno = -fd;
        return NULL;
    }
    monitor->readable = must(event_new(base, fd, EV_READ | EV_PERSIST, on_readable, monitor));
    event_add(monitor->readable, NULL);
    return monitor;
}

void monitor_destroy(struct monitor *monitor)
{
    if (!monitor)
        return;
    if (monitor->readable)
        event_free(monitor->readable);
    sd_device_monitor_unref(monitor->devices);
    sd_event_unref(monitor->events);
    free(monitor);
}
