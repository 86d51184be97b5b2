/*
 * A 64-bit count made from the controller's 16 bits. Those fall back to 0 not only when they wrap,
 * but also some time after each new reset id or motor id, so a drop means what was last asked for.
 */
#pragma once

#include <stdbool.h>

#include "base/clock.h"

enum txc_counter_mode {
    COUNTER_PLAIN,   /* a drop is a wrap */
    COUNTER_KEEPING, /* a drop is a reset that no client asked for: the total goes on */
    COUNTER_ZEROING, /* a drop is a reset that a client asked for: the total starts again */
};

struct txc_counter {
    int64_t total;
    usec_t confirmed_at; /* when the controller first reported the present ids, or NEVER */
    uint16_t raw;
    uint8_t mode;
    uint8_t replies; /* since zeroing began, up to a bound */
    bool zeroed;
};

/* Takes a count that has nothing to do with the last. The total goes on from where it is. */
void txc_counter_rebase(struct txc_counter *counter, uint16_t raw);
void txc_counter_expect_reset(struct txc_counter *counter, enum txc_counter_mode mode);
/* `confirmed` says that the reply has the reset id and the motor id that are being sent. */
void txc_counter_update(struct txc_counter *counter, uint16_t raw, bool confirmed, usec_t now);
