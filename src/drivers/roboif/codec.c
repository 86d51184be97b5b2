#include "drivers/roboif/codec.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/bytes.h"

enum { UNIT_SIZE = 4, SPEED_BITS = 3, ADDRESS_SIZE = 3, ADDRESS_MAX = 0xfffff };
enum { SERIAL_SIZE = 14, OLD_SERIAL_SIZE = 5, UNIQUE_SERIAL_AT = 9 };
enum { SENSORS = 0x01, RADIO_STORE = 0x01, RADIO_READ = 0x81 };

/* Where a reply holds what. An offset of 0 means that it lacks that group. */
static const struct layout {
    uint8_t code, units, reply_size;
    uint8_t analog, more_analog, infrared, extensions_analog;
} layouts[] = {
    [ROBOIF_FULL] = {0xf2, ROBOIF_UNITS, 21, 4, 9, 14, 17},
    [ROBOIF_MAIN] = {0x82, 1, 13, 1, 6, 11, 0},
    [ROBOIF_SHORT] = {0x81, 1, 7, 1, 0, 6, 0},
};

static void pack_unit(uint8_t *at, const struct roboif_outputs *outputs)
{
    uint32_t speeds = 0;
    for (int n = 0; n < ROBOIF_TERMINALS; n++)
        speeds |= (uint32_t)outputs->speeds[n] << SPEED_BITS * n;
    put_le32(at, speeds << 8 | outputs->on);
}

struct roboif_request roboif_exchange_request(enum roboif_exchange exchange,
                                              const struct roboif_outputs outputs[ROBOIF_UNITS])
{
    const struct layout *layout = &layouts[exchange];
    struct roboif_request request = {{layout->code}, 1, layout->reply_size};
    for (int unit = 0; unit < layout->units; unit++, request.size += UNIT_SIZE)
        pack_unit(request.bytes + request.size, &outputs[unit]);
    return request;
}

/* A group is `count` low bytes, and then one byte with two high bits for each. */
static uint16_t analog(const uint8_t *group, int count, int which)
{
    return (uint16_t)(group[which] | (group[count] >> 2 * which & 3) << 8);
}

struct roboif_inputs roboif_read_inputs(enum roboif_exchange exchange, const uint8_t *reply)
{
    const struct layout *layout = &layouts[exchange];
    uint8_t infrared = reply[layout->infrared];
    struct roboif_inputs inputs = {
        .ax = {analog(reply + layout->analog, 4, 0)},
        .ay = analog(reply + layout->analog, 4, 1),
        .a1 = analog(reply + layout->analog, 4, 2),
        .a2 = analog(reply + layout->analog, 4, 3),
        .key = infrared & 0x0f,
        .second_code = infrared & 0x10,
        .d1_near = infrared & 0x40,
        .d2_near = infrared & 0x80,
    };
    memcpy(inputs.switches, reply, layout->units);
    if (layout->more_analog) {
        inputs.az = analog(reply + layout->more_analog, 4, 0);
        inputs.d1 = analog(reply + layout->more_analog, 4, 1);
        inputs.d2 = analog(reply + layout->more_analog, 4, 2);
        inputs.supply = analog(reply + layout->more_analog, 4, 3);
    }
    if (layout->extensions_analog)
        inputs.extensions_hint = reply[layout->infrared + 1];
    for (int unit = 1; unit < layout->units; unit++)
        inputs.ax[unit] = analog(reply + layout->extensions_analog, 3, unit - 1);
    inputs.unusual = inputs.key > ROBOIF_LAST_KEY ||
                     (layout->extensions_analog && reply[layout->extensions_analog + 3] >> 6);
    return inputs;
}

static bool is_hazard(uint8_t first, uint8_t second)
{
    return (first == ROBOIF_START || first == ROBOIF_DELETE) && second < ROBOIF_SLOTS;
}

