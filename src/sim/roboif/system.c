/* Activation, what the interface says about itself, and its settings. */
#include "base/bytes.h"
#include "base/memory.h"
#include "sim/roboif/interface.h"

enum {
    QUERY_VERSION = 0x01,
    QUERY_SERIAL = 0x02,
    QUERY_RUN_STATE = 0x03,
    QUERY_MEMORY = 0x10,
    QUERY_OUTPUTS_OFF = 0x28,
    DEFAULT_SERIAL = 1,
    ADDRESS_SIZE = 3,
    RADIO_CHANNEL_MIN = 2,
    RADIO_CHANNEL_MAX = 80,
    RADIO_CALL_SIGN_MAX = 8,
};

#define DISTANCE_SETTLING MSEC(100)

/*
 * Start and end of flash 1, flash 2, RAM and the two internal RAMs. Only the first three starts
 * are known from real programs.
 */
static const uint32_t MEMORY_MAP[] = {0x80000, 0x9FFFF, 0xA0000, 0xBFFFF, 0x50000,
                                      0x5FFFF, 0x02000, 0x02BFF, 0x00400, 0x01FFF};

static void send_version(struct unit *unit, uint8_t answered_code)
{
    const struct interface *interface = unit_state(unit);
    uint8_t reply[5] = {(uint8_t)~answered_code};

    for (int i = 0; i < 4; i++)
        reply[1 + i] = (uint8_t)interface->options.version[i];
    interface_reply(unit, 0, reply, sizeof(reply));
}

void interface_activate(struct unit *unit, const uint8_t *request)
{
    struct interface *interface = unit_state(unit);

    interface->active = true;
    interface->counts.activations++;
    send_version(unit, request[0]);
}

void interface_deactivate(struct unit *unit, const uint8_t *request)
{
    struct interface *interface = unit_state(unit);

    interface->active = false;
    interface->counts.deactivations++;
    if (interface->options.deactivation_stops && !interface->running)
        interface_outputs_off(interface);
    interface_reply_byte(unit, (uint8_t)~request[0]);
}

static void send_serial(struct unit *unit)
{
    const struct interface *interface = unit_state(unit);
    const struct interface_options *options = &interface->options;
    uint8_t reply[14 + INTERFACE_MOST_EXTRA] = {(uint8_t)~QUERY_SERIAL};

    put_le32(reply + 1, options->unique_serial_in_use ? (uint32_t)options->serial : DEFAULT_SERIAL);
    put_le32(reply + 5, DEFAULT_SERIAL);
    put_le32(reply + 9, (uint32_t)options->serial);
    reply[13] = options->unique_serial_in_use ? 2 : 1;
    interface_reply(unit, 0, reply, options->short_serial ? 5 : 14 + (size_t)options->serial_extra);
}

static void send_run_state(struct unit *unit)
{
    const struct interface *interface = unit_state(unit);
    bool runs = interface->running != SLOT_NONE;
    const uint8_t reply[] = {(uint8_t)~QUERY_RUN_STATE, runs, (uint8_t)(interface->running - runs)};

    interface_reply(unit, 0, reply, sizeof(reply));
}

static void send_memory_map(struct unit *unit)
{
    uint8_t reply[COUNT_OF(MEMORY_MAP) * ADDRESS_SIZE];

    for (size_t i = 0; i < sizeof(reply); i++)
        reply[i] = (uint8_t)(MEMORY_MAP[i / ADDRESS_SIZE] >> 8 * (i % ADDRESS_SIZE));
    interface_reply(unit, 0, reply, sizeof(reply));
}

static void switch_all_off(struct unit *unit)
{
    struct interface *interface = unit_state(unit);

    interface->counts.outputs_off++;
    if (!interface->running)
        interface_outputs_reset(interface);
    interface_reply_byte(unit, INTERFACE_DONE);
}

void interface_query(struct unit *unit, const uint8_t *request)
{
    switch (request[1]) {
    case QUERY_VERSION:
        send_version(unit, QUERY_VERSION);
        break;
    case QUERY_SERIAL:
        send_serial(unit);
        break;
    case QUERY_RUN_STATE:
        send_run_state(unit);
        break;
    case QUERY_MEMORY:
        send_memory_map(unit);
        break;
    case QUERY_OUTPUTS_OFF:
        switch_all_off(unit);
        break;
    default:
        interface_undefined(unit, request[1]);
    }
}

void interface_set_distance_mode(struct unit *unit, const uint8_t *request)
{
    struct interface *interface = unit_state(unit);
    struct distance_sensors *distance = &interface->distance;

    interface->counts.distance_commands++;
    distance->mode = request[2];
    distance->ready_at = unit_now(unit) + DISTANCE_SETTLING;
    for (int i = 0; i < 2; i++) {
        distance->tolerance[i] = request[3 + i];
        distance->threshold[i] = get_le16(request + 5 + 2 * i);
        distance->repeat[i] = request[9 + i];
    }
    interface_reply_byte(unit, INTERFACE_DONE);
}

void interface_read_radio(struct unit *unit, const uint8_t *request)
{
    const struct interface *interface = unit_state(unit);
    /* The radio's firmware is 0.45.00.01, and it is switched on. */
    uint8_t reply[8] = {(uint8_t)~request[1], 1, 0, 45, 0, 1};

    reply[6] = (uint8_t)interface->radio_channel;
    reply[7] = (uint8_t)interface->radio_call_sign;
    interface_reply(unit, 0, reply, sizeof(reply));
}

void interface_store_radio(struct unit *unit, const uint8_t *request)
{
    struct interface *interface = unit_state(unit);
    uint8_t channel = request[3], call_sign = request[4];
    bool valid = channel >= RADIO_CHANNEL_MIN && channel <= RADIO_CHANNEL_MAX && call_sign >= 1 &&
                 call_sign <= RADIO_CALL_SIGN_MAX;
    const uint8_t reply[] = {(uint8_t)~request[1], valid ? 0 : UINT8_MAX};

    if (valid) {
        interface->radio_channel = channel;
        interface->radio_call_sign = call_sign;
    }
    interface_reply(unit, 0, reply, sizeof(reply));
}
