/* The encoder module: counters, the mailbox, its queries and its registers, servos included. */
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "sim/roboteq/controller.h"

enum {
    REGISTER_HARDWARE = 0x84,
    REGISTER_SWITCHES = 0x85,
    REGISTER_FEEDBACK = 0x86,
    REGISTER_MAILBOX = 0x88,
    REGISTER_COUNTERS = 0x8C,
    REGISTER_DESTINATIONS = 0x94,
    REGISTER_DISTANCES = 0x9C,
    REGISTER_TIME_BASES = 0xA2,
    REGISTER_THRESHOLD = 0xA4,
    REGISTER_DIVIDER = 0xA5,
    REGISTER_MODE = 0xA6,
    REGISTER_SERVOS = 0xA8,
    HARDWARE_CODE = 0x13,
    MIDDLE = 0x7F, /* of a servo's pulse and of the threshold */
    TIME_BASE_MAX = 63,
    DIVIDER_MAX = 7,
};

#define TIME_BASE_UNIT 256e-6 /* seconds */

bool encoder_is_fitted(const struct controller *controller)
{
    return controller->options.encoder && controller->options.model != AX500;
}

bool encoder_is_up(const struct controller *controller)
{
    return encoder_is_fitted(controller) && !controller->encoder_down;
}

void encoder_reset(struct controller *controller)
{
    controller->destinations[0] = controller->destinations[1] = 0;
    controller->mailbox = 0;
    controller->threshold = MIDDLE;
    controller->encoder_mode = 0;
    controller->encoder_down = false;
}

int encoder_divider(const struct controller *controller)
{
    int code = (int)controller->divider;

    return controller->options.divider_linear ? code + 1 : 1 << code;
}

int encoder_distance(const struct controller *controller, int channel)
{
    int32_t left = (int32_t)(controller->destinations[channel] - controller->counters[channel]);

    return (int)clamp(left / encoder_divider(controller), -FULL_SCALE, FULL_SCALE);
}

double encoder_speed(const struct controller *controller, int channel, double rate)
{
    return rate * TIME_BASE_UNIT * (double)(controller->time_bases[channel] + 1);
}

int encoder_speed_or_distance(const struct controller *controller, int channel)
{
    return controller->loops[channel] & LOOP_POSITION ? encoder_distance(controller, channel)
                                                      : (int)controller->speeds[channel];
}

static int switch_bits(const struct controller *controller)
{
    int bits = 0;

    for (int i = 0; i < 4; i++)
        bits |= !controller->limit_switches[i] << i;
    return bits;
}

/* The digits 0, 1, 2 and 4, 5, 6 mean counter 1, counter 2, both: as bits, or 0 for any other. */
static int selected_counters(char digit)
{
    return digit && strchr("012456", digit) ? (digit - '0') % 4 + 1 : 0;
}

enum verdict encoder_command(struct controller *controller, char digit)
{
    int selected = selected_counters(digit);

    if (!encoder_is_up(controller))
        return VERDICT_ABSENT;
    if ((digit == '7' || digit == '8') && controller->options.firmware != FIRMWARE_1_6) {
        controller->destinations[digit - '7'] = (int32_t)controller->mailbox;
        return VERDICT_ACCEPTED;
    }
    for (int i = 0; i < 2; i++) {
        if (selected >> i & 1)
            controller->counters[i] = digit < '4' ? 0 : (int32_t)controller->mailbox;
    }
    return selected ? VERDICT_ACCEPTED : VERDICT_REJECTED;
}

/* The shortest digits whose first still shows the sign. */
static void answer_count(struct answer *answer, uint32_t count)
{
    char digits[9];
    const char *first = digits;

    snprintf(digits, sizeof(digits), "%08" PRIX32, count);
    while (first[1] && first[0] == (first[1] < '8' ? '0' : 'F'))
        first++;
    snprintf(answer->text, sizeof(answer->text), "%s\r", first);
}

static void query_counters(struct controller *controller, char digit, struct answer *answer)
{
    controller->mailbox = 0;
    for (int i = 0; i < 2; i++) {
        if (selected_counters(digit) >> i & 1) {
            controller->mailbox += (uint32_t)controller->counters[i];
            controller->counters[i] = digit < '4' ? controller->counters[i] : 0;
        }
    }
    answer_count(answer, controller->mailbox);
}

enum verdict encoder_query(struct controller *controller, const char *text, struct answer *answer)
{
    int letter = toupper((unsigned char)text[0]);
    bool counts = letter == 'Q' && selected_counters(text[1]) && !text[2];

