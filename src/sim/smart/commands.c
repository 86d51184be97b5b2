/* What the Smart Controller does for each request. A refused one changes nothing. */
#include <string.h>

#include "base/bytes.h"
#include "sim/smart/smart.h"

#define GENERIC_REPLY_ID 0x9C0009A5U

enum {
    SUPPLY_CHANNEL = 4,
    PLAIN_U16 = 0x00,
    PLAIN_S8 = 0x03,
    FASTEST_BLINK = 4,
    LONGEST_REPLY = 20,
};

/* A request's records, and the reply's payload so far. */
struct exchange {
    struct smart *smart;
    usec_t now;
    uint8_t reply[SMART_HEADER_SIZE + LONGEST_REPLY];
    size_t reply_size;
};

struct command {
    uint32_t id;
    size_t record_size; /* 0 if the request has no payload */
    enum smart_error (*check)(const uint8_t *record);
    void (*apply)(struct exchange *exchange, const uint8_t *record);
    void (*report)(struct exchange *exchange); /* NULL if the reply is an error code */
};

static void add(struct exchange *exchange, int64_t byte)
{
    exchange->reply[SMART_HEADER_SIZE + exchange->reply_size++] = (uint8_t)byte;
}

static void add_word(struct exchange *exchange, int64_t word)
{
    add(exchange, word >> 8);
    add(exchange, word);
}

static void report_information(struct exchange *exchange)
{
    const struct smart_options *options = &exchange->smart->options;
    add(exchange, options->hardware);
    add(exchange, options->firmware_major);
    add_word(exchange, options->firmware_minor);
    add(exchange, (uint8_t)options->firmware_letter[0]);
    add(exchange, options->reported_inputs);
    add(exchange, SMART_MOTORS);
}

static int64_t plain_mode(int64_t mode)
{
    bool voltage =
        mode == SMART_VOLTAGE || mode == SMART_VOLTAGE_ABOVE || mode == SMART_VOLTAGE_AT_MOST;
    return voltage ? SMART_VOLTAGE : SMART_RESISTANCE;
}

static int64_t measure(const struct smart *smart, int input, int64_t mode, int64_t threshold)
{
    int64_t ohms = smart->closed[input] ? 0 : smart->ohms[input];
    int64_t reading = plain_mode(mode) == SMART_VOLTAGE ? smart->millivolts[input] : ohms;
    if (mode == SMART_VOLTAGE_ABOVE || mode == SMART_RESISTANCE_ABOVE)
        return reading > threshold;
    if (mode == SMART_VOLTAGE_AT_MOST || mode == SMART_RESISTANCE_AT_MOST)
        return reading <= threshold;
    return reading;
}

static void add_input(struct exchange *exchange, int input)
{
    const struct smart *smart = exchange->smart;
    bool settling = exchange->now < smart->former[input].until;
    int64_t mode = settling ? smart->former[input].mode : smart->modes[input];
    int64_t threshold = settling ? smart->former[input].threshold : smart->thresholds[input];
    int64_t shown = smart->options.reports_early ? smart->modes[input] : mode;
    add(exchange, input);
    add(exchange, smart->options.reports_plain_mode ? plain_mode(shown) : shown);
    add_word(exchange, measure(smart, input, mode, threshold));
}

static void add_inputs(struct exchange *exchange, bool with_supply)
{
    for (int input = 0; input < SMART_INPUTS; input++)
        add_input(exchange, input);
    if (with_supply) {
        add(exchange, SUPPLY_CHANNEL);
        add(exchange, PLAIN_U16);
        add_word(exchange, exchange->smart->supply);
    }
}

static void report_inputs(struct exchange *exchange)
{
    add_inputs(exchange, true);
}

static void report_cycle(struct exchange *exchange)
{
    add_inputs(exchange, exchange->smart->options.io_cycle_records > SMART_INPUTS);
}

