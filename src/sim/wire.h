/* One direction of a cable: bytes take their time on it, and may be damaged. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/clock.h"

enum fault_kind {
    /* At `offset`, counted in bytes from the next one that is sent. */
    FAULT_LOSE,   /* `count` bytes */
    FAULT_EXTRA,  /* `count` bytes of `value` follow at once when `offset` bytes have passed */
    FAULT_CHANGE, /* `count` bytes become `value` */
    FAULT_FLIP,   /* the bits of `value` flip in `count` bytes */
    FAULT_DOUBLE, /* `count` bytes each come twice */
    FAULT_LATE,   /* the byte, and so all behind it, waits for `duration` */
    /* For `duration`, or until cleared if that is 0. */
    FAULT_SILENCE,
    FAULT_NOISE, /* random bytes take the place of all others */
    FAULT_UNPLUG,
    /* At once. */
    FAULT_RESET, /* as when the power comes back */
    FAULT_PLUG,
    FAULT_CLEAR, /* ends every fault, and plugs the cable in */
};

enum fault_direction { TO_HOST = 1 << 0, TO_CONTROLLER = 1 << 1, BOTH_WAYS = 3 };

struct fault {
    enum fault_kind kind;
    enum fault_direction direction; /* if 0: both ways for silence, else to the host */
    uint64_t offset;
    unsigned count; /* if 0: 1 */
    uint8_t value;
    usec_t duration;
};

enum { WIRE_MAX_FAULTS = 32 };

struct wire_byte {
    usec_t sent_at; /* when it was handed to the wire */
    usec_t due;
    uint8_t value;
    bool last; /* of a write, or of a piece */
};

/* Starts zeroed. */
struct wire {
    int baud; /* 0: bytes take no time */
    usec_t latency;
    size_t piece; /* bytes that are held back to arrive together; 0 holds none back */
    bool garbled; /* the two ends disagree on the speed */

    struct wire_byte *queue; /* a ring */
    size_t capacity, head, count;
    size_t open;        /* bytes at the tail that belong to no finished piece */
    int64_t free_at_ns; /* when the last byte will have left; finer, so that errors do not add up */

    uint64_t passed;
    struct fault faults[WIRE_MAX_FAULTS]; /* whose offsets are values of `passed` */
    size_t fault_count;
    usec_t silent_until, noisy_until, next_noise;
    uint32_t random;
};

void wire_finish(struct wire *wire);
void wire_put(struct wire *wire, usec_t now, const uint8_t *bytes, size_t size);
/* Drops the bytes on their way. */
void wire_flush(struct wire *wire);
/* When the last byte will have left the sender. */
usec_t wire_free_at(const struct wire *wire);

struct wire_byte wire_pop(struct wire *wire);
/* When the next byte arrives, and the next one that is `last`; or NEVER. */
usec_t wire_byte_due(const struct wire *wire);
usec_t wire_write_due(const struct wire *wire);

/* Takes the kinds up to FAULT_NOISE. False if too many faults are waiting already. */
bool wire_add_fault(struct wire *wire, usec_t now, const struct fault *fault);
void wire_clear_faults(struct wire *wire);
/* When wire_make_noise() has a byte to add, or NEVER. */
usec_t wire_noise_due(const struct wire *wire);
void wire_make_noise(struct wire *wire, usec_t now);

/* The end of a fault that lasts. */
static inline usec_t fault_end(const struct fault *fault, usec_t now)
{
    return fault->duration == 0 || fault->duration == NEVER ? NEVER : now + fault->duration;
}
