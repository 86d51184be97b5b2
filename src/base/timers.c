#include "base/timers.h"

#include <stdlib.h>

#include "base/memory.h"

static void place(struct timers *timers, struct timer_slot entry, size_t slot)
{
    timers->heap[slot] = entry;
    entry.timer->slot = slot;
}

/* Moves `entry` from the hole at `slot` to where it belongs. */
static void sift(struct timers *timers, struct timer_slot entry, size_t slot)
{
    const struct timer_slot *heap = timers->heap;
    for (; slot > 1 && heap[slot / 2].due > entry.due; slot /= 2)
        place(timers, heap[slot / 2], slot);
    for (size_t child; (child = slot * 2) <= timers->count; slot = child) {
        if (child < timers->count && heap[child + 1].due < heap[child].due)
            child++;
        if (heap[child].due >= entry.due)
            break;
        place(timers, heap[child], slot);
    }
    place(timers, entry, slot);
}

static void stop(struct timers *timers, struct timer *timer)
{
    struct timer_slot last = timers->heap[timers->count--];
    if (last.timer != timer)
        sift(timers, last, timer->slot);
    timer->slot = 0;
}

static size_t new_slot(struct timers *timers)
{
    if (timers->count + 1 >= timers->capacity) {
        timers->capacity = timers->capacity ? timers->capacity * 2 : 64;
        timers->heap = must_resize(timers->heap, timers->capacity, sizeof *timers->heap);
    }
    return ++timers->count;
}

void timers_set(struct timers *timers, struct timer *timer, usec_t due)
{
    if (timer->slot && timer->due == due)
        return;
    timer->due = due;
    if (due != NEVER)
        sift(timers, (struct timer_slot){due, timer}, timer->slot ? timer->slot : new_slot(timers));
    else if (timer->slot)
        stop(timers, timer);
}

usec_t timers_next(const struct timers *timers)
{
    return timers->count ? timers->heap[1].due : NEVER;
}

void timers_run(struct timers *timers, usec_t now)
{
    while (timers->count && timers->heap[1].due <= now) {
        struct timer *timer = timers->heap[1].timer;
        stop(timers, timer);
        timer->fire(timer);
    }
}

void timers_finish(struct timers *timers)
{
    free(timers->heap);
    *timers = (struct timers){0};
}
