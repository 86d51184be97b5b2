/* The channels of a ROBO Interface: their table, their units, and the mode of D1 and D2. */
#include <string.h>

#include "drivers/roboif/session.h"

#define SENSOR_SETTLING MSEC(100)
#define SENSOR_RETRY SEC(1)

enum { SENSORS_OFF, SENSORS_ULTRASONIC };
enum { SENSOR_TOLERANCE = 20, SENSOR_THRESHOLD = 100, SENSOR_REPEATS = 3 };
enum { MODE_DISTANCE = 1 };

/* The readings at 1023. All scales are taken to be linear. */
enum { FULL_OHM = 5662, FULL_MV = 10230, FULL_SUPPLY_MV = 27519 };

static const struct mode resistance_modes[] = {
    UNIT_RAW_MODE, {"resistance", "ohm", 0, FULL_OHM}, {0}};
static const struct mode voltage_modes[] = {{"voltage", "mV", 0, FULL_MV}, UNIT_RAW_MODE, {0}};
static const struct mode distance_modes[] = {
    UNIT_RAW_MODE,
    [MODE_DISTANCE] = {"distance", "cm", 0, ROBOIF_RAW_MAX, .threshold_max = ROBOIF_RAW_MAX},
    {0},
};

const struct channel_spec roboif_channels[ROBOIF_CHANNELS] = {
    UNIT_CHANNELS,
    {"AX", CHANNEL_INPUT, resistance_modes},
    {"AY", CHANNEL_INPUT, resistance_modes, .main_only = true},
    {"A1", CHANNEL_INPUT, voltage_modes, .main_only = true},
    {"A2", CHANNEL_INPUT, voltage_modes, .main_only = true},
    {"AZ", CHANNEL_INPUT, voltage_modes, .main_only = true},
    {"D1", CHANNEL_INPUT, distance_modes, .main_only = true},
    {"D2", CHANNEL_INPUT, distance_modes, .main_only = true},
    {"supply", CHANNEL_INPUT, MODES({"voltage", "mV", 0, FULL_SUPPLY_MV}, UNIT_RAW_MODE),
     .main_only = true},
    {"ir_key", CHANNEL_INPUT, MODES({"key", NULL, 0, ROBOIF_LAST_KEY}), .main_only = true},
    {"ir_code", CHANNEL_INPUT, MODES({"code", NULL, 1, 2}), .main_only = true},
    {"D1_near", CHANNEL_INPUT, unit_switch_modes, .main_only = true},
    {"D2_near", CHANNEL_INPUT, unit_switch_modes, .main_only = true},
};

enum roboif_exchange roboif_chosen_exchange(const struct link *link)
{
    return (enum roboif_exchange)link->settings.options[OPTION_EXCHANGE];
}

bool roboif_channels_declare(struct link *link, struct error *error)
{
    if (roboif_chosen_exchange(link) != ROBOIF_FULL && units_count(link) > 1)
        return refuse(error, ERROR_INVALID,
                      "the shorter exchanges do not reach extensions: use exchange = full");
    if (roboif_chosen_exchange(link) == ROBOIF_SHORT) {
        for (int index = ROBOIF_AZ; index <= ROBOIF_SUPPLY; index++)
            link_rule_out(link, index);
    }
    return units_declare(link, error);
}

static bool measures_distance(const struct link *link, int index)
{
    return link->channels[index].settings.mode == MODE_DISTANCE;
}

/* An empty request if the mode is to be left alone: a wrong one can harm what is connected. */
static struct roboif_request sensors_wanted(const struct link *link, const struct session *session)
{
    int chosen = (int)link->settings.options[OPTION_SENSOR_MODE] - 1;
    bool distance = measures_distance(link, ROBOIF_D1) || measures_distance(link, ROBOIF_D2);
    if (chosen < 0 && !distance && !session->kept.sensors_used)
        return (struct roboif_request){0};
    int implied = distance ? SENSORS_ULTRASONIC : SENSORS_OFF;
    struct roboif_sensors sensors = {(uint8_t)(chosen < 0 ? implied : chosen)};
    for (int i = 0; i < 2; i++) {
        int32_t threshold = link->channels[ROBOIF_D1 + i].settings.threshold;
        sensors.tolerances[i] = SENSOR_TOLERANCE;
        sensors.thresholds[i] = (uint16_t)(threshold ? threshold : SENSOR_THRESHOLD);
        sensors.repeats[i] = SENSOR_REPEATS;
    }
    return roboif_sensors_request(&sensors);
}