static void report_buttons(struct exchange *exchange)
{
    for (int button = 0; button < exchange->smart->options.button_count; button++) {
        add(exchange, button);
        add(exchange, button == 0 && exchange->smart->button);
    }
}

static void report_search(struct exchange *exchange)
{
    exchange->smart->searches++;
    add(exchange, SMART_OK);
}

static enum smart_error check_input(const uint8_t *record)
{
    bool known = record[1] >= SMART_VOLTAGE && record[1] <= SMART_RESISTANCE_AT_MOST;
    return record[0] < SMART_INPUTS && known ? SMART_OK : SMART_INVALID_VALUE;
}

static void configure(struct exchange *exchange, int input, int64_t mode, int64_t threshold)
{
    struct smart *smart = exchange->smart;
    if (mode == smart->modes[input] && threshold == smart->thresholds[input])
        return;
    smart->former[input].mode = smart->modes[input];
    smart->former[input].threshold = smart->thresholds[input];
    smart->former[input].until = exchange->now + delay_or_zero(smart->options.settle_time);
    smart->modes[input] = mode;
    smart->thresholds[input] = threshold;
}

static void apply_mode(struct exchange *exchange, const uint8_t *record)
{
    configure(exchange, record[0], record[1], exchange->smart->thresholds[record[0]]);
}

static void apply_threshold(struct exchange *exchange, const uint8_t *record)
{
    configure(exchange, record[0], record[1], get_be16(record + 2));
}

static enum smart_error check_output(const uint8_t *record)
{
    return record[0] < SMART_MOTORS && record[1] == PLAIN_S8 ? SMART_OK : SMART_INVALID_OUTPUT;
}

/* Clients disagree on the byte before the value, so the firmware cannot be reading it. */
static void apply_output(struct exchange *exchange, const uint8_t *record)
{
    struct smart *smart = exchange->smart;
    if (!(smart->test_mode && smart->options.test_stops_motors))
        smart->motors[record[0]] = record[3] > INT8_MAX ? record[3] - 256 : record[3];
}

static enum smart_error check_test_mode(const uint8_t *record)
{
    return record[0] <= 1 ? SMART_OK : SMART_INVALID_VALUE;
}

static void apply_test_mode(struct exchange *exchange, const uint8_t *record)
{
    struct smart *smart = exchange->smart;
    smart->test_mode = record[0];
    if (!smart->test_mode)
        memset(smart->leds, 0, sizeof smart->leds);
    else if (smart->options.test_stops_motors)
        smart_stop_motors(smart);
}

static enum smart_error check_led(const uint8_t *record)
{
    bool valid = record[0] < SMART_LEDS && get_be16(record + 1) <= FASTEST_BLINK;
    return valid ? SMART_OK : SMART_INVALID_VALUE;
}

static void apply_led(struct exchange *exchange, const uint8_t *record)
{
    struct smart *smart = exchange->smart;
    if (smart->test_mode || smart->options.leds_outside_test == SMART_ACCEPTED)
        smart->leds[record[0]] = get_be16(record + 1);
}

static const struct command commands[SMART_COMMANDS] = {
    [SMART_INFORMATION] = {0x03415A41, .report = report_information},
    [SMART_GET_INPUTS] = {0xF48A1632, .report = report_inputs},
    [SMART_CONFIG_INPUTS] = {0x1434FF93, 2, check_input, apply_mode},
    [SMART_CONFIG_THRESHOLDS] = {0x77F26519, 4, check_input, apply_threshold},
    [SMART_SET_OUTPUTS] = {0x68CE2A04, 4, check_output, apply_output},
    [SMART_IO_CYCLE] = {0x3578265A, 4, check_output, apply_output, report_cycle},
    [SMART_GET_BUTTONS] = {0x56221DC0, .report = report_buttons},
    [SMART_SEARCH] = {0xD0AA8326, .report = report_search},
    [SMART_SET_TEST_MODE] = {0x4EC54EF7, 1, check_test_mode, apply_test_mode},
    [SMART_SET_LEDS] = {0x904CC3D8, 3, check_led, apply_led},
};