    if (!counts && (strlen(text) != 1 || !strchr("ZDKW", letter)))
        return VERDICT_REJECTED;
    if (!encoder_is_up(controller))
        return VERDICT_ABSENT;
    if (counts)
        query_counters(controller, text[1], answer);
    if (letter == 'W')
        answer_byte(answer, switch_bits(controller));
    for (int i = 0; i < 2; i++) {
        if (letter == 'Z')
            answer_byte(answer, controller->speeds[i]);
        if (letter == 'D')
            answer_byte(answer, encoder_distance(controller, i));
        if (letter == 'K')
            answer_byte(answer, controller->axes[i].smoothed);
    }
    return VERDICT_ANSWERED;
}

static bool is_safe(const struct controller *controller, int address)
{
    return (address >= REGISTER_HARDWARE && address <= REGISTER_DISTANCES + 1) ||
           (address >= REGISTER_TIME_BASES && address <= REGISTER_MODE) ||
           (address >= REGISTER_SERVOS && address < REGISTER_SERVOS + SERVOS &&
            controller->options.model == AX3500);
}

/* The counter or destination that an address is a byte of; NULL for the mailbox. */
static int64_t *long_register(struct controller *controller, int address)
{
    if (address >= REGISTER_DESTINATIONS)
        return &controller->destinations[(address - REGISTER_DESTINATIONS) / 4];
    if (address >= REGISTER_COUNTERS)
        return &controller->counters[(address - REGISTER_COUNTERS) / 4];
    return NULL;
}

/* Writes one byte of 32 bits unless `value` is negative, and returns that byte. */
static int access_long(struct controller *controller, int address, int value)
{
    int64_t *field = long_register(controller, address);
    uint32_t bits = field ? (uint32_t)*field : controller->mailbox;
    int shift = 8 * (3 - address % 4);

    if (value >= 0)
        bits = (bits & ~((uint32_t)UINT8_MAX << shift)) | (uint32_t)value << shift;
    if (field)
        *field = (int32_t)bits;
    else
        controller->mailbox = bits;
    return (uint8_t)(bits >> shift);
}

static int64_t read_register(struct controller *controller, int address)
{
    if (address == REGISTER_HARDWARE)
        return HARDWARE_CODE;
    if (address == REGISTER_SWITCHES)
        return switch_bits(controller);
    if (address < REGISTER_MAILBOX)
        return encoder_speed_or_distance(controller, address - REGISTER_FEEDBACK);
    if (address < REGISTER_DISTANCES)
        return access_long(controller, address, -1);
    if (address < REGISTER_TIME_BASES)
        return encoder_distance(controller, address - REGISTER_DISTANCES);
    if (address < REGISTER_THRESHOLD)
        return controller->time_bases[address - REGISTER_TIME_BASES];
    if (address >= REGISTER_SERVOS)
        return controller->servos[address - REGISTER_SERVOS] + MIDDLE;
    if (address == REGISTER_THRESHOLD)
        return controller->threshold;
    return address == REGISTER_DIVIDER ? controller->divider : controller->encoder_mode;
}

static enum verdict write_register(struct controller *controller, int address, int value)
{
    if (address >= REGISTER_MAILBOX && address < REGISTER_DISTANCES) {
        access_long(controller, address, value);
    } else if (address >= REGISTER_SERVOS) {
        controller->servos[address - REGISTER_SERVOS] = value - MIDDLE;
        controller->counts.servo_commands++;
    } else if (address == REGISTER_MODE) {
        controller->encoder_mode = value;
    } else if (address == REGISTER_DIVIDER && value <= DIVIDER_MAX) {
        controller->divider = value;
    } else if (address == REGISTER_THRESHOLD) {
        controller->threshold = controller->options.model == AX3500 ? MIDDLE : value;
    } else if (address >= REGISTER_TIME_BASES && address < REGISTER_THRESHOLD &&
               value <= TIME_BASE_MAX) {
        controller->time_bases[address - REGISTER_TIME_BASES] = value;
    } else {
        return VERDICT_REJECTED;
    }
    return VERDICT_ACCEPTED;
}

enum verdict encoder_register(struct controller *controller, int address, int value,
                              struct answer *answer)
{
    if (!encoder_is_up(controller))
        return VERDICT_ABSENT;
    if (!is_safe(controller, address)) {
        controller->counts.encoder_crashes++;
        controller->encoder_down = true;
        return VERDICT_ABSENT;
    }
    if (value >= 0)
        return write_register(controller, address, value);
    answer_byte(answer, read_register(controller, address));
    return controller->options.register_plus ? VERDICT_ACCEPTED : VERDICT_ANSWERED;
}
