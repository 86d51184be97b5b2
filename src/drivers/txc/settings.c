/* Brings changed modes to the units, and waits for their inputs to settle. */
#include <string.h>

#include "drivers/txc/state.h"

/* After any configuration an input reads 0 until it has been measured, which takes about 0.3 s. */
#define SETTLING_TIME MSEC(400)

static void mark_unwritten(struct txc *txc, int number)
{
    struct txc_unit *unit = &txc->units[number];
    unit->wanted = txc_wanted_config(txc->link, number);
    unit->settings_serial = txc->link->settings_serial;
    unit->unwritten = true;
    unit->being_written = false; /* a receipt that is on its way is for older settings */
    unit->settled_at = NEVER;
    for (int i = 0; i < TXC_MOTORS; i++) {
        if (unit->wanted.counts_falling[i] != unit->written.counts_falling[i])
            unit->changed_edges |= 1 << i;
    }
    txc_hide_settling_inputs(txc, number);
}

void txc_settings_forget(struct txc *txc, int unit)
{
    mark_unwritten(txc, unit);
    txc->settling = true;
}

static bool has_changed(const struct txc *txc, int number)
{
    const struct txc_unit *unit = &txc->units[number];
    for (int offset = TXC_I1; offset < TXC_CHANNELS; offset++) {
        if (txc->link->channels[txc_channel(number, offset)].serial > unit->settings_serial)
            return true;
    }
    struct x1_config config = txc_wanted_config(txc->link, number);
    return memcmp(&config, &unit->wanted, sizeof config) != 0;
}

/* A unit that is still joining serves nothing, so nobody need wait for it. */
static bool all_settled(const struct txc *txc)
{
    for (const struct txc_unit *unit = txc->units; unit < txc->units + TXC_UNITS; unit++) {
        if (unit->phase == UNIT_READY && txc->link->asked_at < unit->settled_at)
            return false;
    }
    return true;
}

void txc_settings_advance(struct txc *txc)
{
    if (txc->settings_serial != txc->link->settings_serial) {
        txc->settings_serial = txc->link->settings_serial;
        txc->settling = true;
        for (int unit = 0; unit < TXC_UNITS; unit++) {
            if (txc->units[unit].phase != UNIT_ABSENT && has_changed(txc, unit))
                mark_unwritten(txc, unit);
        }
    }
    if (txc->settling && txc->units[0].phase == UNIT_READY && all_settled(txc)) {
        txc->settling = false;
        link_settle(txc->link, txc->settings_serial);
    }
}

bool txc_send_settings(struct txc *txc)
{
    struct x1_request request;
    x1_begin(&request, X1_CONFIGURE);
    for (int number = 0; number < txc->units_end; number++) {
        struct txc_unit *unit = &txc->units[number];
        unit->being_written = unit->phase != UNIT_ABSENT && unit->unwritten;
        if (unit->being_written)
            x1_add_config(&request, number, &unit->wanted);
    }
    if (request.count > 0)
        txc_send(txc, &request);
    return request.count > 0;
}

bool txc_take_settings_receipt(struct txc *txc, const struct x1_frame *frame)
{
    if (!x1_has_areas(frame, 0) || (txc->units[0].being_written && !x1_find_area(frame, 0, 0)))
        return false;
    for (int number = 0; number < txc->units_end; number++) {
        struct txc_unit *unit = &txc->units[number];
        if (!unit->being_written)
            continue;
        unit->being_written = false;
        if (!x1_find_area(frame, number, 0)) {
            txc_unit_drop(txc, number);
            continue;
        }
        unit->written = unit->wanted;
        unit->unwritten = false;
        unit->settled_at = txc->link->now + SETTLING_TIME;
    }
    return true;
}
