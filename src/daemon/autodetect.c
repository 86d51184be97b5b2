/*
 * Makes a device of each unit that the configuration has no claim on. In doubt a unit is left
 * alone, because a detected device would drive it without its limits and interlocks.
 */
#include <ctype.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "core/device.h"
#include "daemon/finder.h"
#include "drivers/control.h"

static bool has_claim(const struct device *device, const struct candidate *candidate)
{
    const char *match = device->config.link.match;
    if (device->detected || device->config.driver != candidate->driver)
        return false;
    if (candidate_is(candidate, match) || (!match[0] && device_config_is_auto(&device->config)))
        return true;
    if (device->state == DEVICE_ONLINE || device->state == DEVICE_PAUSED)
        return false;
    /* Its unit may be back under another path; or be this one, which gave no serial number. */
    return candidate_is(candidate, device->unit) ||
           (match[0] && !candidate->identity.serial[0] && !candidate->port.kind->serial_is_unique);
}

static const struct device *find_claimant(const struct hub *hub, const struct candidate *candidate)
{
    const struct device *device;
    TAILQ_FOREACH(device, &hub->devices, entry) {
        if (has_claim(device, candidate))
            break;
    }
    return device;
}

static struct device *find_detected(const struct hub *hub, const struct candidate *candidate)
{
    struct device *device;
    TAILQ_FOREACH(device, &hub->devices, entry) {
        if (device->detected && device->config.driver == candidate->driver &&
            strcasecmp(device->unit, candidate_key(candidate)) == 0)
            break;
    }
    return device;
}

/* From the serial number: names are changed by users, and two from the factory can be equal. */
static void name_after(const struct candidate *candidate, char name[NAME_SIZE])
{
    const char *key = candidate_key(candidate);
    text_format(name, NAME_SIZE, "%s%s%s", candidate->driver->name, key[0] ? "-" : "", key);
    for (char *at = name; *at; at++) {
        if (!isalnum((unsigned char)*at) && *at != '_')
            *at = '-';
    }
}

static size_t count_devices(const struct hub *hub)
{
    size_t count = 0;
    const struct device *device;
    TAILQ_FOREACH(device, &hub->devices, entry)
        count++;
    return count;
}

static void add(struct hub *hub, struct candidate *candidate)
{
    struct device_config config = {.port = PORT_AUTO,
                                   .driver = candidate->driver,
                                   .link = link_default_settings(candidate->driver),
                                   .ttl = candidate->driver->ttl};
    name_after(candidate, config.name);
    text_copy(config.link.match, sizeof config.link.match, candidate_key(candidate));
    if (hub_find_device(hub, config.name, NULL)) {
        candidate_remark(candidate, "left alone, since another device has its name", config.name);
    } else if (count_devices(hub) >= MAX_DEVICES) {
        candidate_remark(candidate, "left alone, since there are too many devices", config.name);
    } else {
        log_info("%s: detected a %s%s%s", config.name, candidate->driver->product,
                 candidate->identity.name[0] ? " called " : "", candidate->identity.name);
        struct device *device = hub_add_detected(hub, &config);
        text_copy(device->unit, sizeof device->unit, candidate_key(candidate));
    }
}

static void review_unit(struct finder *finder, struct candidate *candidate)
{
    struct hub *hub = finder->hub;
    const struct device *claimant = find_claimant(hub, candidate);
    struct device *detected = find_detected(hub, candidate);
    bool held = candidate_holder(finder, candidate) != NULL;
    if (!claimant && !candidate->named) {
        if (!detected && !held && (candidate->port.path[0] || candidate_fault(finder, candidate)))
            add(hub, candidate);
    } else if (detected) {
        hub_remove_detected(hub, detected);
    } else if (!candidate->named && !held &&
               (device_is_online(claimant) || !device_config_is_auto(&claimant->config))) {
        candidate_remark(candidate, "a controller is left alone, since it could be this device's",
                         claimant->config.name);
    }
}

void autodetect_review(struct finder *finder)
{
    struct device *device, *next;
    struct candidate *candidate;
    if (!finder->autodetect) {
        TAILQ_FOREACH_SAFE(device, &finder->hub->devices, entry, next) {
            if (device->detected)
                hub_remove_detected(finder->hub, device);
        }
        return;
    }
    TAILQ_FOREACH(candidate, &finder->candidates, entry) {
        const char *fault = candidate_fault(finder, candidate);
        if (candidate->identified)
            review_unit(finder, candidate);
        else if (fault && !candidate->named)
            candidate_remark(candidate, "cannot identify a controller", fault);
    }
}
