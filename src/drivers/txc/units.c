/* The controller and its extensions: how each joins the cycle, and how an extension leaves it. */
#include <string.h>

#include "drivers/txc/state.h"

#define ID_PATIENCE MSEC(500)
/* Nothing but the state is sure to show that an extension has gone, and its readings with it. */
#define STATE_INTERVAL SEC(1)
#define STATE_INTERVAL_WITH_EXTENSIONS MSEC(100)

enum { ID_SKIP = 16, LAST_MAJOR = 1, LAST_MINOR = 30 };

void txc_unit_join(struct txc *txc, int number)
{
    struct txc_unit *unit = &txc->units[number];
    if (number >= txc->units_end)
        txc->units_end = number + 1;
    unit->phase = UNIT_JOINING;
    unit->sent = (struct x1_ids){0};
    unit->ids_due = NEVER;
    txc_settings_forget(txc, number);
}

void txc_units_rejoin(struct txc *txc)
{
    for (int unit = 0; unit < TXC_UNITS; unit++) {
        if (txc->units[unit].phase != UNIT_ABSENT)
            txc_unit_join(txc, unit);
    }
}

void txc_unit_drop(struct txc *txc, int number)
{
    txc->units[number].phase = UNIT_ABSENT;
    txc->units[number].being_written = false;
    link_set_unit_present(txc->link, number, false);
    link_forget_info(txc->link, number);
}

/*
 * A unit first reports the ids of its last session, which could pass for a confirmation, and may
 * be running a move with a later one. Ids well past those are new to it whether it looks for a
 * different id or for a greater one; they also end any such move.
 */
static void choose_ids(struct txc *txc, struct txc_unit *unit)
{
    for (int i = 0; i < TXC_MOTORS; i++) {
        unit->sent.reset[i] = unit->reported.reset[i] + ID_SKIP;
        unit->sent.motor[i] = unit->reported.motor[i] + ID_SKIP;
    }
    unit->ids_due = txc->link->now + ID_PATIENCE;
}

static bool ids_have_settled(struct txc *txc, const struct txc_unit *unit)
{
    if (memcmp(&unit->sent, &unit->reported, sizeof unit->sent) == 0)
        return true;
    if (txc->exchange.asked_at < unit->ids_due)
        return false;
    link_warn(txc->link, "the controller does not confirm command ids, so moves and counter resets "
                         "will time out: switch it off and on");
    return true;
}

bool txc_unit_has_forgotten(const struct txc_unit *unit, const struct x1_inputs *inputs)
{
    for (int i = 0; i < TXC_MOTORS && unit->phase == UNIT_READY; i++) {
        uint16_t was_behind = unit->sent.reset[i] - unit->reported.reset[i];
        if ((uint16_t)(unit->sent.reset[i] - inputs->ids.reset[i]) > was_behind)
            return true;
    }
    return false;
}

void txc_unit_follow(struct txc *txc, int number, const struct x1_inputs *inputs)
{
    struct txc_unit *unit = &txc->units[number];
    unit->reported = inputs->ids;
    if (unit->ids_due == NEVER)
        choose_ids(txc, unit);
    for (int i = 0; i < TXC_MOTORS; i++) {
        bool confirmed = unit->sent.reset[i] == inputs->ids.reset[i] &&
                         unit->sent.motor[i] == inputs->ids.motor[i];
        if (unit->phase == UNIT_READY)
            txc_counter_update(&unit->counters[i], inputs->counts[i], confirmed, txc->link->now);
        else
            txc_counter_rebase(&unit->counters[i], inputs->counts[i]);
    }
    if (unit->phase == UNIT_JOINING && !unit->lacks_info &&
        txc->exchange.asked_at >= unit->settled_at && ids_have_settled(txc, unit)) {
        unit->phase = UNIT_READY;
        link_set_unit_present(txc->link, number, true);
    }
}

bool txc_units_ready(const struct txc *txc)
{
    for (int unit = 0; unit < TXC_UNITS; unit++) {
        if (txc->units[unit].phase == UNIT_JOINING)
            return false;
    }
    return true;
}

