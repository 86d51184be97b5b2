/* The exchanges: outputs in, inputs out. */
#include <stdlib.h>

#include "base/bytes.h"
#include "sim/roboif/interface.h"

enum {
    FULL_SPEEDS = 0xFFFFFF,
    SPEED_BITS = 3,
    SPEED_MASK = 7,
    BOARD_REQUEST_SIZE = 4,
    GROUP_SIZE = 5, /* four low bytes, then one of high bits */
    VOLTAGE_STEP_UV = 10000,
    SUPPLY_STEP_UV = 26900,
    LEGACY_EXTENSION = 0x02, /* bits of a legacy code */
    LEGACY_AX = 0x04,
    LEGACY_AY = 0x08,
};

static void drive(struct board *board, uint8_t bits)
{
    for (int i = 0; i < INTERFACE_TERMINALS; i++) {
        int step = 1 + (int)(board->speeds >> SPEED_BITS * i & SPEED_MASK);

        board->outputs[i] = bits >> i & 1 ? step : 0;
    }
    for (int i = 0; i < INTERFACE_TERMINALS; i += 2)
        board->motors[i / 2] = board->outputs[i] - board->outputs[i + 1];
}

void interface_outputs_off(struct interface *interface)
{
    for (int i = 0; i <= INTERFACE_EXTENSIONS; i++)
        drive(&interface->boards[i], 0);
}

void interface_outputs_reset(struct interface *interface)
{
    for (int i = 0; i <= INTERFACE_EXTENSIONS; i++)
        interface->boards[i].speeds = FULL_SPEEDS;
    interface_outputs_off(interface);
}

void interface_follow_program(struct interface *interface)
{
    int64_t value = interface->options.program_motor;

    interface_outputs_off(interface);
    if (!interface->running || !value)
        return;
    uint32_t speed = (uint32_t)llabs(value) - 1;
    interface->boards[0].speeds = speed | speed << SPEED_BITS;
    drive(&interface->boards[0], value > 0 ? 1 : 2);
}

/* `speeds` is NULL in a legacy exchange, which leaves them as they are. */
static void take_outputs(struct interface *interface, int index, uint8_t bits,
                         const uint8_t *speeds)
{
    struct board *board = &interface->boards[index];

    if (interface->running || index > interface->options.extensions)
        return;
    if (speeds)
        board->speeds = get_le16(speeds) | (uint32_t)speeds[2] << 16;
    drive(board, bits);
    for (int i = 0; i < INTERFACE_TERMINALS; i++)
        board->exchanges_on[i] += bits >> i & 1;
}

/* The boards from `first` on have no part in this exchange. */
static void leave_out(struct interface *interface, int first)
{
    for (int i = first; i <= INTERFACE_EXTENSIONS && interface->options.short_stops_extensions; i++)
        take_outputs(interface, i, 0, NULL);
}

static uint8_t input_bits(const struct interface *interface, int index)
{
    unsigned bits = 0;

    if (index > interface->options.extensions)
        return interface->options.absent_high ? UINT8_MAX : 0;
    for (int i = 0; i < INTERFACE_TERMINALS; i++)
        bits |= (unsigned)interface->boards[index].inputs[i] << i;
    return (uint8_t)bits;
}

static int64_t extension_ax(const struct interface *interface, int index)
{
    if (index > interface->options.extensions)
        return interface->options.absent_high ? INTERFACE_RAW_MAX : 0;
    return interface->boards[index].ax;
}

static int64_t to_raw(int64_t millivolts, int step_uv)
{
    int64_t raw = (millivolts * 1000 + step_uv / 2) / step_uv;

    return raw < INTERFACE_RAW_MAX ? raw : INTERFACE_RAW_MAX;
}

static void pack(uint8_t *out, const int64_t *values, int count)
{
    out[count] = 0;
    for (int i = 0; i < count; i++) {
        out[i] = (uint8_t)values[i];
        out[count] |= (uint8_t)(values[i] >> 8 << 2 * i);
    }
}

static void pack_first_group(const struct interface *interface, uint8_t *out)
{
    const int64_t values[] = {interface->boards[0].ax, interface->ay,
                              to_raw(interface->voltages[0], VOLTAGE_STEP_UV),
                              to_raw(interface->voltages[1], VOLTAGE_STEP_UV)};

    pack(out, values, 4);
}

static bool distance_is_measured(const struct unit *unit)
{
    const struct interface *interface = unit_state(unit);

    return !interface->options.distance_needs_mode ||
           (interface->distance.mode && unit_now(unit) >= interface->distance.ready_at);
}

