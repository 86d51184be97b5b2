/* Gives each device with `port = auto` the port of its unit, or a reason. */
#include "daemon/finder.h"

#include <string.h>

#include "base/text.h"
#include "core/device.h"

/* Negative, to stay apart from the errno of a port that fails. */
enum cause { NOTHING_THERE = -1, ONLY_OTHERS = -2, AMBIGUOUS = -3, FAULTY = -4 };

/* What is plugged in, as one device sees it. */
struct choice {
    struct candidate *own;
    int own_count;
    bool undecided;    /* a unit has yet to say who it is */
    const char *fault; /* of a unit that is or may be its own */
    char others[120];
};

/* A device keeps to the first unit that it had, so that its name never passes to another. */
static bool suits(const struct device *device, const struct candidate *candidate)
{
    const char *match = device->config.link.match;
    if (device->detected)
        return strcasecmp(device->unit, candidate_key(candidate)) == 0;
    return (!match[0] || candidate_is(candidate, match)) &&
           (!device->unit[0] || candidate_is(candidate, device->unit));
}

static void consider(const struct finder *finder, const struct device *device,
                     struct candidate *candidate, struct choice *choice)
{
    const char *fault = candidate_fault(finder, candidate);
    const struct device *holder = candidate_holder(finder, candidate);
    bool taken = holder && !holder->retiring;
    if (candidate->identified && (taken || !suits(device, candidate))) {
        char label[2 * LINK_NAME_SIZE + NAME_SIZE];
        text_format(label, sizeof label, "%s %s%s%s", candidate->identity.name,
                    candidate->identity.serial, taken ? " as " : "",
                    taken ? holder->config.name : "");
        text_list_add(choice->others, sizeof choice->others, text_trim(label));
    } else if (fault) {
        choice->fault = fault;
    } else if (!candidate->identified || !candidate->port.path[0] || candidate->probing || holder) {
        choice->undecided = true;
    } else {
        choice->own = candidate;
        choice->own_count++;
    }
}

static void explain(struct device *device, const struct choice *choice)
{
    const char *product = device->config.driver->product;
    const char *wanted = device->unit[0] ? device->unit : device->config.link.match;
    char reason[ERROR_MESSAGE_SIZE];
    enum cause cause = choice->own_count   ? AMBIGUOUS
                       : choice->fault     ? FAULTY
                       : choice->others[0] ? ONLY_OTHERS
                                           : NOTHING_THERE;
    if (cause == AMBIGUOUS)
        text_format(reason, sizeof reason,
                    "%d units could be this %s: unplug the others, or set match to its serial "
                    "number",
                    choice->own_count, product);
    else if (cause == FAULTY)
        text_copy(reason, sizeof reason, choice->fault);
    else if (cause == ONLY_OTHERS)
        text_format(reason, sizeof reason, "its unit \"%s\" is not found; USB has %s: plug it in%s",
                    wanted, choice->others,
                    device->detected  ? ""
                    : device->unit[0] ? ", or restart ftd to let another take its place"
                                      : ", or correct match");
    else
        text_format(reason, sizeof reason,
                    "its %s is not plugged in: connect it by USB and switch it on", product);
    device_lack_port(device, cause, reason);
}

static void serve(struct finder *finder, struct device *device)
{
    struct choice choice = {0};
    struct candidate *candidate;
    TAILQ_FOREACH(candidate, &finder->candidates, entry) {
        if (candidate->driver == device->config.driver && !candidate->named)
            consider(finder, device, candidate, &choice);
    }
    if (choice.own_count == 1 && (!choice.undecided || device->unit[0])) {
        choice.own->on_trial = true;
        text_copy(device->unit, sizeof device->unit, candidate_key(choice.own));
        device_give_port(device, choice.own->port.path);
    } else if (!choice.undecided) {
        explain(device, &choice);
    }
}

static bool is_sought(const struct finder *finder, const struct driver *driver)
{
    const struct device *device;
    TAILQ_FOREACH(device, &finder->hub->devices, entry) {
        if (device->wants_port && device->config.driver == driver)
            return true;
    }
    return finder->autodetect;
}

/* True if there is nothing more to find out about it. */
static bool investigate(struct finder *finder, struct candidate *candidate)
{
    if (candidate->named)
        return true;
    if (candidate_holder(finder, candidate))
        return !candidate->on_trial || candidate->port.kind->serial_is_unique;
    if (!is_sought(finder, candidate->driver))
        return true;
    bool known = candidate->port.kind->serial_is_unique ||
                 (candidate->identified && candidate->identity.serial[0]);
    if (!known && candidate->port.path[0] && !candidate->probing &&
        finder->hub->now >= candidate->probe_at) {
        candidate->probing = true;
        finder->probe(finder, &candidate->port);
    }
    return known && candidate->port.path[0];
}

bool finder_review(struct finder *finder, const struct sighting *sighting)
{
    struct candidate *candidate;
    struct device *device;
    bool settled = true;
    candidates_update(finder, sighting);
    autodetect_review(finder);
    hub_settle(finder->hub); /* so that new devices ask for their ports */
    TAILQ_FOREACH(device, &finder->hub->devices, entry) {
        if (device->wants_port)
            serve(finder, device);
        settled &= !device->wants_port;
    }
    TAILQ_FOREACH(candidate, &finder->candidates, entry)
        settled &= investigate(finder, candidate);
    return settled;
}
