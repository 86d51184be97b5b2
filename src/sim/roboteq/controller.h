/*
 * The state of a Roboteq AX controller. Nearly every int64_t is a property, described in model.c.
 * Index 0 of a pair is channel, motor or encoder 1.
 */
#pragma once

#include "sim/model.h"

#define CONTROL_PERIOD MSEC(16)

enum { FULL_SCALE = 127, SERVOS = 8, ANALOG_MAX_MV = 5000, LINE_SIZE = 16, ANSWER_SIZE = 16 };

enum family { AX3500, AX500, AX1500, AX2550, AX2850 };
enum firmware { FIRMWARE_1_9B, FIRMWARE_1_7, FIRMWARE_1_6 };
enum banner { BANNER_PLAIN, BANNER_EMPTY_LINE, BANNER_AS_PRINTED };
enum line_feed { LINE_FEED_TEXT, LINE_FEED_IGNORED, LINE_FEED_ENDS_LINE };
enum above_7f { ABOVE_REJECTED, ABOVE_MASKED, ABOVE_CLAMPED };
enum feedback { FEEDBACK_NORMAL, FEEDBACK_REVERSED, FEEDBACK_BROKEN };

/* The first four are the values of the stored input mode. */
enum phase {
    PHASE_RADIO,
    PHASE_SERIAL,
    PHASE_SERIAL_WATCHDOG,
    PHASE_ANALOG,
    PHASE_RESETTING,
    PHASE_BANNER,
};

enum flash_address {
    FLASH_INPUT_MODE = 0x00,
    FLASH_MOTOR_MODE = 0x01,
    FLASH_AMPS_LIMIT = 0x02,
    FLASH_RAMP = 0x03,
    FLASH_SWITCHES = 0x04,
    FLASH_DEAD_BAND = 0x06,
    FLASH_CURVES = 0x07,
    FLASH_TRIM = 0x0A,
    FLASH_TIME_BASES = 0x0B,
    FLASH_DIVIDER = 0x0E,
    FLASH_GAINS = 0x0F,
    FLASH_JOYSTICK = 0x12,
    FLASH_JOYSTICK_LAST = 0x1D,
    FLASH_CALIBRATION = 0xF0,
    FLASH_SIZE = 0xF2,
};

enum loop_bits { LOOP_ENCODER = 1 << 0, LOOP_POSITION = 1 << 1, LOOP_SPEED = 1 << 2 };

enum fault_bits {
    TRIP_OVERVOLTAGE = 1 << 0,
    TRIP_OVERHEAT = 1 << 1,
    TRIP_UNDERVOLTAGE = 1 << 2,
    TRIP_FORCED_OFF = 1 << 3,
    TRIP_SHORT_CIRCUIT = 1 << 5,
    TRIP_ENCODER = 1 << 6,
    TRIP_ESTOP = 1 << 7,
    TRIPS_LATCHED = TRIP_SHORT_CIRCUIT | TRIP_ENCODER | TRIP_ESTOP,
};

struct controller_options {
    int64_t model, encoder, firmware, banner, cold_start, output_d;
    usec_t watchdog, reset_time, reset_loop, turnaround, flash_time, line_timeout;
    int64_t counts_per_second;
    int64_t watchdog_centres, watchdog_resumes, watchdog_clears_outputs, w_in_reply, stray_lines;
    int64_t reset_needs_cr, reset_takes_five, bare_cr_rejected, half_duplex;
    int64_t parity_drops, line_feed, above_7f;
    int64_t register_plus, apply_ok, apply_loads_gains, absent_is_silent, unwritten_rejected;
    int64_t detail_addresses, gains_by_channel, shapes_serial, mode_change_clears;
    int64_t steering_reversed, mixing_halves, divider_linear, log_spaces, log_second_encoder;
};

struct controller_counts {
    int64_t instructions, rejected, queries, overlaps, serial_entries, watchdog_expiries;
    int64_t resets, bytes_while_resetting, loader_entries, encoder_crashes;
    int64_t flash_writes, ram_writes, forbidden_writes, applies, servo_commands;
    usec_t min_instruction_gap, max_query_gap;
};

/* What one motor keeps beyond its properties. */
struct axis {
    int64_t last_command;
    bool engaged; /* it has had a command since the reset or the last time-out */
    bool resumes;
    usec_t commanded_at;
    double drive;                                /* applied power with its sign, up to FULL_SCALE */
    double rate;                                 /* as the encoder sees it, in counts a second */
    double spare_counts, spare_travel, spare_mv; /* what is too little to show yet */
    int smoothed, stalled_steps;
};

