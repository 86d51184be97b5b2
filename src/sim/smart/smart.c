/* The BT Smart Controller: its power, its timeouts, and how it finds frames in the bytes. */
#include "sim/smart/smart.h"

#include <string.h>

#include "base/bytes.h"

void smart_stop_motors(struct smart *smart)
{
    memset(smart->motors, 0, sizeof smart->motors);
}

static bool is_powered(const struct smart *smart)
{
    return smart->supply > 0 || smart->options.works_unpowered;
}

static void power_on(struct unit *unit)
{
    struct smart *smart = unit_state(unit);
    smart_stop_motors(smart);
    memset(smart->leds, 0, sizeof smart->leds);
    memset(smart->thresholds, 0, sizeof smart->thresholds);
    memset(smart->former, 0, sizeof smart->former);
    for (int i = 0; i < SMART_INPUTS; i++)
        smart->modes[i] = smart->options.starts_in_voltage ? SMART_VOLTAGE : SMART_RESISTANCE;
    smart->test_mode = false;
    smart->frame_size = 0;
}

static void receive(struct unit *unit, uint8_t byte)
{
    struct smart *smart = unit_state(unit);
    if (!is_powered(smart))
        return;
    if (unit_now(unit) - smart->last_byte > smart->options.frame_gap)
        smart->frame_size = 0;
    smart->last_byte = unit_now(unit);

    if (smart->frame_size == 1 && byte != SMART_START_SECOND)
        smart->frame_size = 0;
    if (smart->frame_size == 0 && byte != SMART_START_FIRST)
        return;
    smart->frame[smart->frame_size++] = byte;
    if (smart->frame_size < SMART_HEADER_SIZE)
        return;
    size_t length = get_be16(smart->frame + SMART_LENGTH_AT);
    if (length > (size_t)smart->options.longest_payload ||
        smart->frame_size == SMART_HEADER_SIZE + length) {
        smart->last_request = unit_now(unit);
        smart_answer(unit);
        smart->frame_size = 0;
    }
}

static usec_t advance(struct unit *unit)
{
    struct smart *smart = unit_state(unit);
    if (smart->options.watchdog == NEVER)
        return NEVER;
    usec_t expiry = smart->last_request + smart->options.watchdog;
    if (unit_now(unit) < expiry)
        return expiry;
    smart_stop_motors(smart);
    return NEVER;
}

static void changed(struct unit *unit, const void *field)
{
    (void)field;
    if (!is_powered(unit_state(unit)))
        power_on(unit);
}

static void unplugged(struct unit *unit)
{
    struct smart *smart = unit_state(unit);
    if (smart->options.unplug_stops_motors)
        smart_stop_motors(smart);
}

const struct model smart_model = {
    .name = "smart",
    .summary = "fischertechnik BT Smart Controller",
    .baud = 115200,
    .state_size = sizeof(struct smart),
    .properties = smart_properties,
    .power_on = power_on,
    .receive = receive,
    .advance = advance,
    .changed = changed,
    .unplugged = unplugged,
};
