/* What the service manager is told: readiness, a status line, and that the loop still turns. */
#pragma once

#include "core/loop.h"

/* Embed it. Without $NOTIFY_SOCKET it does nothing. */
struct notifier {
    struct loop *loop;
    bool wanted;
    unsigned due;          /* kinds of news that have yet to be sent */
    uint64_t changes_told; /* as hub->changes */
    bool reload_failed;
    struct timer watchdog;
    usec_t watchdog_interval;
    struct notice *sending; /* the one on its way, or NULL */
};

/* Says that the daemon is ready. */
void notifier_start(struct notifier *notifier, struct loop *loop);
void notifier_finish(struct notifier *notifier);

void notifier_reloaded(struct notifier *notifier, bool failed);
void notifier_stopping(struct notifier *notifier);
/* Asks not to be killed yet, for being slow to stop. */
void notifier_ask_for_time(struct notifier *notifier);

/* Sends what is due. Call it on every turn of the loop. */
void notifier_tend(struct notifier *notifier);
