/* The latest things that happened at a controller, oldest first, in bounded space. */
#pragma once

#include "base/clock.h"
#include "sim/slot.h"

/* One write of the host as the controller received it, one change of an output, or one reply. */
struct record {
    uint64_t seq;   /* from 1, over all histories of a unit */
    usec_t sent_at; /* when the host's bytes were handed to the wire; 0 if none caused a change */
    usec_t time;    /* when the last of them reached the controller, or the output changed */
    uint8_t *bytes;
    size_t size, room;
    const struct slot *output;
    int64_t value;
};

/* Starts zeroed. */
struct history {
    struct record *records; /* a ring */
    size_t capacity, head, count;
    uint64_t forgotten; /* the seq of the newest record that had to go */
};

void history_finish(struct history *history);
/* Returns the record to fill in, which is an old one once there are `limit`. */
struct record *history_add(struct history *history, size_t limit);
const struct record *history_at(const struct history *history, size_t place);
void record_append(struct record *record, uint8_t byte);
