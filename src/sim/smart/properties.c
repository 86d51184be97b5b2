/* The Smart Controller's options and values. Most options are things that nobody has tried. */
#include "sim/smart/smart.h"

#define OPTION(member) PROPERTY_OPTION, offsetof(struct smart, options.member)
#define INPUT(member) PROPERTY_INPUT, offsetof(struct smart, member)
#define OUTPUT(member) PROPERTY_OUTPUT, offsetof(struct smart, member)
#define OBSERVATION(member) PROPERTY_OBSERVATION, offsetof(struct smart, member)
#define ONE_OF(...) PROPERTY_CHOICE, .choices = CHOICES(__VA_ARGS__)
#define SUPPORT ONE_OF("accepted", "refused", "ignored")

const struct property smart_properties[] = {
    {"hardware", OPTION(hardware), "Its hardware version.", .initial = "1", .max = 255},
    {"firmware_major", OPTION(firmware_major), "The 1 of 1.63.R.", .initial = "1", .max = 255},
    {"firmware_minor", OPTION(firmware_minor), "The 63.", .initial = "63", .max = 65535},
    {"firmware_letter", OPTION(firmware_letter), "The R.", PROPERTY_TEXT, "R", .size = 2},
    {"reported_inputs", OPTION(reported_inputs), "How many inputs it says it has.", .initial = "5",
     .min = 4, .max = 5},
    {"io_cycle", OPTION(io_cycle), "The IO cycle command.", SUPPORT},
    {"io_cycle_records", OPTION(io_cycle_records), "In its reply; the fifth is the supply.",
     .initial = "4", .min = 4, .max = 5},
    {"search", OPTION(search), "The search command.", SUPPORT},
    {"buttons", OPTION(buttons), "The command that reads the buttons.", SUPPORT},
    {"button_count", OPTION(button_count), "Records in its reply.", .initial = "1", .max = 4},
    {"unknown_commands", OPTION(ignores_unknown), "Any other id.", ONE_OF("refused", "ignored")},
    {"refusal_id", OPTION(refuses_by_own_id), "The id under which it refuses a whole command.",
     ONE_OF("generic", "own")},
    {"error_id", OPTION(generic_errors), "The id under which it reports other errors.",
     ONE_OF("own", "generic")},
    {"several_records", OPTION(refuses_several), "More than one input or output in a request.",
     ONE_OF("accepted", "refused")},
    {"longest_payload", OPTION(longest_payload), "A longer one is an invalid frame.",
     .initial = "64", .min = 9, .max = SMART_LONGEST_PAYLOAD},
    {"frame_gap", OPTION(frame_gap), "The pause after which half a request is dropped.",
     PROPERTY_DURATION, "50ms"},
    {"reply_time", OPTION(reply_time), "From a request to its reply.", PROPERTY_DURATION, "200us"},
    {"settle_time", OPTION(settle_time), "How long an input goes on measuring in its old mode.",
     PROPERTY_DURATION, "off"},
    {"settling_mode", OPTION(reports_early), "The mode that it reports meanwhile.",
     ONE_OF("old", "new")},
    {"power_up_mode", OPTION(starts_in_voltage), "Of the inputs.", ONE_OF("resistance", "voltage")},
    {"threshold_mode", OPTION(reports_plain_mode),
     "The mode reported for an input with a threshold.", ONE_OF("exact", "plain")},
    {"leds_outside_test", OPTION(leds_outside_test), "Setting LEDs outside test mode.", SUPPORT,
     .initial = "refused"},
    {"motors_in_test", OPTION(test_stops_motors), "What motors do in test mode.",
     ONE_OF("run", "stop")},
    {"motors_unplugged", OPTION(unplug_stops_motors), "What they do when the cable is pulled.",
     ONE_OF("run", "stop")},
    {"watchdog", OPTION(watchdog), "The silence that stops the motors.", PROPERTY_DURATION, "off"},
    {"without_supply", OPTION(works_unpowered), "With supply=0. Falling silent also resets it.",
     ONE_OF("silent", "answers")},
    {"error_count", OPTION(error_count), "Fail this many requests; it counts down.",
     .max = INT32_MAX},
    {"error_code", OPTION(error_code), "The code that they fail with.", .initial = "5", .min = 1,
     .max = 255},
    {"error_command", OPTION(error_command), "The requests that fail.",
     ONE_OF("any", "information", "get_inputs", "config_inputs", "config_thresholds", "set_outputs",
            "io_cycle", "get_buttons", "search", "set_test_mode", "set_leds")},

    {"I#", INPUT(closed), "1 closes a switch across the input.", .max = 1, .count = SMART_INPUTS},
    {"I#_ohm", INPUT(ohms), "The resistance while that switch is open; 65535 is none at all.",
     .initial = "65535", .max = SMART_OPEN_INPUT, .count = SMART_INPUTS},
    {"I#_mv", INPUT(millivolts), "The voltage on the input.", .max = 65535, .count = SMART_INPUTS},
    {"supply", INPUT(supply), "In mV.", .initial = "9000", .max = 65535},
    {"button", INPUT(button), "1 while it is pressed.", .max = 1},

    {"M#", OUTPUT(motors), "-128..127.", .count = SMART_MOTORS},
    {"led_blue", OUTPUT(leds[0]), "0 is off, 1 on; 2, 3 and 4 blink at 1, 2 and 4 Hz."},
    {"led_yellow", OUTPUT(leds[1]), "The same."},
    {"led_green", OUTPUT(leds[2]), "The same."},
    {"test_mode", OUTPUT(test_mode), "1 in test mode."},

    {"I#_mode", OBSERVATION(modes), "The configuration byte, 10..15.", .count = SMART_INPUTS},
    {"I#_threshold", OBSERVATION(thresholds), "In mV or ohm.", .count = SMART_INPUTS},
    {"requests", OBSERVATION(requests), "How many requests it has received."},
    {"errors", OBSERVATION(errors), "How many it has answered with an error."},
    {"searches", OBSERVATION(searches), "How many searches it has answered."},
    {0},
};