bool txc_has_extensions(const struct txc *txc)
{
    for (int unit = 1; unit < txc->units_end; unit++) {
        if (txc->units[unit].phase != UNIT_ABSENT)
            return true;
    }
    return false;
}

static void follow_extensions(struct txc *txc, const struct x1_state *state)
{
    for (int number = 1; number < TXC_UNITS; number++) {
        struct txc_unit *unit = &txc->units[number];
        if (state->online[number] && unit->phase == UNIT_ABSENT) {
            txc_unit_join(txc, number);
            unit->lacks_info = true;
        } else if (!state->online[number] && unit->phase != UNIT_ABSENT) {
            txc_unit_drop(txc, number);
            /* That may be why requests went unanswered. */
            memset(txc->misses, 0, sizeof txc->misses);
        }
    }
}

bool txc_take_state(struct txc *txc, const struct x1_frame *frame)
{
    struct link *link = txc->link;
    const uint8_t *body = x1_find_area(frame, 0, X1_STATE_SIZE);
    if (body && !txc->drivable && frame->count == 1 && !x1_has_areas(frame, X1_STATE_SIZE))
        link_lose(link,
                  "its firmware %d.%02d has the layouts of 2009, which ftd cannot drive: update it "
                  "to %d.%02d with ROBO Pro",
                  txc->info.major, txc->info.minor, LAST_MAJOR, LAST_MINOR);
    if (!body || !x1_has_areas(frame, X1_STATE_SIZE))
        return false;
    struct x1_state state;
    x1_read_state(body, &state);
    txc->drivable = true;
    txc->state_is_suspect = false;
    follow_extensions(txc, &state);
    txc_take_bt_state(txc, &state);
    /* One that comes back may be given its last outputs until it is in the frame again. */
    txc->has_had_extensions |= txc_has_extensions(txc);
    bool often = txc->has_had_extensions && !link->settings.bluetooth;
    txc->state_due = link->now + (often ? STATE_INTERVAL_WITH_EXTENSIONS : STATE_INTERVAL);
    return true;
}

bool txc_send_info_request(struct txc *txc)
{
    for (int unit = 0; unit < txc->units_end; unit++) {
        if (txc->units[unit].phase != UNIT_ABSENT && txc->units[unit].lacks_info) {
            txc_ask(txc, X1_INFO, unit);
            return true;
        }
    }
    return false;
}

static void describe(struct link *link, int unit, const struct x1_info *info)
{
    link_set_info(link, unit, "model", "%s", link->driver->product);
    link_set_info(link, unit, "name", "%s", info->name);
    link_set_info(link, unit, "firmware", "%d.%02d", info->major, info->minor);
    link_set_info(link, unit, "hardware", "%c", info->hardware);
    link_set_info(link, unit, "bluetooth_address", "%s", info->address);
    link_set_info(link, unit, "robolib", "%d", info->robolib);
    link_set_info(link, unit, "memory", "transfer areas 0x%08x, program 0x%08x + 0x%x",
                  info->transfer_areas, info->program_area, info->program_size);
    if (info->major < LAST_MAJOR || (info->major == LAST_MAJOR && info->minor < LAST_MINOR))
        link_warn(link, "firmware older than 1.30 may lack I2C and Bluetooth messages: update it");
}

bool txc_take_info(struct txc *txc, const struct x1_frame *frame)
{
    int unit = txc->request.unit;
    const uint8_t *body = x1_find_area(frame, unit, X1_INFO_SIZE);
    if (!x1_has_areas(frame, X1_INFO_SIZE) || (!body && unit == 0))
        return false;
    if (!body) {
        txc_unit_drop(txc, unit);
        return true;
    }
    struct x1_info info;
    x1_read_info(body, &info);
    describe(txc->link, unit, &info);
    txc->units[unit].lacks_info = false;
    if (unit == 0)
        txc->info = info;
    return true;
}
