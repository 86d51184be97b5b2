#include "drivers/txc/counter.h"

/* The zeroed value lags its confirmation by one of the controller's 10 ms rounds. */
#define ZERO_LAG MSEC(15)
/* For that long after the confirmation, a drop is still put down to the reset. */
#define RESET_MARGIN MSEC(200)

/* A move is confirmed only at its end, and a small count can be reset without a visible drop. */
enum { REPLIES_UNTIL_ZEROED = 10 };

void txc_counter_rebase(struct txc_counter *counter, uint16_t raw)
{
    *counter = (struct txc_counter){.total = counter->total, .raw = raw};
}

void txc_counter_expect_reset(struct txc_counter *counter, enum txc_counter_mode mode)
{
    counter->mode = mode;
    counter->confirmed_at = NEVER;
    counter->replies = 0;
    counter->zeroed = counter->raw == 0;
}

static void follow_zeroing(struct txc_counter *counter, uint16_t raw, usec_t confirmed_for)
{
    if (confirmed_for >= ZERO_LAG)
        counter->mode = COUNTER_KEEPING;
    if (!counter->zeroed)
        counter->zeroed = raw < counter->raw || counter->mode == COUNTER_KEEPING ||
                          ++counter->replies == REPLIES_UNTIL_ZEROED;
    counter->total = counter->zeroed ? raw : 0;
}

void txc_counter_update(struct txc_counter *counter, uint16_t raw, bool confirmed, usec_t now)
{
    counter->confirmed_at = confirmed ? earlier(counter->confirmed_at, now) : NEVER;
    usec_t confirmed_for = confirmed ? now - counter->confirmed_at : 0;

    if (counter->mode == COUNTER_ZEROING)
        follow_zeroing(counter, raw, confirmed_for);
    else if (counter->mode == COUNTER_KEEPING && raw < counter->raw)
        counter->total += raw;
    else
        counter->total += (uint16_t)(raw - counter->raw);
    counter->raw = raw;
    if (confirmed_for >= RESET_MARGIN)
        counter->mode = COUNTER_PLAIN;
}
