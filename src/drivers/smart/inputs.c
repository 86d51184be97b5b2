/* The Smart Controller's channels, the configuration of its inputs, and their readings. */
#include "drivers/smart/session.h"

#define SUPPLY_INTERVAL MSEC(40)
#define BUTTON_INTERVAL MSEC(15)
#define BUTTON_BACK_OFF SEC(1)

enum { MODE_SWITCH, MODE_LEVEL, MODE_RESISTANCE, MODE_VOLTAGE };
enum { OVER_RANGE = 0xffff, DEFAULT_OHM = 2000, DEFAULT_MV = 2000 };
/* Nobody knows how long a new mode takes. The first reading after this may still be an old one. */
#define SETTLING_TIME MSEC(30)
enum { READINGS_TO_TRUST = 2 };
/* How many timeouts an acknowledged mode may take to show in the readings. */
enum { TIMEOUTS_TO_SETTLE = 5 };

static const struct mode input_modes[] = {
    [MODE_SWITCH] = {"switch", NULL, 0, 1, .invertible = true, .threshold_max = OVER_RANGE - 1},
    [MODE_LEVEL] = {"level", NULL, 0, 1, .invertible = true, .threshold_max = OVER_RANGE - 1},
    [MODE_RESISTANCE] = {"resistance", "ohm", 0, OVER_RANGE},
    [MODE_VOLTAGE] = {"voltage", "mV", 0, OVER_RANGE},
    {0},
};
static const struct mode motor_modes[] = {{"motor", NULL, -127, 127}, {0}};
static const struct mode led_modes[] = {{"led", NULL, 0, 4}, {0}};

const struct channel_spec smart_channels[SMART_CHANNELS] = {
    {"M1", CHANNEL_MOTOR, motor_modes},
    {"M2", CHANNEL_MOTOR, motor_modes},
    {"led_blue", CHANNEL_OUTPUT, led_modes},
    {"led_yellow", CHANNEL_OUTPUT, led_modes},
    {"led_green", CHANNEL_OUTPUT, led_modes},
    {"I1", CHANNEL_INPUT, input_modes},
    {"I2", CHANNEL_INPUT, input_modes},
    {"I3", CHANNEL_INPUT, input_modes},
    {"I4", CHANNEL_INPUT, input_modes},
    {"supply", CHANNEL_INPUT, MODES({"voltage", "mV", 0, OVER_RANGE})},
    {"button", CHANNEL_INPUT, MODES({"switch", NULL, 0, 1, .invertible = true}), .optional = true},
};

static const struct channel_settings *settings_of(const struct link *link, int input)
{
    return &link->channels[SMART_I1 + input].settings;
}

static uint16_t threshold_of(const struct channel_settings *settings)
{
    int32_t usual = settings->mode == MODE_SWITCH ? DEFAULT_OHM : DEFAULT_MV;
    return (uint16_t)(settings->threshold ? settings->threshold : usual);
}

static struct smart_input_config wanted_config(const struct link *link, int input)
{
    const struct channel_settings *settings = settings_of(link, input);
    bool ohm = settings->mode == MODE_SWITCH || settings->mode == MODE_RESISTANCE;
    if (settings->mode > MODE_LEVEL ||
        link->settings.options[OPTION_THRESHOLDS] == THRESHOLDS_DAEMON)
        return (struct smart_input_config){ohm ? SMART_RESISTANCE : SMART_VOLTAGE};
    uint8_t plain = ohm ? SMART_RESISTANCE_UP_TO : SMART_VOLTAGE_ABOVE;
    uint8_t inverted = ohm ? SMART_RESISTANCE_ABOVE : SMART_VOLTAGE_UP_TO;
    return (struct smart_input_config){settings->invert ? inverted : plain, threshold_of(settings)};
}

static bool is_configured(const struct link *link, const struct session *session, int input)
{
    struct smart_input_config wanted = wanted_config(link, input);
    const struct smart_input_config *config = &session->inputs[input].config;
    return config->kind == wanted.kind && config->threshold == wanted.threshold;
}

static int first_unconfigured(const struct link *link, const struct session *session)
{
    for (int input = 0; input < SMART_INPUTS; input++) {
        if (!is_configured(link, session, input))
            return input;
    }
    return -1;
}

static bool configure_due(const struct link *link, const struct session *session)
{
    return first_unconfigured(link, session) >= 0;
}

/* One input a frame: no other client is known to send more. */
static struct smart_frame configure_request(struct link *link, struct session *session)
{
    session->subject = first_unconfigured(link, session);
    session->config = wanted_config(link, session->subject);
    session->inputs[session->subject] = (struct input_state){0};
    struct smart_frame frame = smart_request(smart_config_command(session->config));
    smart_add_config(&frame, session->subject, session->config);
    return frame;
}

static bool take_configure(struct link *link, struct session *session)
{
    if (smart_status(&session->reply) != 0)
        return false;
    session->inputs[session->subject] = (struct input_state){session->config, link->now};
    return true;
}

const struct smart_task smart_configure_task = {"configure an input", configure_due,
                                                configure_request, take_configure};

static bool is_trusted(const struct link *link, const struct session *session, int input)
{
    return session->inputs[input].readings == READINGS_TO_TRUST &&
           is_configured(link, session, input);
}

static bool all_trusted(const struct link *link, const struct session *session)
{
    for (int input = 0; input < SMART_INPUTS; input++) {
        if (!is_trusted(link, session, input))
            return false;
    }
    return true;
}

static bool compares(const struct input_state *state)
{
    return smart_config_command(state->config) == SMART_CONFIGURE_THRESHOLD;
}

