/* The models `roboif` and `intelligent`, and what can be set and read on them. */
#include "sim/roboif/interface.h"

#define AT(field) offsetof(struct interface, field)
/* clang-format off */
#define OPTION(field, ...) {#field, PROPERTY_OPTION, AT(options.field), __VA_ARGS__}
#define FLAG(field, ...) OPTION(field, __VA_ARGS__, .max = 1)
#define COUNT(field, summary) {#field, PROPERTY_OBSERVATION, AT(counts.field), summary}
#define ON_BOARDS(most, ...) {__VA_ARGS__, .extensions = (most), .stride = sizeof(struct board)}
#define PROGRAM(name, slot) {name, PROPERTY_INPUT, AT(programs[(slot) - 1]), \
    "The program's name; empty for no program.", PROPERTY_TEXT, .size = INTERFACE_NAME_SIZE + 1}
/* clang-format on */
#define SLOT_CHOICES PROPERTY_CHOICE, .choices = CHOICES("none", "flash1", "flash2", "ram")

#define SHARED_PROPERTIES(most)                                                                    \
    OPTION(extensions, "How many extensions are fitted.", .max = (most)),                          \
        OPTION(watchdog, "Silence that switches the outputs off.", PROPERTY_DURATION, "300ms"),    \
        OPTION(turnaround, "Time from a request to its reply.", PROPERTY_DURATION),                \
        OPTION(analog_delay, "More time for a legacy analog reply.", PROPERTY_DURATION),           \
        FLAG(stale_analog, "A legacy analog reply holds the input asked for the time before."),    \
        FLAG(pause_drops_request, "The watchdog's silence drops a half-received request."),        \
        FLAG(short_stops_extensions, "An exchange switches off the extensions it leaves out."),    \
        FLAG(absent_high, "The inputs of an absent extension read as all ones."),                  \
        OPTION(undefined_code, "What a code that is no command does.", PROPERTY_CHOICE,            \
               .choices = CHOICES("ignored", "answered", "deactivates")),                          \
        ON_BOARDS(most, "I#", PROPERTY_INPUT, AT(boards[0].inputs), "1 when closed.", .max = 1,    \
                  .count = INTERFACE_TERMINALS),                                                   \
        {"AY", PROPERTY_INPUT, AT(ay), "Resistance, raw.", .max = INTERFACE_RAW_MAX},              \
        ON_BOARDS(most, "M#", PROPERTY_OUTPUT, AT(boards[0].motors),                               \
                  "-8 to 8: the first output of the pair less the second.", .count = 4),           \
        ON_BOARDS(most, "O#", PROPERTY_OUTPUT, AT(boards[0].outputs),                              \
                  "0 for off, else the speed from 1 to 8.", .count = INTERFACE_TERMINALS),         \
        ON_BOARDS(most, "O#_cycles", PROPERTY_OBSERVATION, AT(boards[0].exchanges_on),             \
                  "Exchanges that had this output on.", .count = INTERFACE_TERMINALS),             \
        COUNT(exchanges, "Exchanges of any kind that were answered."),                             \
        COUNT(undefined_codes, "Codes that were no command, the filler 00 included."),             \
        COUNT(watchdog_expiries, "Times that the exchanges paused for too long.")

