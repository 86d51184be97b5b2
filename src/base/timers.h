/*
 * Deadlines in a heap, fired by whoever supplies the time. Unlike libevent's timers they run in
 * virtual time too, and take absolute times, so a cycle cannot drift.
 */
#pragma once

#include <stddef.h>

#include "base/clock.h"

/* Embed it, zeroed but for `fire`, and find the owner with CONTAINER_OF(). */
struct timer {
    void (*fire)(struct timer *timer);
    usec_t due;
    size_t slot; /* in the heap, from 1; 0 while idle */
};

/* The time is repeated here, so that sifting reads nothing but the heap. */
struct timer_slot {
    usec_t due;
    struct timer *timer;
};

struct timers {
    struct timer_slot *heap;
    size_t count, capacity;
};

/* Starts or moves a timer. NEVER stops it, as it must be before it is freed. */
void timers_set(struct timers *timers, struct timer *timer, usec_t due);
usec_t timers_next(const struct timers *timers);
/* Fires, earliest first, all that are due. */
void timers_run(struct timers *timers, usec_t now);
void timers_finish(struct timers *timers);