/* A bit for each of a unit's bytes that begins a hazard. `next` is the byte after them. */
static unsigned hazards(const struct roboif_outputs *outputs, uint8_t next)
{
    uint8_t bytes[UNIT_SIZE + 1] = {[UNIT_SIZE] = next};
    pack_unit(bytes, outputs);
    unsigned found = 0;
    for (int at = 0; at < UNIT_SIZE; at++)
        found |= (unsigned)is_hazard(bytes[at], bytes[at + 1]) << at;
    return found;
}

/* Looks for a speed of an idle terminal that removes a hazard and adds none. */
static bool change_idle_speed(struct roboif_outputs *outputs, uint8_t next)
{
    unsigned before = hazards(outputs, next);
    for (int n = 0; n < ROBOIF_TERMINALS; n++) {
        if ((outputs->on | outputs->motors) >> n & 1)
            continue;
        struct roboif_outputs trial = *outputs;
        for (trial.speeds[n] = 0; trial.speeds[n] < ROBOIF_STEPS; trial.speeds[n]++) {
            unsigned after = hazards(&trial, next);
            if (after != before && (after & ~before) == 0) {
                *outputs = trial;
                return true;
            }
        }
    }
    return false;
}

static bool defuse_unit(struct roboif_outputs *outputs, uint8_t next)
{
    /*
     * A hazard in a speed byte has O2, O5 or O8 at step 7 or 8, and the other terminal of that pair
     * at another: so that one is a lamp. One in the first byte has O2 off.
     */
    static const int terminal_for[UNIT_SIZE] = {1, 1, 4, 7};
    bool exact = true;
    for (unsigned found; (found = hazards(outputs, next));) {
        if (change_idle_speed(outputs, next))
            continue;
        int at = __builtin_ctz(found);
        outputs->speeds[terminal_for[at]] += at == 0 ? 1 : -1;
        exact &= at == 0;
    }
    return exact;
}

bool roboif_defuse(enum roboif_exchange exchange, struct roboif_outputs outputs[ROBOIF_UNITS])
{
    int units = layouts[exchange].units;
    bool exact = true;
    /* The zeros that we fill with after a fault may follow the last unit. */
    for (int unit = 0; unit < units; unit++)
        exact &= defuse_unit(&outputs[unit], unit + 1 < units ? outputs[unit + 1].on : 0);
    return exact;
}

struct roboif_request roboif_activate_request(void)
{
    static const char password[] = "ft-Robo-ON-V1";
    struct roboif_request request = {{ROBOIF_ACTIVATE}, 1 + strlen(password), 5};
    memcpy(request.bytes + 1, password, request.size - 1);
    return request;
}

struct roboif_request roboif_bare_request(uint8_t code)
{
    return (struct roboif_request){{code}, 1, 1};
}

struct roboif_request roboif_internal_request(uint8_t what)
{
    static const uint8_t reply_sizes[] = {
        [ROBOIF_VERSION] = 5,     [ROBOIF_SERIAL] = SERIAL_SIZE,
        [ROBOIF_RUN_STATE] = 3,   [ROBOIF_MEMORY] = 2 * ADDRESS_SIZE * ROBOIF_RANGES,
        [ROBOIF_OUTPUTS_OFF] = 1,
    };
    return (struct roboif_request){
        {ROBOIF_INTERNAL, what}, 2, reply_sizes[what], what == ROBOIF_SERIAL ? OLD_SERIAL_SIZE : 0};
}

struct roboif_request roboif_slot_request(uint8_t code, uint8_t slot)
{
    bool name = code == ROBOIF_NAME;
    return (struct roboif_request){{code, slot}, 2, name ? ROBOIF_MAX_REPLY : 1, name ? 1 : 0};
}

struct roboif_request roboif_sensors_request(const struct roboif_sensors *sensors)
{
    struct roboif_request request = {{ROBOIF_CONFIGURE, SENSORS, sensors->mode}, 11, 1};
    memcpy(request.bytes + 3, sensors->tolerances, 2);
    memcpy(request.bytes + 9, sensors->repeats, 2);
    for (int i = 0; i < 2; i++) {
        uint8_t *threshold = request.bytes + 5 + 2 * i;
        put_le16(threshold, sensors->thresholds[i]);
        if (is_hazard(threshold[0], threshold[1]))
            threshold[0] += threshold[0] == ROBOIF_START ? -1 : 1;
    }
    return request;
}

