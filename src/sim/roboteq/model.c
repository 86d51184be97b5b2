/* The model `roboteq`, and what can be set and read on it. */
#include "sim/roboteq/controller.h"

/* clang-format off */
#define AT(field) offsetof(struct controller, field)
#define OPTION(field, ...) {#field, PROPERTY_OPTION, AT(options.field), __VA_ARGS__}
#define FLAG(field, ...) OPTION(field, __VA_ARGS__, .max = 1)
#define STORED(name, address, ...) {name, PROPERTY_OPTION, AT(flash[address]), __VA_ARGS__}
#define INPUT(name, field, ...) {name, PROPERTY_INPUT, AT(field), __VA_ARGS__}
#define SEEN(name, field, ...) {name, PROPERTY_OBSERVATION, AT(field), __VA_ARGS__}
#define COUNT(field, ...) SEEN(#field, counts.field, __VA_ARGS__)
/* clang-format on */

static const struct property PROPERTIES[] = {
    OPTION(model, "Which controller it is.", PROPERTY_CHOICE,
           .choices = CHOICES("ax3500", "ax500", "ax1500", "ax2550", "ax2850")),
    FLAG(encoder, "The encoder module is fitted; never on an AX500.", .initial = "1"),
    OPTION(firmware, "Before 1.9b there is no ^80 to ^8C and no ?R; 1.6 has $ for *.",
           PROPERTY_CHOICE, .choices = CHOICES("1.9b", "1.7", "1.6")),
    FLAG(output_d, "An AX2550 or AX2850 has output D.", .initial = "1"),
    OPTION(counts_per_second, "What a motor at full power gives.", .initial = "29182", .min = 1,
           .max = 1000000),

    STORED("input_mode", FLASH_INPUT_MODE, "^00: 0 R/C, 1 serial, 2 with watchdog, 3 analog.",
           .max = 3),
    STORED("motor_mode", FLASH_MOTOR_MODE, "^01: 0 to 6; add 64 and 128 for encoder feedback.",
           .max = UINT8_MAX),
    STORED("amps_limit", FLASH_AMPS_LIMIT, "^02.", .max = 0xF6),
    STORED("ramp", FLASH_RAMP, "^03.", .max = 0x35),
    STORED("switches", FLASH_SWITCHES, "^04: 1 lets estop_pin stop the motors.", .max = UINT8_MAX),
    STORED("dead_band", FLASH_DEAD_BAND, "^06.", .max = 7),
    STORED("curve#", FLASH_CURVES, "^07 and ^08.", .max = 4, .count = 2),
    STORED("time_base#", FLASH_TIME_BASES, "^0B and ^0C.", .max = 63, .count = 2),
    STORED("divider", FLASH_DIVIDER, "^0E.", .max = 7),
    STORED("stored_gain#", FLASH_GAINS, "^0F to ^11.", .max = 63, .count = 3),

    OPTION(watchdog, "Silence that stops the motors.", PROPERTY_DURATION, "1s"),
    FLAG(watchdog_centres, "A time-out sets a closed loop's target to 0 instead of cutting power."),
    FLAG(watchdog_resumes, "The old commands return with the first byte after a time-out."),
    FLAG(watchdog_clears_outputs, "A time-out also resets outputs C and D and the servos."),
    FLAG(w_in_reply, "One more W turns up inside the first reply after a time-out."),
    OPTION(stray_lines, "If not 0, OK or an empty line follows every so many replies.",
           .max = 1000000),
    FLAG(cold_start, "It begins with a reset and its banner, not as if long switched on."),
    OPTION(banner, "The form of the banner.", PROPERTY_CHOICE,
           .choices = CHOICES("plain", "empty_line", "as_printed")),
    OPTION(reset_time, "Silence between a reset and the banner.", PROPERTY_DURATION, "500ms"),
    OPTION(reset_loop, "It resets again this long after each banner.", PROPERTY_DURATION, "off"),
    FLAG(reset_needs_cr, "The reset instruction waits for its carriage return.", .initial = "1"),
    FLAG(reset_takes_five, "Five r's are enough for a reset."),
    OPTION(turnaround, "Time from an instruction to its reply.", PROPERTY_DURATION),
    OPTION(flash_time, "More time for a flash write.", PROPERTY_DURATION, "20ms"),
    OPTION(line_timeout, "Silence that drops half an instruction.", PROPERTY_DURATION, "off"),
    FLAG(half_duplex, "Bytes that come during a reply are lost."),
    FLAG(bare_cr_rejected, "An empty line is answered with -."),
    FLAG(parity_drops, "A byte with bit 7 set is a parity error and dropped, not cut to 7 bits."),
    OPTION(line_feed, "What a line feed is.", PROPERTY_CHOICE,
           .choices = CHOICES("text", "ignored", "ends_line")),
    OPTION(above_7f, "What becomes of a motor value above 7F.", PROPERTY_CHOICE,
           .choices = CHOICES("rejected", "masked", "clamped")),
    FLAG(register_plus, "A + follows the value of an encoder register.", .initial = "1"),
    FLAG(apply_ok, "OK follows the + of ^FF."),
    FLAG(apply_loads_gains, "^FF loads the stored gains.", .initial = "1"),
    FLAG(absent_is_silent, "What the firmware or hardware lacks gets no reply, not even -."),
    FLAG(unwritten_rejected, "Reading flash that still holds its factory value gets -."),
    FLAG(detail_addresses, "Curves are at ^08 and ^09, and gains stored as P, I, D, not I, D, P."),
    FLAG(gains_by_channel, "^82 to ^87 are P1, I1, D1, P2, I2, D2, not P1, P2, I1, I2, D1, D2."),
    FLAG(shapes_serial, "The dead band and the curves apply to serial commands."),
    FLAG(mode_change_clears, "Changing a channel's mode sets its command to 0."),
    FLAG(steering_reversed, "In mixed mode, steering adds to motor 2 instead of motor 1."),
    FLAG(mixing_halves, "In mixed mode, sum and difference are halved instead of clipped."),
    FLAG(divider_linear, "A distance divider of n divides by n + 1, not by 2 to the n."),
    FLAG(log_spaces, "Spaces part the values of a log line."),
    FLAG(log_second_encoder, "The last value of a log line is that of encoder 2."),

    INPUT("supply", supply, "mV.", .initial = "24000", .max = 60000),
    INPUT("internal", internal, "mV.", .initial = "12000", .max = 30000),
    INPUT("analog#", analog, "mV. The motor moves 1 and 2 where they are its feedback.",
          .initial = "2500", .max = ANALOG_MAX_MV, .count = 4),
    INPUT("amps#", amps, "mA from the battery.", .max = 300000, .count = 2),
    INPUT("temp#", temperatures, "Degrees Celsius.", .initial = "25", .min = -40, .max = 200,
          .count = 2),
    INPUT("in_e", in_e, "The level of input E.", .max = 1),
    INPUT("in_f", in_f, "The level of input F.", .max = 1),
    INPUT("estop_pin", estop_pin, "Its level: 0 when triggered.", .initial = "1", .max = 1),
    INPUT("limit#", limit_switches, "1 when the limit switch is closed.", .max = 1, .count = 4),
    INPUT("faults", faults, "Bits of ^89, besides those that voltages, heat and pins cause.",
          .max = UINT8_MAX),
    INPUT("C#", counters, "Encoder counts.", .min = INT32_MIN, .max = INT32_MAX, .count = 2),
    INPUT("push#", pushed, "Counts a second by which the load turns the motor.", .min = -1000000,
          .max = 1000000, .count = 2),
    INPUT("feedback#", feedback, "How the motor's sensors are wired.", PROPERTY_CHOICE,
          .choices = CHOICES("normal", "reversed", "broken"), .count = 2),

    {"M#", PROPERTY_OUTPUT, AT(commands), "The channel's command in force.", .count = 2},
    {"out_c", PROPERTY_OUTPUT, AT(out_c), "1 when on."},
    {"out_d", PROPERTY_OUTPUT, AT(out_d), "1 when on."},
    {"servo#", PROPERTY_OUTPUT, AT(servos), "-127 for 1 ms, 0 for 1.5 ms.", .count = SERVOS},

    SEEN("mode", phase, "What it is doing.", PROPERTY_CHOICE,
         .choices = CHOICES("radio", "serial", "watchdog", "analog", "resetting", "banner")),
    SEEN("power#", powers, "Applied power, 0 to 127.", .count = 2),
    SEEN("drive#", drives, "Applied power with its sign.", .count = 2),
    SEEN("speed#", speeds, "As ?Z gives it.", .count = 2),
    SEEN("travel#", travel, "All that the motor has turned either way, in counts.", .count = 2),
    SEEN("destination#", destinations, "In counts.", .count = 2),
    SEEN("loop#", loops, "^80 and ^81: 1 encoder feedback, 2 position, 4 speed.", .count = 2),
    SEEN("gain#", gains, "^82 to ^87.", .count = 6),
    SEEN("timed_out", timed_out, "1 while the watchdog is expired."),
    SEEN("encoder_down", encoder_down, "1 after a crash or in the firmware loader, until a reset."),
    SEEN("M#_commands", command_counts, "Commands to this channel.", .count = 2),
    SEEN("M#_min_gap", min_gaps, "The least time between two of them.", PROPERTY_DURATION, "off",
         .count = 2),
    COUNT(min_instruction_gap, "The least idle time between two instructions.", PROPERTY_DURATION,
          "off"),
    COUNT(max_query_gap, "The most time between two queries with no reset between them.",
          PROPERTY_DURATION),
    COUNT(instructions, "Lines other than empty ones and resets."),
    COUNT(queries, "Those that began with ?."),
    COUNT(rejected, "Those that got -."),
    COUNT(overlaps, "Bytes that came during a reply."),
    COUNT(servo_commands, "Writes to a servo output."),
    COUNT(flash_writes, "Writes to flash, also of the value that was there."),
    COUNT(ram_writes, "Writes to ^80 to ^88."),
    COUNT(forbidden_writes, "Attempts to write ^89 to ^8C."),
    COUNT(applies, "Times that ^FF came."),
    COUNT(resets, "Resets, whatever their cause."),
    COUNT(bytes_while_resetting, "Bytes lost because they came before the banner's end."),
    COUNT(serial_entries, "Times that ten carriage returns switched to serial mode."),
    COUNT(watchdog_expiries, "Time-outs."),
    COUNT(loader_entries, "Times that a Z sent the encoder module into its firmware loader."),
    COUNT(encoder_crashes, "Times that an unsafe register address crashed the encoder module."),
    {0},
};

static void create(struct unit *unit)
{
    controller_factory_settings(unit_state(unit));
}

/* A stored parameter that is set from outside acts like one that a host wrote: after a reset. */
static void changed(struct unit *unit, const void *field)
{
    struct controller *controller = unit_state(unit);

    if (field == &controller->options.reset_loop)
        controller->reset_at = unit_time_after(unit, controller->options.reset_loop);
    if (field == &controller->options.watchdog && !controller->timed_out)
        controller_feed_watchdog(unit);
}

const struct model roboteq_model = {
    .name = "roboteq",
    .summary = "Roboteq AX500, AX1500, AX2550, AX2850 or AX3500 motor controller",
    .baud = 9600,
    .echoes = true,
    .state_size = sizeof(struct controller),
    .properties = PROPERTIES,
    .create = create,
    .power_on = controller_power_on,
    .receive = controller_receive,
    .advance = controller_advance,
    .changed = changed,
};
