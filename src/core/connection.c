#include "core/connection.h"

#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "drivers/control.h"

#define FIRST_BACKOFF MSEC(50)
#define LONGEST_BACKOFF SEC(1)

void connection_tell_clients(struct device *device)
{
    struct client *client;
    TAILQ_FOREACH(client, &device->hub->clients, entry) {
        if (client->wants_events)
            client->observer->device_changed(client, device);
    }
}

/* False if this cause has been told since the device went offline. */
static bool is_news(struct device *device, uintptr_t cause)
{
    for (size_t i = 0; i < COUNT_OF(device->causes_told); i++) {
        if (device->causes_told[i] == cause)
            return false;
    }
    memmove(device->causes_told + 1, device->causes_told,
            sizeof device->causes_told - sizeof cause);
    device->causes_told[0] = cause;
    return true;
}

static void set_state(struct device *device, enum device_state state, const char *reason,
                      uintptr_t cause)
{
    if (device->retiring)
        return;
    if (state != DEVICE_OFFLINE)
        memset(device->causes_told, 0, sizeof device->causes_told);
    device->state = state;
    text_format(device->reason, sizeof device->reason, "%s", reason);
    if (state == DEVICE_OFFLINE && !is_news(device, cause))
        return;
    log_at(state == DEVICE_OFFLINE ? LOG_WARNING : LOG_INFO, "%s: %s%s%s", device->config.name,
           device_state_names[state], reason[0] ? ": " : "", reason);
    device->hub->changes++;
    connection_tell_clients(device);
}

static void report_first_contact(struct device *device)
{
    const struct link *link = device->link;
    device->connections++;
    device->backoff = 0;
    if (!device_config_is_auto(&device->config))
        text_copy(device->unit, sizeof device->unit, link->identity);
    for (size_t i = 0; i < LINK_MAX_WARNINGS && link->warnings[i]; i++)
        log_warning("%s: %s", link->name, link->warnings[i]);
}

/* A device that is offline stays so while it tries again, so that its reason can be read. */
void connection_report(struct device *device)
{
    const struct link *link = device->link;
    if (link->state == LINK_DOWN) {
        trace_event(device, "lost: %.100s", link->reason);
        set_state(device, DEVICE_OFFLINE, link->reason, (uintptr_t)link->reason_format);
        return;
    }
    enum device_state state = link->state == LINK_ONLINE ? DEVICE_ONLINE : DEVICE_PAUSED;
    trace_event(device, "%s", device_state_names[state]);
    set_state(device, state, link->reason, 0);
    if (device->link_state == LINK_CONNECTING)
        report_first_contact(device);
}

/* After a reload, the port may still be in the hands of the device that this one replaces. */
static bool port_is_being_vacated(const struct device *device)
{
    const struct device *other;
    TAILQ_FOREACH(other, &device->hub->retiring, entry) {
        if (strcmp(other->path, device->path) == 0)
            return true;
    }
    return false;
}

static void open_port(struct device *device)
{
    device->attempted_at = device->hub->now;
    device->backoff = earlier(later(2 * device->backoff, FIRST_BACKOFF), LONGEST_BACKOFF);
    device->port_state = PORT_OPENING;
    device->hub->host->open(device);
}

static usec_t try_to_open(struct device *device)
{
    usec_t now = device->hub->now;
    if (now < device->attempted_at + device->backoff)
        return device->attempted_at + device->backoff;
    if (device_config_is_auto(&device->config)) {
        device->hub->port_requests += !device->wants_port;
        device->wants_port = true;
        return NEVER;
    }
    if (port_is_being_vacated(device))
        return now + FIRST_BACKOFF;
    open_port(device);
    return NEVER;
}

usec_t connection_tend(struct device *device)
{
    if (device->port_state == PORT_CLOSED && !device->retiring)
        return try_to_open(device);
    if (device->port_state == PORT_OPEN && device->link->state == LINK_DOWN) {
        if (device->backoff == 0) {
            device->attempted_at = device->hub->now;
            device->backoff = FIRST_BACKOFF;
        }
        device->port_state = PORT_CLOSING;
        device->hub->host->close(device);
    }
    return NEVER;
}

void device_port_opened(struct device *device, const char *usb_serial)
{
    struct link *link = device->link;
    device->hub->now = device->hub->host->clock(device->hub);
    device->port_state = PORT_OPEN;
    device_touch(device);
    if (device->retiring)
        return;
    text_format(link->usb_serial, sizeof link->usb_serial, "%s", usb_serial);
    link->stop_program = device->hub->estop.engaged || device->program.condemned;
    device->link_state = LINK_CONNECTING;
    trace_event(device, "opened");
    link_start(link, device->hub->now);
}

void device_port_failed(struct device *device, int cause, const char *reason)
{
    set_state(device, DEVICE_OFFLINE, reason, (uintptr_t)cause);
    device_port_closed(device);
}

void device_give_port(struct device *device, const char *path)
{
    text_copy(device->path, sizeof device->path, path);
    device->wants_port = false;
    open_port(device);
}

void device_lack_port(struct device *device, int cause, const char *reason)
{
    text_copy(device->path, sizeof device->path, device->config.port);
    set_state(device, DEVICE_OFFLINE, reason, (uintptr_t)cause);
}

void device_port_closed(struct device *device)
{
    device->port_state = PORT_CLOSED;
    device_touch(device);
}

void device_port_lost(struct device *device, const char *reason)
{
    if (device->link->state != LINK_DOWN)
        link_lose(device->link, "%s", reason);
    device_touch(device);
}

void device_receive(struct device *device, const uint8_t *bytes, size_t size)
{
    device->hub->now = device->hub->host->clock(device->hub);
    trace_received(device, bytes, size);
    link_receive(device->link, device->hub->now, bytes, size);
    device_touch(device);
}

void device_retry_now(struct device *device)
{
    if (device->link->state != LINK_DOWN)
        return;
    device->backoff = 0;
    device_touch(device);
}
