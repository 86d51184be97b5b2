/* The instructions that begin with a question mark, and the log line, which is coded alike. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "sim/roboteq/controller.h"

enum { SUPPLY_RANGE_MV = 55000, INTERNAL_RANGE_MV = 28500, COLDEST = -40, DEGREES_A_STEP = 5 };

/* What the thermistor reads from -40 to 150 degrees Celsius. */
static const uint8_t THERMISTOR[] = {
    248, 246, 243, 240, 235, 230, 224, 217, 208, 199, 188, 177, 165,
    153, 140, 128, 116, 104, 93,  83,  74,  65,  58,  51,  45,  40,
    35,  31,  27,  24,  21,  19,  17,  15,  13,  12,  11,  9,   8,
};

static const int COUNTS_AN_AMP[] = {
    [AX500] = 8, [AX1500] = 4, [AX2550] = 1, [AX2850] = 1, [AX3500] = 2};

static int to_byte(double value)
{
    return (int)clamp(nearest(value), 0, UINT8_MAX);
}

static int thermistor(int64_t celsius)
{
    size_t step = (size_t)(celsius - COLDEST) / DEGREES_A_STEP;
    double part = (double)((celsius - COLDEST) % DEGREES_A_STEP) / DEGREES_A_STEP;

    if (step >= COUNT_OF(THERMISTOR) - 1)
        return THERMISTOR[COUNT_OF(THERMISTOR) - 1];
    return to_byte(THERMISTOR[step] + part * (THERMISTOR[step + 1] - THERMISTOR[step]));
}

int controller_analog(const struct controller *controller, int index)
{
    return (int)nearest((2.0 * (double)controller->analog[index] / ANALOG_MAX_MV - 1) * FULL_SCALE);
}

/* The value for one channel of a query with two; `letter` is one of PAIRED_QUERIES. */
static const char PAIRED_QUERIES[] = "VPAMER";
static int reading(const struct controller *controller, char letter, int channel)
{
    switch (letter) {
    case 'V':
        return (int)controller->powers[channel];
    case 'P':
        return controller_analog(controller, channel);
    case 'R':
        return controller_analog(controller, 2 + channel);
    case 'A':
        return to_byte((double)controller->amps[channel] *
                       COUNTS_AN_AMP[controller->options.model] / 1000);
    case 'M':
        return thermistor(controller->temperatures[channel]);
    default:
        return channel == 0 ? to_byte((double)controller->supply * 256 / SUPPLY_RANGE_MV)
                            : to_byte((double)controller->internal * 256 / INTERNAL_RANGE_MV);
    }
}

enum verdict controller_query(struct controller *controller, const char *text,
                              struct answer *answer)
{
    char letter = (char)toupper((unsigned char)text[0]);

    if (strlen(text) != 1 || (letter != 'I' && !strchr(PAIRED_QUERIES, letter)))
        return encoder_query(controller, text, answer);
    if (letter == 'R' && controller->options.firmware != FIRMWARE_1_9B)
        return VERDICT_ABSENT;
    if (letter == 'I') {
        answer_byte(answer, controller->in_e);
        answer_byte(answer, controller->in_f);
        answer_byte(answer, controller->estop_pin);
    } else {
        answer_byte(answer, reading(controller, letter, 0));
        answer_byte(answer, reading(controller, letter, 1));
    }
    return VERDICT_ANSWERED;
}

static void log_value(struct controller *controller, int64_t value)
{
    size_t used = strlen(controller->log);

    snprintf(controller->log + used, sizeof(controller->log) - used, "%s%02X",
             controller->options.log_spaces && used > 1 ? " " : "", (uint8_t)value);
}

void controller_write_log_line(struct controller *controller)
{
    memset(controller->log, 0, sizeof(controller->log));
    controller->log[0] = ':';
    log_value(controller, controller->commands[0]);
    log_value(controller, controller->commands[1]);
    for (const char *letter = "VPAME"; *letter; letter++) {
        log_value(controller, reading(controller, *letter, 0));
        log_value(controller, reading(controller, *letter, 1));
    }
    if (encoder_is_fitted(controller))
        log_value(controller, encoder_speed_or_distance(
                                  controller, (int)controller->options.log_second_encoder));
    controller->log[strlen(controller->log)] = '\r';
}