struct roboif_request roboif_get_radio_request(void)
{
    return (struct roboif_request){{ROBOIF_RADIO, RADIO_READ}, 2, 8};
}

struct roboif_request roboif_set_radio_request(struct roboif_radio radio)
{
    return (struct roboif_request){
        {ROBOIF_RADIO, RADIO_STORE, 0x7f, radio.channel, radio.call_sign}, 5, 2};
}

bool roboif_answers(const struct roboif_reply *reply, uint8_t code)
{
    return (reply->bytes[0] ^ code) == 0xff;
}

struct roboif_text roboif_read_version(const struct roboif_reply *reply)
{
    struct roboif_text version;
    const uint8_t *v = reply->bytes + 1;
    snprintf(version.text, sizeof version.text, "%d.%02d.%02d.%02d", v[3], v[2], v[1], v[0]);
    return version;
}

/* The number in use is 1 on every unit as sold, so the unique one is preferred. */
struct roboif_text roboif_read_serial(const struct roboif_reply *reply)
{
    struct roboif_text serial;
    size_t at = reply->size >= SERIAL_SIZE ? UNIQUE_SERIAL_AT : 1;
    snprintf(serial.text, sizeof serial.text, "%08" PRIX32, get_le32(reply->bytes + at));
    return serial;
}

bool roboif_read_run_state(const struct roboif_reply *reply, int *slot)
{
    *slot = reply->bytes[1] ? reply->bytes[2] : -1;
    return roboif_answers(reply, ROBOIF_RUN_STATE) && reply->bytes[1] <= 1;
}

static uint32_t address(const uint8_t *at)
{
    return get_le16(at) | (uint32_t)at[2] << 16;
}

bool roboif_read_memory(const struct roboif_reply *reply, struct roboif_range *ranges)
{
    bool sound = true;
    for (int i = 0; i < ROBOIF_RANGES; i++) {
        const uint8_t *at = reply->bytes + 2 * ADDRESS_SIZE * i;
        ranges[i] = (struct roboif_range){address(at), address(at + ADDRESS_SIZE)};
        sound &= ranges[i].start <= ranges[i].end && ranges[i].end <= ADDRESS_MAX;
    }
    return sound;
}

bool roboif_read_radio(const struct roboif_reply *reply, struct roboif_radio *radio)
{
    *radio = (struct roboif_radio){reply->bytes[6], reply->bytes[7]};
    return roboif_answers(reply, RADIO_READ);
}

bool roboif_radio_stored(const struct roboif_reply *reply)
{
    return roboif_answers(reply, RADIO_STORE);
}

uint8_t legacy_pulse(const struct roboif_outputs *outputs, unsigned cycle)
{
    unsigned due = 0;
    for (int n = 0; n < ROBOIF_TERMINALS; n++)
        due |= (unsigned)(cycle % ROBOIF_STEPS <= outputs->speeds[n]) << n;
    return (uint8_t)(outputs->on & due);
}

struct roboif_request legacy_request(struct legacy_exchange exchange, const uint8_t on[2])
{
    /* C1 C5 C9 for one unit, C2 C6 CA for two. */
    uint8_t code = (uint8_t)(0xc0 | exchange.analog << 2 | exchange.units);
    size_t units = (size_t)exchange.units;
    return (struct roboif_request){
        {code, on[0], on[1]}, 1 + units, units + (exchange.analog == LEGACY_NO_ANALOG ? 0 : 2)};
}

bool legacy_read_inputs(struct legacy_exchange exchange, const uint8_t *reply,
                        struct legacy_inputs *inputs)
{
    *inputs = (struct legacy_inputs){0};
    memcpy(inputs->switches, reply, (size_t)exchange.units);
    if (exchange.analog != LEGACY_NO_ANALOG)
        inputs->analog = get_be16(reply + exchange.units);
    return inputs->analog <= ROBOIF_RAW_MAX;
}
