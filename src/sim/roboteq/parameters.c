/* The instructions that begin with a caret: parameters in flash and in RAM. */
#include "base/memory.h"
#include "sim/roboteq/controller.h"

#define APPLY_TIME MSEC(100)

enum {
    RAM_LOOPS = 0x80,
    RAM_GAINS = 0x82,
    RAM_PWM = 0x88,
    RAM_FAULTS = 0x89,
    RAM_MODEL = 0x8A,
    RAM_LIMITS = 0x8B,
    RAM_LAST = 0x8C,
    APPLY = 0xFF,
    MOTOR_MODE_MASK = 0x07,
    MOTOR_MODE_ENCODER = 0x40, /* for channel 1; the next bit is for channel 2 */
    HAS_ENCODER = 1 << 5,
    DETECTS_SHORT_CIRCUIT = 1 << 6,
    GAIN_MAX = 63,
    DERATING_FROM = 80, /* degrees Celsius */
    DERATING_TO = 100,
};

/* Factory values of the divider, the gains, the joystick and the calibration are made up. */
static const struct flash_range {
    uint8_t first, last, max, factory;
} FLASH_RANGES[] = {
    {FLASH_INPUT_MODE, FLASH_INPUT_MODE, 3, 0},
    {FLASH_MOTOR_MODE, FLASH_MOTOR_MODE, 0xFF, 0},
    {FLASH_AMPS_LIMIT, FLASH_AMPS_LIMIT, 0xFF, 0x05},
    {FLASH_RAMP, FLASH_RAMP, 0x35, 0x02},
    {FLASH_SWITCHES, FLASH_SWITCHES, 0xFF, 0},
    {FLASH_DEAD_BAND, FLASH_DEAD_BAND, 7, 2},
    {FLASH_CURVES, FLASH_CURVES + 2, 4, 0},
    {FLASH_TRIM, FLASH_TRIM, 0x0E, 7},
    {FLASH_TIME_BASES, FLASH_TIME_BASES + 1, 63, 16},
    {FLASH_DIVIDER, FLASH_DIVIDER, 7, 0},
    {FLASH_GAINS, FLASH_GAINS + 2, GAIN_MAX, 16},
    {FLASH_JOYSTICK, FLASH_JOYSTICK_LAST, 0xFF, 0x11},
    {FLASH_CALIBRATION, FLASH_CALIBRATION + 1, 0xFF, 0x80},
};

static const uint8_t LOOPS_OF_MODE[MOTOR_MODE_MASK + 1][2] = {
    [2] = {0, LOOP_POSITION},          [3] = {LOOP_POSITION, LOOP_POSITION},
    [4] = {LOOP_SPEED, LOOP_SPEED},    [5] = {LOOP_SPEED, LOOP_SPEED},
    [6] = {LOOP_SPEED, LOOP_POSITION},
};

void controller_factory_settings(struct controller *controller)
{
    for (size_t i = 0; i < COUNT_OF(FLASH_RANGES); i++) {
        for (int address = FLASH_RANGES[i].first; address <= FLASH_RANGES[i].last; address++)
            controller->flash[address] = FLASH_RANGES[i].factory;
    }
}

bool controller_is_mixed(const struct controller *controller)
{
    int mode = controller->applied[FLASH_MOTOR_MODE] & MOTOR_MODE_MASK;

    return mode == 1 || mode == 5;
}

/* The manual gives two places for the curves, one address apart. */
int controller_curve(const struct controller *controller, int channel)
{
    return (int)controller->flash[FLASH_CURVES + controller->options.detail_addresses + channel];
}

static void set_loop(struct controller *controller, int channel, int loop)
{
    if (controller->options.mode_change_clears && loop != controller->loops[channel])
        controller->commands[channel] = 0;
    controller->loops[channel] = loop;
}

static void load_gains(struct controller *controller)
{
    const struct controller_options *options = &controller->options;

    for (int term = 0; term < 3; term++) {
        /* Terms count P, I, D. The manual's summary has them stored as I, D, P. */
        int64_t gain =
            controller->flash[FLASH_GAINS + (options->detail_addresses ? term : (term + 2) % 3)];

        for (int channel = 0; channel < 2; channel++)
            controller->gains[options->gains_by_channel ? 3 * channel + term : 2 * term + channel] =
                gain;
    }
}

void controller_apply_flash(struct controller *controller, bool with_gains)
{
    int mode = (int)controller->flash[FLASH_MOTOR_MODE];

    for (size_t i = 0; i < sizeof(controller->applied); i++)
        controller->applied[i] = (uint8_t)controller->flash[i];
    for (int i = 0; i < 2; i++) {
        int feedback = mode & MOTOR_MODE_ENCODER << i ? LOOP_ENCODER : 0;

        set_loop(controller, i, LOOPS_OF_MODE[mode & MOTOR_MODE_MASK][i] | feedback);
        controller->time_bases[i] = controller->flash[FLASH_TIME_BASES + i];
    }
    controller->divider = controller->flash[FLASH_DIVIDER];
    if (with_gains)
        load_gains(controller);
}

