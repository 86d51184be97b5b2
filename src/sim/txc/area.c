/* Configuration, inputs and the cyclic exchange of one area. */
#include "sim/txc/area.h"

#include "base/bytes.h"
#include "base/text.h"
#include "sim/model.h"

enum { CONFIG_MOTORS = 0, CONFIG_INPUTS = 4, CONFIG_COUNTERS = 12, DIGITAL = 0x80, MODE_BITS = 3 };
enum { OUT_RESET_IDS = 0, OUT_MASTERS = 8, OUT_DUTIES = 12, OUT_DISTANCES = 28, OUT_IDS = 36 };
enum { IN_LEVELS = 16, IN_COUNTS = 20, IN_BUTTONS = 28, IN_RESET_IDS = 32, IN_IDS = 40 };
enum { NO_SENSOR = 4096 };

#define REFRESH MSEC(10)

void txsim_area_forget_config(struct txsim_area *area)
{
    for (int i = 0; i < TXSIM_INPUTS; i++) {
        area->modes[i] = TXSIM_SWITCH;
        area->settled_at[i] = 0;
    }
    for (int i = 0; i < TXSIM_MOTORS; i++) {
        area->is_motor[i] = false;
        area->inverted[i] = true;
    }
}

void txsim_area_power_on(struct txsim_area *area, usec_t now)
{
    uint16_t id = (uint16_t)area->options->stale_id;
    area->time = now;
    txsim_area_forget_config(area);
    txsim_motors_override(area, 0);
    for (int i = 0; i < TXSIM_MOTORS; i++) {
        area->motors[i] = (struct txsim_motor){.id = id, .done_id = id};
        area->counters[i] = (struct txsim_counter){.reset_id = id, .last_level = area->levels[i]};
    }
    for (int i = 0; i < TXSIM_BUTTONS; i++)
        area->pressed_at[i] = area->buttons[i] ? now : NEVER;
    if (area->name_after_reset[0])
        text_copy(area->name, sizeof area->name, area->name_after_reset);
    area->name_after_reset[0] = area->display[0] = '\0';
    area->message_id = -1;
}

static enum txsim_mode decode_mode(const struct txsim_area *area, uint8_t byte)
{
    enum txsim_mode mode = byte & MODE_BITS;
    if ((byte & DIGITAL) && mode != TXSIM_DISTANCE)
        return mode == TXSIM_VOLTAGE ? TXSIM_LEVEL : TXSIM_SWITCH;
    return mode == TXSIM_RESISTANCE_15K && !area->options->has_15k ? TXSIM_RESISTANCE : mode;
}

void txsim_area_configure(struct txsim_area *area, const uint8_t *request, usec_t now)
{
    const struct txsim_options *options = area->options;
    for (int i = 0; i < TXSIM_MOTORS; i++) {
        area->is_motor[i] = request[CONFIG_MOTORS + i] != 0;
        area->inverted[i] = request[CONFIG_COUNTERS + i] != 0;
    }
    for (int i = 0; i < TXSIM_INPUTS; i++) {
        enum txsim_mode mode = decode_mode(area, request[CONFIG_INPUTS + i]);
        bool slow = options->settle_all || (mode >= TXSIM_RESISTANCE && mode <= TXSIM_DISTANCE);
        usec_t wait = earlier(delay_or_zero(options->settle), slow ? NEVER : REFRESH);
        if (mode != area->modes[i] || options->settle_all)
            area->settled_at[i] = now + wait;
        area->modes[i] = mode;
    }
}

static uint16_t measure(enum txsim_mode mode, int64_t value)
{
    static const struct {
        uint16_t over_range, unconnected;
    } scales[] = {
        [TXSIM_VOLTAGE] = {10000, 0},
        [TXSIM_RESISTANCE] = {5000, 5000},
        [TXSIM_RESISTANCE_15K] = {15000, 15000},
        [TXSIM_DISTANCE] = {1024, NO_SENSOR},
        [TXSIM_LEVEL] = {1, 0},
        [TXSIM_SWITCH] = {1, 0},
    };
    if (value == TXSIM_UNCONNECTED || value == scales[mode].unconnected)
        return scales[mode].unconnected;
    return value < scales[mode].over_range ? (uint16_t)value : scales[mode].over_range;
}

