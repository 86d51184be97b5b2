#include "drivers/roboteq/registers.h"

#include "base/memory.h"
#include "base/text.h"

#define SAY(decoding, ...)                                                                         \
    (text_format((decoding)->text, sizeof(decoding)->text, __VA_ARGS__), true)

static bool input_mode(struct rq_decoding *it)
{
    return SAY(it, "%s", rq_input_mode_name(it->value));
}

static bool motor_mode(struct rq_decoding *it)
{
    enum { KIND_BITS = 0x3F, LAST_KIND = 6 };
    return (it->value & KIND_BITS) <= LAST_KIND &&
           SAY(it, "%s; M1 %s; M2 %s", rq_is_mixed(it->value) ? "mixed" : "separate",
               rq_channel_mode_name(rq_stored_channel_mode(it->value, 0)),
               rq_channel_mode_name(rq_stored_channel_mode(it->value, 1)));
}

static bool channel_mode_bits(struct rq_decoding *it)
{
    return SAY(it, "%s", rq_channel_mode_name(it->value));
}

static bool say_current(struct rq_decoding *it, int steps)
{
    int64_t milliamps = rq_milliamps(it->model, steps);
    if (milliamps == VALUE_UNKNOWN)
        return SAY(it, "%d steps, whose size depends on the model", steps);
    return SAY(it, "%d mA", (int)milliamps);
}

static bool stored_current(struct rq_decoding *it)
{
    int coarse = it->value & 0xF, fine = it->value >> 4;
    return coarse <= 6 && say_current(it, 30 + 15 * coarse - fine);
}

static bool present_current(struct rq_decoding *it)
{
    return say_current(it, it->value);
}

static bool ramp(struct rq_decoding *it)
{
    int coarse = it->value & 0xF, fine = it->value >> 4;
    return coarse <= 5 && fine <= 3 &&
           SAY(it, "%d ms to full power", 128 * 16 / (4 * (coarse + 1) - fine));
}

static bool switches(struct rq_decoding *it)
{
    static const char *const pin[] = {"is ignored", "stops", "is ignored", "inverts"};
    static const char *const input[] = {"does nothing", "cuts power when low", "drives output C",
                                        "cuts power when high"};
    return SAY(it, "the e-stop pin %s; input E %s; input F %s%s%s", pin[it->value & 3],
               input[it->value >> 4 & 3], input[it->value >> 6],
               it->value & 4 ? "; output C follows the motors" : "",
               it->value & 8 ? "; a stalled encoder cuts power" : "");
}

static bool dead_band(struct rq_decoding *it)
{
    static const int percent[] = {0, 8, 16, 24, 32, 40, 46, 54};
    return SAY(it, "%d%%", percent[it->value]);
}

static bool curve(struct rq_decoding *it)
{
    static const char *const names[] = {"linear", "strongly exponential", "exponential",
                                        "logarithmic", "strongly logarithmic"};
    return SAY(it, "%s", names[it->value]);
}

static bool trim(struct rq_decoding *it)
{
    return SAY(it, "%+.2f%%", (it->value - 7) * 0.75);
}

static bool time_base(struct rq_decoding *it)
{
    return SAY(it, "%d us", (it->value + 1) * 256);
}

static bool gain(struct rq_decoding *it)
{
    return SAY(it, "gain %g", it->value / 8.0);
}

static bool pwm(struct rq_decoding *it)
{
    return it->value > 0 && SAY(it, "%d Hz", 15625 * 255 / it->value);
}

static bool faults(struct rq_decoding *it)
{
    rq_fault_names(it->text, sizeof it->text, it->value);
    return true;
}

static bool model(struct rq_decoding *it)
{
    return SAY(it, "%s%s%s", rq_model_name(rq_model_from_register(it->value)),
               it->value & RQ_HAS_ENCODER_MODULE ? ", encoder module" : "",
               it->value & RQ_DETECTS_SHORT_CIRCUITS ? ", short-circuit detection" : "");
}

static bool signed_byte(struct rq_decoding *it)
{
    return SAY(it, "%d", rq_signed(it->value));
}

static bool limit_switches(struct rq_decoding *it)
{
    char closed[16] = "";
    for (int i = 0; i < 4; i++) {
        if (!(it->value >> i & 1))
            text_list_add(closed, sizeof closed, (char[]){(char)('1' + i), '\0'});
    }
    return SAY(it, "closed: %s", closed[0] ? closed : "none");
}

static bool threshold(struct rq_decoding *it)
{
    return SAY(it, "%d mV", it->value * 5000 / 255);
}

static bool pulse(struct rq_decoding *it)
{
    return SAY(it, "%d us", 1000 + (it->value + 1) * 1000 / 256);
}

/* Two bytes, and four: the high one comes first. */
#define STORED_WORD(at, name)                                                                      \
    {at, name "_high", RQ_FLASH, 0xFF},                                                            \
    {                                                                                              \
        (at) + 1, name "_low", RQ_FLASH, 0xFF                                                      \
    }
#define FIXED(at, name, ...)                                                                       \
    {                                                                                              \
        at, name, RQ_READ_ONLY, 0xFF, __VA_ARGS__                                                  \
    }
#define FIXED_LONG(at, name)                                                                       \
    FIXED(at, name "_byte3"), FIXED((at) + 1, name "_byte2"), FIXED((at) + 2, name "_byte1"),      \
        FIXED((at) + 3, name "_byte0")