static bool sensors_are_set(const struct link *link, const struct session *session)
{
    struct roboif_request wanted = sensors_wanted(link, session);
    return memcmp(wanted.bytes, session->sensors_set.bytes, sizeof wanted.bytes) == 0;
}

/* Each silence costs the link, so firmware that lacks the command would never stay online. */
static bool sensors_given_up(const struct session *session)
{
    enum { TRIES = 3 };
    return session->kept.sensors_ignored >= TRIES;
}

void roboif_sensors_restart(struct link *link, struct session *session)
{
    session->sensors_set = (struct roboif_request){0};
    if (sensors_given_up(session))
        link_warn(link, "the interface ignores the mode of D1 and D2, so they have no readings: "
                        "update its firmware, and restart ftd");
}

bool roboif_sensors_due(const struct link *link, const struct session *session)
{
    return link->now >= session->sensors_retry_at && !sensors_are_set(link, session) &&
           !sensors_given_up(session);
}

static bool miss_sensors(struct link *link, struct session *session, enum dialog_outcome outcome)
{
    (void)link;
    (void)outcome;
    session->kept.sensors_ignored++;
    return false;
}

static bool take_sensors(struct link *link, struct session *session,
                         const struct roboif_reply *reply)
{
    session->kept.sensors_ignored = 0;
    if (reply->bytes[0] == ROBOIF_DONE) {
        session->sensors_set = session->sensors_asked;
        session->sensors_ready_at = session->dialog.heard_at + SENSOR_SETTLING;
    } else {
        link_warn(link, "the interface refused the mode of D1 and D2: its firmware may be too old");
        session->sensors_retry_at = link->now + SENSOR_RETRY;
    }
    return true;
}

void roboif_sensors_send(struct link *link, struct session *session)
{
    static const struct question question = {"mode of D1 and D2", "01", take_sensors, miss_sensors};
    session->sensors_asked = sensors_wanted(link, session);
    session->sensors_set = (struct roboif_request){0};
    session->kept.sensors_used = true;
    roboif_ask(link, session, &question, session->sensors_asked);
    if (link->state != LINK_ONLINE)
        session->dialog.quiet = SENSOR_SETTLING; /* no cycle runs yet, so we can wait it out */
}

static void settle(struct link *link, const struct session *session)
{
    if (link->settled < link->settings_serial && link->asked_at >= session->sensors_ready_at &&
        !roboif_sensors_due(link, session))
        link_settle(link, link->settings_serial);
}

static void publish_scaled(struct link *link, int index, int64_t raw)
{
    int64_t full = channel_mode(&link->channels[index])->max;
    link_publish(link, index, (raw * full + ROBOIF_RAW_MAX / 2) / ROBOIF_RAW_MAX);
}

void roboif_channels_publish(struct link *link, const struct session *session,
                             const struct roboif_inputs *inputs)
{
    settle(link, session);
    units_publish_switches(link, inputs->switches);
    for (int unit = 0; unit < units_count(link); unit++)
        publish_scaled(link, unit * ROBOIF_CHANNELS + UNIT_AX, inputs->ax[unit]);
    publish_scaled(link, UNIT_AY, inputs->ay);
    publish_scaled(link, ROBOIF_A1, inputs->a1);
    publish_scaled(link, ROBOIF_A2, inputs->a2);
    publish_scaled(link, ROBOIF_AZ, inputs->az);
    publish_scaled(link, ROBOIF_SUPPLY, inputs->supply);
    link_publish(link, ROBOIF_IR_KEY, inputs->key > ROBOIF_LAST_KEY ? VALUE_UNKNOWN : inputs->key);
    link_publish(link, ROBOIF_IR_CODE, inputs->second_code ? 2 : 1);

    bool ready = link->asked_at >= session->sensors_ready_at && sensors_are_set(link, session);
    link_publish(link, ROBOIF_D1, ready ? inputs->d1 : VALUE_UNKNOWN);
    link_publish(link, ROBOIF_D2, ready ? inputs->d2 : VALUE_UNKNOWN);
    link_publish(link, ROBOIF_D1_NEAR, ready ? inputs->d1_near : VALUE_UNKNOWN);
    link_publish(link, ROBOIF_D2_NEAR, ready ? inputs->d2_near : VALUE_UNKNOWN);
}
