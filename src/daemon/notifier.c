/*
 * sd_notify() blocks while the manager is not reading, so each notice is an errand. One is out at a
 * time, and what comes up meanwhile is merged into the next.
 */
#include "daemon/notifier.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "base/memory.h"
#include "base/text.h"
#include "core/device.h"

enum news {
    NEWS_RELOADING = 1 << 0,
    NEWS_READY = 1 << 1,
    NEWS_STOPPING = 1 << 2,
    NEWS_ALIVE = 1 << 3,
    NEWS_NEEDS_TIME = 1 << 4,
    NEWS_STATUS = 1 << 5,
};

enum { STATUS_SIZE = 400, NAMES_SIZE = 200, PINGS_PER_LIMIT = 3 };

struct notice {
    struct errand errand;
    struct notifier *notifier;
    char text[STATUS_SIZE + 100];
};

static void on_watchdog(struct timer *timer)
{
    struct notifier *notifier = CONTAINER_OF(timer, struct notifier, watchdog);
    struct hub *hub = notifier->loop->hub;
    notifier->due |= NEWS_ALIVE;
    timers_set(&hub->timers, timer, hub->now + notifier->watchdog_interval);
}

void notifier_start(struct notifier *notifier, struct loop *loop)
{
    uint64_t limit;
    *notifier = (struct notifier){loop, getenv("NOTIFY_SOCKET") != NULL, NEWS_READY | NEWS_STATUS,
                                  .watchdog.fire = on_watchdog};
    if (notifier->wanted && sd_watchdog_enabled(0, &limit) > 0) {
        notifier->watchdog_interval = later((usec_t)(limit / PINGS_PER_LIMIT), MSEC(1));
        on_watchdog(&notifier->watchdog);
    }
    notifier_tend(notifier);
}

/* A notice that is still out is left to the end of the process. */
void notifier_finish(struct notifier *notifier)
{
    timers_set(&notifier->loop->hub->timers, &notifier->watchdog, NEVER);
}

void notifier_reloaded(struct notifier *notifier, bool failed)
{
    notifier->reload_failed = failed;
    notifier->due |= NEWS_RELOADING | NEWS_READY | NEWS_STATUS;
}

void notifier_stopping(struct notifier *notifier)
{
    notifier->due = NEWS_STOPPING | NEWS_STATUS;
}

void notifier_ask_for_time(struct notifier *notifier)
{
    notifier->due |= NEWS_NEEDS_TIME;
}

static void describe(const struct notifier *notifier, char status[STATUS_SIZE])
{
    const struct hub *hub = notifier->loop->hub;
    const struct device *device;
    char others[NAMES_SIZE] = "", item[NAME_SIZE + 16];
    int count = 0, online = 0;
    TAILQ_FOREACH(device, &hub->devices, entry) {
        count++;
        online += device->state == DEVICE_ONLINE;
        text_format(item, sizeof item, "%s is %s", device->config.name,
                    device_state_names[device->state]);
        if (device->state != DEVICE_ONLINE)
            text_list_add(others, sizeof others, item);
    }
    if (hub->shutting_down)
        text_copy(status, STATUS_SIZE, "Stopping");
    else
        text_format(status, STATUS_SIZE, "%s%d of %d devices online%s%s%s",
                    hub->estop.engaged ? "EMERGENCY STOP; " : "", online, count,
                    others[0] ? "; " : "", others,
                    notifier->reload_failed ? "; the last reload failed" : "");
}

static void compose(struct notifier *notifier, struct notice *notice)
{
    unsigned due = notifier->due;
    /* Alone, because in one notice with READY=1 it would be overruled. */
    if (due & NEWS_RELOADING) {
        notifier->due &= ~(unsigned)NEWS_RELOADING;
        snprintf(notice->text, sizeof notice->text, "RELOADING=1\nMONOTONIC_USEC=%jd\n",
                 (intmax_t)notifier->loop->hub->now);
        return;
    }
    char status[STATUS_SIZE];
    describe(notifier, status);
    snprintf(notice->text, sizeof notice->text, "%s%s%s%sSTATUS=%s\n",
             due & NEWS_READY ? "READY=1\n" : "", due & NEWS_STOPPING ? "STOPPING=1\n" : "",
             due & NEWS_ALIVE ? "WATCHDOG=1\n" : "",
             due & NEWS_NEEDS_TIME ? "EXTEND_TIMEOUT_USEC=10000000\n" : "", status);
    notifier->due = 0;
}

static void send_off_the_loop(struct errand *errand)
{
    sd_notify(0, CONTAINER_OF(errand, struct notice, errand)->text);
}

static void on_sent(struct errand *errand)
{
    struct notice *notice = CONTAINER_OF(errand, struct notice, errand);
    notice->notifier->sending = NULL;
    free(notice);
}

void notifier_tend(struct notifier *notifier)
{
    uint64_t changes = notifier->loop->hub->changes;
    if (!notifier->wanted || notifier->sending ||
        (!notifier->due && notifier->changes_told == changes))
        return;
    struct notice *notice = notifier->sending = must_alloc(sizeof *notice);
    *notice = (struct notice){{send_off_the_loop, on_sent}, notifier};
    compose(notifier, notice);
    notifier->changes_told = changes;
    errand_start(notifier->loop->errands, &notice->errand);
}