static void pack_second_group(const struct unit *unit, uint8_t *out)
{
    const struct interface *interface = unit_state(unit);
    bool measured = distance_is_measured(unit);
    const int64_t values[] = {
        to_raw(interface->az, VOLTAGE_STEP_UV), measured ? interface->distance.values[0] : 0,
        measured ? interface->distance.values[1] : 0, to_raw(interface->supply, SUPPLY_STEP_UV)};

    pack(out, values, 4);
}

static uint8_t infrared_byte(const struct unit *unit)
{
    const struct interface *interface = unit_state(unit);
    const int64_t *near = interface->distance.near;
    int64_t detected = distance_is_measured(unit) ? near[1] << 7 | near[0] << 6 : 0;

    return (uint8_t)(detected | interface->options.reserved_noise << 5 |
                     (interface->ir_code - 1) << 4 | interface->ir_key);
}

/* One driver's author saw a count of milliseconds in a reserved byte. */
static uint8_t stamp(const struct unit *unit)
{
    return (uint8_t)(unit_now(unit) / MSEC(1));
}

static uint8_t byte15(const struct unit *unit)
{
    const struct interface *interface = unit_state(unit);

    if (interface->options.byte15 == BYTE15_NOISE)
        return (uint8_t)~stamp(unit);
    return interface->options.byte15 == BYTE15_COUNT ? (uint8_t)interface->options.extensions : 0;
}

void interface_exchange_all(struct unit *unit, const uint8_t *request)
{
    struct interface *interface = unit_state(unit);
    int64_t ax[INTERFACE_EXTENSIONS];
    uint8_t reply[21] = {[14] = infrared_byte(unit), [15] = byte15(unit)};

    for (int i = 0; i <= INTERFACE_EXTENSIONS; i++) {
        const uint8_t *part = request + 1 + BOARD_REQUEST_SIZE * i;

        take_outputs(interface, i, part[0], part + 1);
        reply[i] = input_bits(interface, i);
    }
    for (int i = 0; i < INTERFACE_EXTENSIONS; i++)
        ax[i] = extension_ax(interface, 1 + i);
    pack_first_group(interface, reply + 4);
    pack_second_group(unit, reply + 4 + GROUP_SIZE);
    pack(reply + 17, ax, INTERFACE_EXTENSIONS);
    if (interface->options.reserved_noise) {
        reply[16] = stamp(unit);
        reply[20] |= 0xC0;
    }
    interface_reply(unit, 0, reply, sizeof(reply));
}

/* What the two exchanges without extensions have in common: all of the request, half the reply. */
static void begin_short(struct interface *interface, const uint8_t *request, uint8_t *reply)
{
    take_outputs(interface, 0, request[1], request + 2);
    leave_out(interface, 1);
    reply[0] = input_bits(interface, 0);
    pack_first_group(interface, reply + 1);
}

void interface_exchange_short(struct unit *unit, const uint8_t *request)
{
    uint8_t reply[7] = {[6] = infrared_byte(unit)};

    begin_short(unit_state(unit), request, reply);
    interface_reply(unit, 0, reply, sizeof(reply));
}

void interface_exchange_main(struct unit *unit, const uint8_t *request)
{
    struct interface *interface = unit_state(unit);
    uint8_t reply[13] = {
        [11] = infrared_byte(unit), [12] = interface->options.reserved_noise ? stamp(unit) : 0};

    begin_short(interface, request, reply);
    pack_second_group(unit, reply + 1 + GROUP_SIZE);
    interface_reply(unit, 0, reply, sizeof(reply));
}

/* A stale converter hands out the input that was asked for last time. */
static uint16_t convert(struct interface *interface, bool wants_ay)
{
    bool reads_ay = interface->options.stale_analog ? interface->converted_ay : wants_ay;

    interface->converted_ay = wants_ay;
    return (uint16_t)(reads_ay ? interface->ay : interface->boards[0].ax);
}

void interface_exchange_legacy(struct unit *unit, const uint8_t *request)
{
    struct interface *interface = unit_state(unit);
    int boards = request[0] & LEGACY_EXTENSION ? 2 : 1;
    uint8_t reply[4];

    for (int i = 0; i < boards; i++) {
        take_outputs(interface, i, request[1 + i], NULL);
        reply[i] = input_bits(interface, i);
    }
    leave_out(interface, boards);
    if (request[0] & (LEGACY_AX | LEGACY_AY)) {
        put_be16(reply + boards, convert(interface, request[0] & LEGACY_AY));
        interface_reply(unit, interface->options.analog_delay, reply, (size_t)boards + 2);
    } else {
        interface_reply(unit, 0, reply, (size_t)boards);
    }
}