static const struct property ROBOIF_PROPERTIES[] = {
    SHARED_PROPERTIES(INTERFACE_EXTENSIONS),
    {"firmware_major", PROPERTY_OPTION, AT(options.version[3]), "The version's first number.",
     .initial = "1", .max = UINT8_MAX},
    {"firmware_minor", PROPERTY_OPTION, AT(options.version[2]), "Its second.", .initial = "75",
     .max = UINT8_MAX},
    {"loader_major", PROPERTY_OPTION, AT(options.version[1]), "Its third.", .max = UINT8_MAX},
    {"loader_minor", PROPERTY_OPTION, AT(options.version[0]), "Its fourth.", .initial = "4",
     .max = UINT8_MAX},
    OPTION(serial, "The unique serial number; each unit starts with another.", .max = UINT32_MAX),
    FLAG(unique_serial_in_use, "The number in use is the unique one, not 1."),
    FLAG(short_serial, "The serial number's reply has 5 bytes, not 14."),
    OPTION(serial_extra, "Bytes that newer firmware adds to the 14.", .max = INTERFACE_MOST_EXTRA),
    FLAG(short_failed_name, "The reply for a name that cannot be read has 1 byte, not 81."),
    FLAG(name_noise, "Binary data follows the end of a program's name."),
    FLAG(pause_deactivates, "The watchdog's silence ends the activation."),
    FLAG(second_activation, "An activation is answered while active.", .initial = "1"),
    FLAG(deactivation_stops, "Deactivation switches the outputs off at once."),
    FLAG(queries_keep_alive, "Every command keeps the outputs on, not only exchanges."),
    OPTION(short_exchanges, "Whether the exchanges 81 and 82 exist.", PROPERTY_CHOICE,
           .choices = CHOICES("work", "undefined")),
    OPTION(while_running, "What becomes of an exchange while a program runs.", PROPERTY_CHOICE,
           .choices = CHOICES("ignored", "answered", "undefined")),
    OPTION(byte15, "The first reserved byte; count is that of the extensions.", PROPERTY_CHOICE,
           .choices = CHOICES("count", "zero", "noise")),
    FLAG(reserved_noise, "The other reserved bytes and the unused bits are not zero."),
    FLAG(distance_command, "The firmware knows the distance sensors' command.", .initial = "1"),
    FLAG(distance_needs_mode, "D1 and D2 read 0 until 100 ms after a mode other than 0 is set."),
    OPTION(delete_time, "How long erasing a flash slot takes.", PROPERTY_DURATION, "10s"),
    FLAG(delete_fails, "Deleting reports a memory fault."),
    OPTION(damaged, "The program whose checksum is wrong.", SLOT_CHOICES),
    OPTION(program_motor, "What a running program sets M1 to.", .min = -8, .max = 8),

    ON_BOARDS(INTERFACE_EXTENSIONS, "AX", PROPERTY_INPUT, AT(boards[0].ax), "Resistance, raw.",
              .max = INTERFACE_RAW_MAX),
    {"A#", PROPERTY_INPUT, AT(voltages), "mV.", .max = 30000, .count = 2},
    {"AZ", PROPERTY_INPUT, AT(az), "mV.", .max = 30000},
    {"supply", PROPERTY_INPUT, AT(supply), "mV.", .initial = "9000", .max = 30000},
    {"D#", PROPERTY_INPUT, AT(distance.values), "Raw; cm with an ultrasonic sensor.",
     .max = INTERFACE_RAW_MAX, .count = 2},
    {"D#_near", PROPERTY_INPUT, AT(distance.near), "1 when the sensor detects.", .max = 1,
     .count = 2},
    {"ir_key", PROPERTY_INPUT, AT(ir_key), "The remote's key, 1 to 11; 0 for none.", .max = 15},
    {"ir_code", PROPERTY_INPUT, AT(ir_code), "The remote's code.", .initial = "1", .min = 1,
     .max = 2},
    PROGRAM("flash1", SLOT_FLASH1),
    PROGRAM("flash2", SLOT_FLASH2),
    PROGRAM("ram", SLOT_RAM),
    {"running", PROPERTY_INPUT, AT(running), "The program that runs.", SLOT_CHOICES},
    {"selected", PROPERTY_INPUT, AT(selected), "The program for the button.", SLOT_CHOICES},
    {"radio_channel", PROPERTY_INPUT, AT(radio_channel), "As stored.", .initial = "2", .min = 2,
     .max = 80},
    {"radio_call_sign", PROPERTY_INPUT, AT(radio_call_sign), "As stored.", .initial = "1", .min = 1,
     .max = 8},

    {"active", PROPERTY_OBSERVATION, AT(active), "1 while the serial port is activated."},
    {"distance_mode", PROPERTY_OBSERVATION, AT(distance.mode), "As last set."},
    {"D#_tolerance", PROPERTY_OBSERVATION, AT(distance.tolerance), "As last set.", .count = 2},
    {"D#_threshold", PROPERTY_OBSERVATION, AT(distance.threshold), "As last set.", .count = 2},
    {"D#_repeat", PROPERTY_OBSERVATION, AT(distance.repeat), "As last set.", .count = 2},
    COUNT(requests, "Complete requests."),
    COUNT(short_requests, "Exchanges 81 and 82 that were answered."),
    COUNT(activations, "Activations that were answered."),
    COUNT(deactivations, "Deactivations."),
    COUNT(outputs_off, "Requests to switch all outputs off."),
    COUNT(distance_commands, "Requests to set the distance sensors' mode."),
    COUNT(starts, "Requests to start a program, whether or not they worked."),
    COUNT(stops, "Requests to stop one, likewise."),
    COUNT(deletes, "Requests to delete one, likewise."),
    COUNT(bytes_while_busy, "Bytes lost because they came while flash was being erased."),
    {0},
};

static const struct property INTELLIGENT_PROPERTIES[] = {
    SHARED_PROPERTIES(1),
    {"AX", PROPERTY_INPUT, AT(boards[0].ax), "Resistance, raw.", .max = INTERFACE_RAW_MAX},
    {0},
};

enum { FIRST_SERIAL = 0x00012345 };

static void create_roboif(struct unit *unit)
{
    struct interface *interface = unit_state(unit);

    interface->options.serial = FIRST_SERIAL + unit_number(unit);
}

static void create_intelligent(struct unit *unit)
{
    struct interface *interface = unit_state(unit);

    interface->intelligent = true;
}

/* Setting `running` is a press of the program button. */
static void changed(struct unit *unit, const void *field)
{
    struct interface *interface = unit_state(unit);

    if (field == &interface->running)
        interface_follow_program(interface);
}

const struct model roboif_model = {
    .name = "roboif",
    .summary = "fischertechnik ROBO Interface with up to three I/O Extensions",
    .baud = 38400,
    .state_size = sizeof(struct interface),
    .properties = ROBOIF_PROPERTIES,
    .create = create_roboif,
    .power_on = interface_power_on,
    .receive = interface_receive,
    .advance = interface_advance,
    .changed = changed,
};

const struct model intelligent_model = {
    .name = "intelligent",
    .summary = "fischertechnik Intelligent Interface, or a ROBO Interface in compatibility mode",
    .baud = 9600,
    .state_size = sizeof(struct interface),
    .properties = INTELLIGENT_PROPERTIES,
    .create = create_intelligent,
    .power_on = interface_power_on,
    .receive = interface_receive,
    .advance = interface_advance,
};