static const struct rq_register parameters[] = {
    {RQ_AT_INPUT_MODE, "input_mode", RQ_FLASH, 3, input_mode},
    {RQ_AT_MOTOR_MODE, "motor_mode", RQ_FLASH | RQ_SETS_MODE, 0xC6, motor_mode},
    {0x02, "amps_limit", RQ_FLASH, 0xF6, stored_current},
    {0x03, "acceleration", RQ_FLASH, 0x35, ramp},
    {0x04, "switches", RQ_FLASH, 0xFF, switches},
    {RQ_AT_DEAD_BAND, "dead_band", RQ_FLASH, 7, dead_band},
    {RQ_AT_CURVE1, "curve1", RQ_FLASH | RQ_DISPUTED, 4, curve},
    {RQ_AT_CURVE1 + 1, "curve2", RQ_FLASH | RQ_DISPUTED, 4, curve},
    {0x0A, "trim", RQ_FLASH | RQ_DISPUTED, 14, trim},
    {0x0B, "time_base1", RQ_FLASH, 63, time_base},
    {0x0C, "time_base2", RQ_FLASH, 63, time_base},
    {0x0E, "distance_divider", RQ_FLASH, 7},
    {0x0F, "stored_gain_i", RQ_FLASH | RQ_DISPUTED, 63, gain},
    {0x10, "stored_gain_d", RQ_FLASH | RQ_DISPUTED, 63, gain},
    {0x11, "stored_gain_p", RQ_FLASH | RQ_DISPUTED, 63, gain},
    STORED_WORD(0x12, "joystick_centre1"),
    STORED_WORD(0x14, "joystick_centre2"),
    STORED_WORD(0x16, "joystick_min1"),
    STORED_WORD(0x18, "joystick_min2"),
    STORED_WORD(0x1A, "joystick_max1"),
    STORED_WORD(0x1C, "joystick_max2"),
    {RQ_AT_CHANNEL_MODE1, "mode1", RQ_SETS_MODE, 5, channel_mode_bits},
    {RQ_AT_CHANNEL_MODE1 + 1, "mode2", RQ_SETS_MODE, 5, channel_mode_bits},
    {0x82, "gain_p1", 0, 63, gain},
    {0x83, "gain_p2", 0, 63, gain},
    {0x84, "gain_i1", 0, 63, gain},
    {0x85, "gain_i2", 0, 63, gain},
    {0x86, "gain_d1", 0, 63, gain},
    {0x87, "gain_d2", 0, 63, gain},
    /* The watchdog counts these periods, and must still outlast a lost reply. */
    {0x88, "pwm_period", 0, 0xFF, pwm, .min = 64},
    FIXED(RQ_AT_FAULTS, "faults", faults),
    FIXED(RQ_AT_MODEL, "model", model),
    FIXED(0x8B, "amps_limit1", present_current),
    FIXED(0x8C, "amps_limit2", present_current),
    {0xF0, "amps_calibration1", RQ_FLASH | RQ_READ_ONLY, 0xFF},
    {0xF1, "amps_calibration2", RQ_FLASH | RQ_READ_ONLY, 0xFF},
    {0},
};

/* Any other address can crash the module, even when it is only read. */
static const struct rq_register encoder_registers[] = {
    FIXED(0x84, "hardware_code"),
    FIXED(0x85, "limit_switches", limit_switches, 'w', 0),
    FIXED(0x86, "feedback1", signed_byte, 'k', 0),
    FIXED(0x87, "feedback2", signed_byte, 'k', 1),
    FIXED_LONG(RQ_AT_MAILBOX, "mailbox"),
    FIXED_LONG(0x8C, "counter1"),
    FIXED_LONG(0x90, "counter2"),
    FIXED_LONG(0x94, "destination1"),
    FIXED_LONG(0x98, "destination2"),
    FIXED(0x9C, "distance1", signed_byte, 'd', 0),
    FIXED(0x9D, "distance2", signed_byte, 'd', 1),
    {RQ_AT_TIME_BASE1, "time_base1", 0, 63, time_base},
    {RQ_AT_TIME_BASE1 + 1, "time_base2", 0, 63, time_base},
    {0xA4, "threshold", 0, 0xFF, threshold},
    {0xA5, "distance_divider", 0, 7},
    FIXED(0xA6, "mode"),
    FIXED(RQ_AT_SERVO1, "servo1", pulse),
    FIXED(RQ_AT_SERVO1 + 1, "servo2", pulse),
    FIXED(RQ_AT_SERVO1 + 2, "servo3", pulse),
    FIXED(RQ_AT_SERVO1 + 3, "servo4", pulse),
    FIXED(RQ_AT_SERVO1 + 4, "servo5", pulse),
    FIXED(RQ_AT_SERVO1 + 5, "servo6", pulse),
    FIXED(RQ_AT_SERVO1 + 6, "servo7", pulse),
    FIXED(RQ_AT_SERVO1 + 7, "servo8", pulse),
    {0},
};

_Static_assert(COUNT_OF(parameters) <= RQ_MAX_REGISTERS, "a job must have room to list them");

const struct rq_register *rq_registers(enum rq_space space)
{
    return space == RQ_ENCODER ? encoder_registers : parameters;
}

bool rq_decode(const struct rq_register *entry, struct rq_decoding *decoding)
{
    decoding->text[0] = '\0';
    return decoding->value <= entry->max && (!entry->decode || entry->decode(decoding));
}
