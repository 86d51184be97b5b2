/* What is known about each controller that is plugged in, for as long as it stays so. */
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "core/device.h"
#include "daemon/finder.h"

/* A tty follows its USB device by a moment, in which its lack is no fault. */
#define TIME_FOR_A_TTY SEC(2)
/* Under a second, so that the scan of each second finds a failed probe due. */
#define PROBE_INTERVAL MSEC(500)

static struct candidate *find(const struct candidate_list *list, const struct usb_port *port)
{
    struct candidate *candidate;
    TAILQ_FOREACH(candidate, list, entry) {
        if (candidate->port.kind == port->kind && strcmp(candidate->port.plug, port->plug) == 0 &&
            strcmp(candidate->port.path, port->path) == 0)
            break;
    }
    return candidate;
}

static struct candidate *create(const struct usb_port *port, usec_t now)
{
    struct candidate *candidate = must_alloc(sizeof *candidate);
    candidate->port = *port;
    candidate->driver = driver_named(port->kind->driver);
    candidate->seen_since = now;
    candidate->identified = port->kind->serial_is_unique;
    if (candidate->identified)
        text_copy(candidate->identity.serial, sizeof candidate->identity.serial, port->serial);
    return candidate;
}

static void forget_all(struct candidate_list *list)
{
    for (struct candidate *candidate; (candidate = TAILQ_FIRST(list));) {
        TAILQ_REMOVE(list, candidate, entry);
        free(candidate);
    }
}

/* A unit can be renamed while we have it; and one that a device did not take is asked again. */
static void follow_holder(const struct finder *finder, struct candidate *candidate)
{
    const struct device *holder = candidate_holder(finder, candidate);
    if (candidate->port.kind->serial_is_unique)
        return;
    if (holder && device_is_online(holder)) {
        candidate->on_trial = false;
        text_copy(candidate->identity.name, sizeof candidate->identity.name,
                  link_get_info(holder->link, "name"));
    } else if (!holder && candidate->on_trial) {
        candidate->on_trial = candidate->identified = false;
    }
}

void candidates_update(struct finder *finder, const struct sighting *sighting)
{
    struct candidate_list before = TAILQ_HEAD_INITIALIZER(before);
    TAILQ_CONCAT(&before, &finder->candidates, entry);
    for (size_t i = 0; i < sighting->ports.count; i++) {
        struct candidate *candidate = find(&before, &sighting->ports.items[i]);
        if (candidate)
            TAILQ_REMOVE(&before, candidate, entry);
        else
            candidate = create(&sighting->ports.items[i], finder->hub->now);
        TAILQ_INSERT_TAIL(&finder->candidates, candidate, entry);
        candidate->named = sighting->named[i];
        follow_holder(finder, candidate);
    }
    forget_all(&before);
}

void finder_init(struct finder *finder, struct hub *hub,
                 void (*probe)(struct finder *finder, const struct usb_port *port))
{
    *finder = (struct finder){.hub = hub, .probe = probe};
    TAILQ_INIT(&finder->candidates);
}

void finder_finish(struct finder *finder)
{
    forget_all(&finder->candidates);
}

void finder_probed(struct finder *finder, const struct usb_port *port,
                   const struct identity *identity)
{
    struct candidate *candidate = find(&finder->candidates, port);
    if (!candidate)
        return;
    candidate->probing = false;
    candidate->probe_at = finder->hub->now + PROBE_INTERVAL;
    candidate->identity = *identity;
    candidate->identified = !identity->failure[0];
}

static const struct device *holder_among(const struct device_list *devices, const char *path)
{
    const struct device *device;
    TAILQ_FOREACH(device, devices, entry) {
        if (device->port_state != PORT_CLOSED && strcmp(device->path, path) == 0)
            break;
    }
    return device;
}

const struct device *candidate_holder(const struct finder *finder,
                                      const struct candidate *candidate)
{
    const struct device *device = holder_among(&finder->hub->devices, candidate->port.path);
    return device ? device : holder_among(&finder->hub->retiring, candidate->port.path);
}

const char *candidate_key(const struct candidate *candidate)
{
    return candidate->identity.serial[0] ? candidate->identity.serial : candidate->identity.name;
}

bool candidate_is(const struct candidate *candidate, const char *text)
{
    return text[0] && (strcasecmp(candidate->identity.name, text) == 0 ||
                       strcasecmp(candidate->identity.serial, text) == 0);
}

const char *candidate_fault(const struct finder *finder, const struct candidate *candidate)
{
    if (!candidate->port.path[0] && finder->hub->now >= candidate->seen_since + TIME_FOR_A_TTY)
        return candidate->port.kind->no_tty;
    return candidate->identity.failure[0] ? candidate->identity.failure : NULL;
}

void candidate_remark(struct candidate *candidate, const char *kind, const char *text)
{
    if (candidate->remark != kind)
        log_warning("%s: %s", kind, text);
    candidate->remark = kind;
}
