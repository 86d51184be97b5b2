/* The channels of one unit, and what their modes mean on the wire. */
#include "drivers/txc/state.h"

enum { MAX_OHM = 5000, MAX_MILLIVOLT = 10000, MIN_CM = 2, MAX_CM = 1024 };

static const struct mode motor[] = {
    [PAIR_MOTOR] = {"motor", NULL, -TXC_MAX_DUTY, TXC_MAX_DUTY},
    [PAIR_OUTPUTS] = {"outputs", NULL, -TXC_MAX_DUTY, TXC_MAX_DUTY},
    {0},
};
static const struct mode input[] = {
    [TXC_SWITCH] = {"switch", NULL, 0, 1, .invertible = true, .threshold_max = MAX_OHM - 1},
    [TXC_LEVEL] = {"level", NULL, 0, 1, .invertible = true, .threshold_max = MAX_MILLIVOLT - 1},
    [TXC_RESISTANCE] = {"resistance", "ohm", 0, MAX_OHM},
    [TXC_VOLTAGE] = {"voltage", "mV", 0, MAX_MILLIVOLT},
    [TXC_DISTANCE] = {"distance", "cm", 0, MAX_CM},
    {0},
};
static const struct mode output[] = {{"output", NULL, 0, TXC_MAX_DUTY}, {0}};
static const struct mode counter[] = {{"counter", NULL, 0, INT64_MAX, .invertible = true}, {0}};
static const struct mode level[] = {{"level", NULL, 0, 1, .invertible = true}, {0}};
static const struct mode contact[] = {{"switch", NULL, 0, 1, .invertible = true}, {0}};

const struct channel_spec txc_channels[TXC_CHANNELS] = {
    {"M1", CHANNEL_MOTOR, motor},
    {"M2", CHANNEL_MOTOR, motor},
    {"M3", CHANNEL_MOTOR, motor},
    {"M4", CHANNEL_MOTOR, motor},
    {"O1", CHANNEL_OUTPUT, output, "M1"},
    {"O2", CHANNEL_OUTPUT, output, "M1"},
    {"O3", CHANNEL_OUTPUT, output, "M2"},
    {"O4", CHANNEL_OUTPUT, output, "M2"},
    {"O5", CHANNEL_OUTPUT, output, "M3"},
    {"O6", CHANNEL_OUTPUT, output, "M3"},
    {"O7", CHANNEL_OUTPUT, output, "M4"},
    {"O8", CHANNEL_OUTPUT, output, "M4"},
    {"I1", CHANNEL_INPUT, input},
    {"I2", CHANNEL_INPUT, input},
    {"I3", CHANNEL_INPUT, input},
    {"I4", CHANNEL_INPUT, input},
    {"I5", CHANNEL_INPUT, input},
    {"I6", CHANNEL_INPUT, input},
    {"I7", CHANNEL_INPUT, input},
    {"I8", CHANNEL_INPUT, input},
    {"C1", CHANNEL_COUNTER, counter},
    {"C2", CHANNEL_COUNTER, counter},
    {"C3", CHANNEL_COUNTER, counter},
    {"C4", CHANNEL_COUNTER, counter},
    {"C1_level", CHANNEL_INPUT, level},
    {"C2_level", CHANNEL_INPUT, level},
    {"C3_level", CHANNEL_INPUT, level},
    {"C4_level", CHANNEL_INPUT, level},
    {"button_left", CHANNEL_INPUT, contact},
    {"button_right", CHANNEL_INPUT, contact},
};

/* The controller's own thresholds are fixed, so one of ours needs the measurement itself. */
static uint8_t wire_mode(const struct channel_settings *settings)
{
    uint8_t digital = settings->threshold ? 0 : X1_DIGITAL;
    switch (settings->mode) {
    case TXC_SWITCH:
        return X1_RESISTANCE | digital;
    case TXC_LEVEL:
        return X1_VOLTAGE | digital;
    case TXC_RESISTANCE:
        return X1_RESISTANCE;
    case TXC_VOLTAGE:
        return X1_VOLTAGE;
    default:
        return X1_ULTRASONIC;
    }
}

struct x1_config txc_wanted_config(const struct link *link, int unit)
{
    const struct channel *channels = &link->channels[txc_channel(unit, 0)];
    struct x1_config config;
    for (int i = 0; i < TXC_MOTORS; i++) {
        config.is_motor[i] = channels[TXC_M1 + i].settings.mode == PAIR_MOTOR;
        config.counts_falling[i] = !channels[TXC_C1 + i].settings.invert;
    }
    for (int i = 0; i < TXC_INPUTS; i++)
        config.input_mode[i] = wire_mode(&channels[TXC_I1 + i].settings);
    return config;
}

/* What the mode cannot give comes of damage that the sum has missed, or of another mode. */
static bool is_possible(const struct channel_settings *settings, int raw)
{
    /* 0 comes before the first measurement, and 4096 says that there is no sensor. */
    if (settings->mode == TXC_DISTANCE)
        return raw >= MIN_CM && raw <= MAX_CM;
    return raw >= 0 && (raw <= 1 || !(wire_mode(settings) & X1_DIGITAL));
}

static int64_t reading(const struct channel_settings *settings, int raw)
{
    if (!is_possible(settings, raw))
        return VALUE_UNKNOWN;
    switch (settings->mode) {
    case TXC_SWITCH:
        return settings->threshold ? raw <= settings->threshold : raw != 0;
    case TXC_LEVEL:
        return raw > settings->threshold;
    default:
        return raw;
    }
}

void txc_hide_settling_inputs(struct txc *txc, int unit)
{
    for (int i = 0; i < TXC_INPUTS; i++)
        link_publish(txc->link, txc_channel(unit, TXC_I1 + i), VALUE_UNKNOWN);
    for (int i = 0; i < TXC_MOTORS; i++) {
        if (txc->units[unit].changed_edges >> i & 1)
            link_publish(txc->link, txc_channel(unit, TXC_C1_LEVEL + i), VALUE_UNKNOWN);
    }
}

void txc_publish(struct txc *txc, int number, const struct x1_inputs *inputs)
{
    struct link *link = txc->link;
    struct txc_unit *unit = &txc->units[number];
    int first = txc_channel(number, 0);
    if (txc->exchange.asked_at >= unit->settled_at) {
        unit->changed_edges = 0;
        for (int i = 0; i < TXC_INPUTS; i++) {
            const struct channel *channel = &link->channels[first + TXC_I1 + i];
            link_publish(link, first + TXC_I1 + i, reading(&channel->settings, inputs->inputs[i]));
        }
    }
    for (int i = 0; i < TXC_MOTORS; i++) {
        link_publish(link, first + TXC_C1 + i, unit->counters[i].total);
        /* The controller flips the level along with the edge, which is no business of the level. */
        if (!(unit->changed_edges >> i & 1))
            link_publish(link, first + TXC_C1_LEVEL + i,
                         inputs->levels[i] != (bool)unit->written.counts_falling[i]);
    }
    link_publish(link, first + TXC_BUTTON_LEFT, inputs->buttons[0]);
    link_publish(link, first + TXC_BUTTON_LEFT + 1, inputs->buttons[1]);
}