/* Counts a reading, and is false if it shows that the input is not as we configured it. */
static bool count_reading(const struct link *link, struct input_state *state, uint8_t kind,
                          uint16_t value)
{
    if (!state->config.kind || link->now < state->configured_at + SETTLING_TIME)
        return true;
    /* What a comparing input reports as its kind is not known, so we learn it. */
    if (state->readings == 0)
        state->reported = compares(state) ? kind : state->config.kind;
    bool agrees = kind == state->reported && (!compares(state) || value <= 1);
    if (state->readings == READINGS_TO_TRUST)
        return agrees;
    state->readings = agrees ? state->readings + 1 : 0;
    return agrees || link->now < state->configured_at + TIMEOUTS_TO_SETTLE * link->settings.timeout;
}

static void lose_to_reset(struct link *link, const struct input_state *state,
                          const struct smart_inputs *inputs, int input)
{
    smart_send_off(link);
    if (link_count_reset(link))
        link_lose_to_reset_loop(link, "its inputs as they were configured", "other modes");
    else
        link_lose(link,
                  "the controller has lost its configuration, as after a reset: expected I%d in "
                  "mode %02X, got mode %02X and the value %d; check its 9 V supply",
                  input + 1, state->config.kind, inputs->kinds[input], inputs->values[input]);
}

/* Once may be a damaged byte. Twice is a reset, after which no output may simply go on. */
static bool check_config(struct link *link, struct session *session,
                         const struct smart_inputs *inputs)
{
    for (int input = 0; input < SMART_INPUTS; input++) {
        struct input_state *state = &session->inputs[input];
        if (count_reading(link, state, inputs->kinds[input], inputs->values[input]))
            continue;
        if (session->config_doubted)
            lose_to_reset(link, state, inputs, input);
        session->config_doubted = true;
        return false;
    }
    session->config_doubted = false;
    return true;
}

/* As before `invert`, which link_publish() applies. */
static int64_t reading_of(const struct link *link, const struct session *session, int input,
                          uint16_t value)
{
    const struct channel_settings *settings = settings_of(link, input);
    if (!is_trusted(link, session, input))
        return VALUE_UNKNOWN;
    if (compares(&session->inputs[input]))
        return value ^ settings->invert;
    if (settings->mode == MODE_SWITCH)
        return value <= threshold_of(settings);
    return settings->mode == MODE_LEVEL ? value > threshold_of(settings) : value;
}

bool smart_take_readings(struct link *link, struct session *session)
{
    struct smart_inputs inputs;
    if (!smart_read_inputs(&session->reply, &inputs) || !check_config(link, session, &inputs))
        return false;
    link_complete_exchange(link, &session->exchange, session->heard_at);
    session->supply_apart = inputs.supply < 0;
    session->inputs_due = false;
    session->may_digress = true;
    if (all_trusted(link, session)) {
        /* Not after an I/O cycle, which may lack the supply. */
        if (session->task == TASK_INPUTS)
            link_set_online(link);
        link_settle(link, link->settings_serial);
    }
    link_publish_dated(link, SMART_BUTTON, session->pressed, session->pressed_at);
    for (int input = 0; input < SMART_INPUTS; input++)
        link_publish(link, SMART_I1 + input,
                     reading_of(link, session, input, inputs.values[input]));
    if (inputs.supply >= 0)
        link_publish(link, SMART_SUPPLY, inputs.supply);
    return true;
}

static struct smart_frame inputs_request(struct link *link, struct session *session)
{
    (void)link;
    (void)session;
    return smart_request(SMART_GET_INPUTS);
}

const struct smart_task smart_inputs_task = {"get inputs", NULL, inputs_request,
                                             smart_take_readings};

static bool supply_due(const struct link *link, const struct session *session)
{
    return session->supply_apart && link->now >= session->supply_due_at;
}

static bool take_supply(struct link *link, struct session *session)
{
    struct smart_inputs inputs;
    if (!smart_read_inputs(&session->reply, &inputs))
        return false;
    session->supply_due_at = link->now + SUPPLY_INTERVAL;
    if (inputs.supply >= 0)
        link_publish(link, SMART_SUPPLY, inputs.supply);
    return true;
}

const struct smart_task smart_supply_task = {"get the supply", supply_due, inputs_request,
                                             take_supply};

static bool button_due(const struct link *link, const struct session *session)
{
    return session->button != SUPPORT_NO && link->now >= session->button_due_at;
}

static struct smart_frame button_request(struct link *link, struct session *session)
{
    session->carried.asked_at = link->now;
    session->button_due_at = link->now + BUTTON_INTERVAL;
    return smart_request(SMART_GET_BUTTONS);
}

static bool take_button(struct link *link, struct session *session)
{
    int pressed;
    if (!smart_read_button(&session->reply, &pressed) || pressed < 0)
        return false;
    session->pressed = pressed;
    session->pressed_at = session->carried.asked_at;
    session->button = SUPPORT_YES;
    link_set_present(link, SMART_BUTTON, true);
    link_publish_dated(link, SMART_BUTTON, pressed, session->pressed_at);
    return true;
}

/* No other client reads the button, so it may not work: that never costs the link. */
static bool miss_button(struct link *link, struct session *session, int status)
{
    (void)status;
    if (session->strikes[TASK_BUTTON] < 2)
        return true;
    session->button_due_at = link->now + BUTTON_BACK_OFF;
    if (session->button == SUPPORT_UNKNOWN) {
        session->button = SUPPORT_NO;
        link_set_present(link, SMART_BUTTON, false);
    }
    return true;
}

const struct smart_task smart_button_task = {"get buttons", button_due, button_request, take_button,
                                             miss_button};