struct controller {
    struct controller_options options;
    struct controller_counts counts;

    int64_t supply, internal, analog[4], amps[2], temperatures[2];
    int64_t in_e, in_f, estop_pin, limit_switches[4], faults;
    int64_t feedback[2], pushed[2];

    int64_t commands[2], out_c, out_d, servos[SERVOS];
    int64_t command_counts[2], min_gaps[2], powers[2], drives[2], speeds[2], travel[2];
    bool wants_out_c;
    struct axis axes[2];
    usec_t step_at;

    int64_t flash[FLASH_SIZE];
    bool written[FLASH_SIZE];
    uint8_t applied[FLASH_GAINS]; /* the flash parameters in force */
    int64_t loops[2], gains[6], pwm;

    int64_t counters[2], destinations[2], time_bases[2], divider, threshold, encoder_mode;
    uint32_t mailbox;
    int64_t encoder_down;

    int64_t phase, timed_out;
    bool has_been_on, owes_w;
    usec_t phase_ends_at, reset_at, loader_closes_at, watchdog_at, log_at;
    usec_t byte_at, instruction_at, query_at, replying_until;
    char line[LINE_SIZE], log[48];
    size_t line_length, log_sent;
    int carriage_returns;
};

/* The lines that follow an instruction's echo. */
struct answer {
    char text[ANSWER_SIZE];
    usec_t delay;
};

enum verdict {
    VERDICT_ACCEPTED, /* a line "+" follows whatever the answer holds */
    VERDICT_ANSWERED,
    VERDICT_REJECTED,
    VERDICT_ABSENT, /* this firmware or hardware lacks it */
};

static inline int64_t clamp(int64_t value, int64_t low, int64_t high)
{
    return value < low ? low : value > high ? high : value;
}

static inline int64_t nearest(double value)
{
    return (int64_t)(value < 0 ? value - 0.5 : value + 0.5);
}

/* life.c: the model's hooks. */
void controller_power_on(struct unit *unit);
usec_t controller_advance(struct unit *unit);
void controller_reset(struct unit *unit);
void controller_enter_serial(struct unit *unit);
void controller_feed_watchdog(struct unit *unit);

/* line.c */
void controller_receive(struct unit *unit, uint8_t byte);
/* Adds a line of two hex digits. */
void answer_byte(struct answer *answer, int64_t value);
/* The value of the two hex digits at `text`, or -1. */
int parse_hex_byte(const char *text);

/* commands.c, queries.c. `text` follows the ! or the ?. */
enum verdict controller_command(struct unit *unit, const char *text);
enum verdict controller_query(struct controller *controller, const char *text,
                              struct answer *answer);
/* An analog input as a signed byte; `index` counts from 0. */
int controller_analog(const struct controller *controller, int index);
void controller_write_log_line(struct controller *controller);

/* parameters.c. `value` is -1 for a read. */
enum verdict controller_parameter(struct controller *controller, int address, int value,
                                  struct answer *answer);
void controller_factory_settings(struct controller *controller);
void controller_apply_flash(struct controller *controller, bool with_gains);
bool controller_is_mixed(const struct controller *controller);
int controller_curve(const struct controller *controller, int channel);

/* encoder.c */
bool encoder_is_fitted(const struct controller *controller);
bool encoder_is_up(const struct controller *controller);
void encoder_reset(struct controller *controller);
enum verdict encoder_command(struct controller *controller, char digit);
enum verdict encoder_query(struct controller *controller, const char *text, struct answer *answer);
enum verdict encoder_register(struct controller *controller, int address, int value,
                              struct answer *answer);
int encoder_divider(const struct controller *controller);
int encoder_distance(const struct controller *controller, int channel);
/* The speed that a rate of counts a second reads as, before rounding. */
double encoder_speed(const struct controller *controller, int channel, double rate);
int encoder_speed_or_distance(const struct controller *controller, int channel);

/* motors.c */
void motors_step(struct controller *controller);

/* protection.c */
int controller_faults(const struct controller *controller);
bool controller_is_inverted(const struct controller *controller);
/* Lets the input pins trip the emergency stop and drive output C. */
void controller_watch_pins(struct controller *controller);