static int64_t support_of(const struct smart_options *options, enum smart_command kind)
{
    switch (kind) {
    case SMART_IO_CYCLE:
        return options->io_cycle;
    case SMART_GET_BUTTONS:
        return options->buttons;
    case SMART_SEARCH:
        return options->search;
    case SMART_COMMANDS:
        return options->ignores_unknown ? SMART_IGNORED : SMART_REFUSED;
    default:
        return SMART_ACCEPTED;
    }
}

static bool fits(const struct smart_options *options, enum smart_command kind, size_t length)
{
    size_t record_size = commands[kind].record_size;
    if (record_size == 0)
        return length == 0;
    if (length == 0 || length % record_size != 0 || length > (size_t)options->longest_payload)
        return false;
    /* Three LEDs in one request are known to work. */
    bool single =
        kind == SMART_SET_TEST_MODE || (options->refuses_several && kind != SMART_SET_LEDS);
    return !single || length == record_size;
}

/* Returns the error code. */
static int carry_out(struct exchange *exchange, enum smart_command kind)
{
    struct smart *smart = exchange->smart;
    struct smart_options *options = &smart->options;
    const struct command *command = &commands[kind];
    const uint8_t *payload = smart->frame + SMART_HEADER_SIZE;
    size_t length = get_be16(smart->frame + SMART_LENGTH_AT);
    bool chosen = options->error_command == 0 || options->error_command == kind + 1;
    if (options->error_count > 0 && chosen) {
        options->error_count--;
        return (int)options->error_code;
    }
    if (!fits(options, kind, length))
        return SMART_INVALID_FRAME;
    if (kind == SMART_SET_LEDS && !smart->test_mode && options->leds_outside_test == SMART_REFUSED)
        return SMART_INVALID_VALUE;
    for (size_t at = 0; at < length; at += command->record_size) {
        if (command->check(payload + at) != SMART_OK)
            return command->check(payload + at);
    }
    for (size_t at = 0; at < length; at += command->record_size)
        command->apply(exchange, payload + at);
    return SMART_OK;
}

static void send_reply(struct unit *unit, struct exchange *exchange, uint32_t id)
{
    usec_t delay = delay_or_zero(exchange->smart->options.reply_time);
    exchange->reply[0] = SMART_START_FIRST;
    exchange->reply[1] = SMART_START_SECOND;
    put_be32(exchange->reply + SMART_ID_AT, id);
    put_be16(exchange->reply + SMART_LENGTH_AT, (uint16_t)exchange->reply_size);
    unit_send_after(unit, delay, exchange->reply, SMART_HEADER_SIZE + exchange->reply_size);
}

void smart_answer(struct unit *unit)
{
    struct smart *smart = unit_state(unit);
    struct exchange exchange = {smart, unit_now(unit)};
    uint32_t id = get_be32(smart->frame + SMART_ID_AT);
    enum smart_command kind = 0;
    while (kind < SMART_COMMANDS && commands[kind].id != id)
        kind++;
    smart->requests++;
    int64_t support = support_of(&smart->options, kind);
    if (support == SMART_IGNORED)
        return;
    bool known = kind < SMART_COMMANDS && support == SMART_ACCEPTED;
    int error = known ? carry_out(&exchange, kind) : SMART_UNKNOWN_COMMAND;
    if (error == SMART_OK && commands[kind].report)
        commands[kind].report(&exchange);
    else
        add(&exchange, error);
    smart->errors += error != SMART_OK;
    bool generic = known ? smart->options.generic_errors : !smart->options.refuses_by_own_id;
    send_reply(unit, &exchange, error != SMART_OK && generic ? GENERIC_REPLY_ID : id);
}
