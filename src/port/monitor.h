/* udev's news of ttys and USB devices. Without udev it starts just as well, and hears nothing. */
#pragma once

#include <event2/event.h>

struct monitor;

/* `changed` runs on the loop. NULL with errno if there can be no news. */
struct monitor *monitor_create(struct event_base *base, void (*changed)(void *owner), void *owner);
/* Takes NULL too. */
void monitor_destroy(struct monitor *monitor);
