/* The finder on the real machine: when to look at USB, and the errands that do it. */
#pragma once

#include "core/loop.h"
#include "daemon/finder.h"

/* Embed it. */
struct hotplug {
    struct loop *loop;
    struct finder finder;
    struct monitor *monitor; /* NULL if there can be no news */
    struct timer timer;
    uint64_t requests_seen; /* as hub->port_requests */
    bool due;               /* something has happened since the last scan began */
    bool scanning;
    int probes;
};

void hotplug_start(struct hotplug *hotplug, struct loop *loop);
/* Errands still out are left to the end of the process. */
void hotplug_finish(struct hotplug *hotplug);
/* Call it after each hub_apply(). */
void hotplug_configure(struct hotplug *hotplug, bool autodetect);
/* Starts a scan if one is due. Call it on every turn of the loop. */
void hotplug_tend(struct hotplug *hotplug);
bool hotplug_is_idle(const struct hotplug *hotplug);