static uint16_t time_held(const struct txsim_area *area, int button, usec_t now)
{
    if (area->pressed_at[button] == NEVER)
        return 0;
    int64_t units = 1 + (now - area->pressed_at[button]) / later(area->options->button_unit, 1);
    return units < INT16_MAX ? (uint16_t)units : INT16_MAX;
}

static void report(struct txsim_area *area, uint8_t *reply, usec_t now)
{
    for (int i = 0; i < TXSIM_INPUTS; i++) {
        bool settled = now >= area->settled_at[i];
        put_le16(reply + 2 * i, settled ? measure(area->modes[i], area->inputs[i]) : 0);
    }
    for (int i = 0; i < TXSIM_MOTORS; i++) {
        struct txsim_counter *counter = &area->counters[i];
        bool stale = counter->stale_replies > 0;
        counter->stale_replies -= stale;
        reply[IN_LEVELS + i] = area->levels[i] != area->inverted[i];
        put_le16(reply + IN_COUNTS + 2 * i, stale ? counter->stale_count : area->counts[i]);
        put_le16(reply + IN_RESET_IDS + 2 * i, counter->reset_id);
        put_le16(reply + IN_IDS + 2 * i, area->motors[i].done_id);
    }
    for (int i = 0; i < TXSIM_BUTTONS; i++)
        put_le16(reply + IN_BUTTONS + 2 * i, time_held(area, i, now));
}

static int read_duty(struct txsim_area *area, const uint8_t *at)
{
    int duty = (int16_t)get_le16(at);
    if (duty >= 0 && duty <= TXSIM_FULL_DUTY)
        return duty;
    area->bad_duties++;
    return duty < 0 || area->options->bad_duty_stops ? 0 : TXSIM_FULL_DUTY;
}

static void obey(struct txsim_area *area, const uint8_t *request)
{
    struct txsim_motor_command commands[TXSIM_MOTORS];
    for (int i = 0; i < TXSIM_MOTORS; i++) {
        uint16_t reset_id = get_le16(request + OUT_RESET_IDS + 2 * i);
        if (txsim_id_is_new(area, reset_id, area->counters[i].reset_id)) {
            area->counters[i].reset_id = reset_id;
            txsim_counter_reset(area, i);
        }
        for (int side = 0; side < 2; side++)
            commands[i].duties[side] = read_duty(area, request + OUT_DUTIES + 4 * i + 2 * side);
        area->bad_duties += area->is_motor[i] && commands[i].duties[0] && commands[i].duties[1];
        commands[i].id = get_le16(request + OUT_IDS + 2 * i);
        commands[i].distance = get_le16(request + OUT_DISTANCES + 2 * i);
        commands[i].master = request[OUT_MASTERS + i];
    }
    txsim_motors_command(area, commands);
}

void txsim_area_exchange(struct txsim_area *area, const uint8_t *request, uint8_t *reply,
                         usec_t now)
{
    if (area->options->reply_lags) {
        report(area, reply, now);
        obey(area, request);
    } else {
        obey(area, request);
        report(area, reply, now);
    }
}

void txsim_area_sense(struct txsim_area *area, usec_t now)
{
    for (int i = 0; i < TXSIM_MOTORS; i++) {
        struct txsim_counter *counter = &area->counters[i];
        if (area->levels[i] != counter->last_level && area->levels[i] != area->inverted[i])
            txsim_counter_add(area, i, 1);
        counter->last_level = area->levels[i];
    }
    for (int i = 0; i < TXSIM_BUTTONS; i++) {
        if (!area->buttons[i]) {
            area->pressed_at[i] = NEVER;
        } else if (area->pressed_at[i] == NEVER) {
            area->pressed_at[i] = now;
            area->display[0] = '\0';
        }
    }
}