static const struct flash_range *find_range(const struct controller *controller, int address)
{
    int reserved = controller->options.detail_addresses ? FLASH_CURVES : FLASH_CURVES + 2;

    for (size_t i = 0; i < COUNT_OF(FLASH_RANGES) && address != reserved; i++) {
        if (address >= FLASH_RANGES[i].first && address <= FLASH_RANGES[i].last)
            return &FLASH_RANGES[i];
    }
    return NULL;
}

static bool low_bits_are_valid(int address, int value)
{
    switch (address) {
    case FLASH_MOTOR_MODE:
        return (value & MOTOR_MODE_MASK) <= 6;
    case FLASH_AMPS_LIMIT:
        return (value & 0x0F) <= 6;
    case FLASH_RAMP:
        return (value & 0x0F) <= 5;
    default:
        return true;
    }
}

static enum verdict access_flash(struct controller *controller, int address, int value,
                                 struct answer *answer)
{
    const struct flash_range *range = find_range(controller, address);

    if (!range)
        return VERDICT_REJECTED;
    if (value < 0) {
        if (controller->options.unwritten_rejected && !controller->written[address] &&
            controller->flash[address] == range->factory)
            return VERDICT_REJECTED;
        answer_byte(answer, controller->flash[address]);
        return VERDICT_ACCEPTED;
    }
    if (value > range->max || !low_bits_are_valid(address, value))
        return VERDICT_REJECTED;
    controller->flash[address] = value;
    controller->written[address] = true;
    controller->counts.flash_writes++;
    answer->delay = delay_or_zero(controller->options.flash_time);
    return VERDICT_ACCEPTED;
}

static int model_bits(const struct controller *controller)
{
    static const uint8_t FAMILY_BITS[] = {[AX500] = 1 << 0,
                                          [AX1500] = 1 << 1,
                                          [AX2550] = 1 << 2,
                                          [AX2850] = 1 << 2,
                                          [AX3500] = 1 << 3 | DETECTS_SHORT_CIRCUIT};

    return FAMILY_BITS[controller->options.model] |
           (encoder_is_fitted(controller) ? HAS_ENCODER : 0);
}

static int64_t amps_limit(const struct controller *controller, int channel)
{
    int setting = controller->applied[FLASH_AMPS_LIMIT];
    int64_t heat = clamp(controller->temperatures[channel], DERATING_FROM, DERATING_TO);

    return (30 + 15 * (setting & 0x0F) - (setting >> 4)) * (DERATING_TO - heat) /
           (DERATING_TO - DERATING_FROM);
}

static int64_t read_ram(const struct controller *controller, int address)
{
    if (address < RAM_GAINS)
        return controller->loops[address - RAM_LOOPS];
    if (address < RAM_PWM)
        return controller->gains[address - RAM_GAINS];
    if (address == RAM_PWM)
        return controller->pwm;
    if (address == RAM_FAULTS)
        return controller_faults(controller);
    if (address == RAM_MODEL)
        return model_bits(controller);
    return amps_limit(controller, address - RAM_LIMITS);
}

static enum verdict write_ram(struct controller *controller, int address, int value)
{
    controller->counts.forbidden_writes += address > RAM_PWM;
    if (address < RAM_GAINS && value <= (LOOP_ENCODER | LOOP_POSITION | LOOP_SPEED))
        set_loop(controller, address - RAM_LOOPS, value);
    else if (address >= RAM_GAINS && address < RAM_PWM && value <= GAIN_MAX)
        controller->gains[address - RAM_GAINS] = value;
    else if (address == RAM_PWM && value > 0)
        controller->pwm = value;
    else
        return VERDICT_REJECTED;
    controller->counts.ram_writes++;
    return VERDICT_ACCEPTED;
}

enum verdict controller_parameter(struct controller *controller, int address, int value,
                                  struct answer *answer)
{
    if (address == APPLY && value < 0) {
        controller->counts.applies++;
        controller_apply_flash(controller, controller->options.apply_loads_gains);
        *answer = controller->options.apply_ok ? (struct answer){"+\rOK\r", APPLY_TIME}
                                               : (struct answer){"+\r", APPLY_TIME};
        return VERDICT_ANSWERED;
    }
    if (address < RAM_LOOPS || address > RAM_LAST)
        return access_flash(controller, address, value, answer);
    if (controller->options.firmware != FIRMWARE_1_9B)
        return VERDICT_ABSENT;
    if (value >= 0)
        return write_ram(controller, address, value);
    answer_byte(answer, read_ram(controller, address));
    return VERDICT_ACCEPTED;
}
