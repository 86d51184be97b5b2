/* The state of a simulated BT Smart Controller, shared by the files of its model. */
#pragma once

#include "sim/model.h"

enum {
    SMART_INPUTS = 4,
    SMART_MOTORS = 2,
    SMART_LEDS = 3,
    SMART_START_FIRST = 0x5A,
    SMART_START_SECOND = 0xA5,
    SMART_ID_AT = 2,
    SMART_LENGTH_AT = 6,
    SMART_HEADER_SIZE = 8,
    SMART_LONGEST_PAYLOAD = 256,
    SMART_OPEN_INPUT = 0xFFFF,
};

/* In the order of the choices of the option error_command, after "any". */
enum smart_command {
    SMART_INFORMATION,
    SMART_GET_INPUTS,
    SMART_CONFIG_INPUTS,
    SMART_CONFIG_THRESHOLDS,
    SMART_SET_OUTPUTS,
    SMART_IO_CYCLE,
    SMART_GET_BUTTONS,
    SMART_SEARCH,
    SMART_SET_TEST_MODE,
    SMART_SET_LEDS,
    SMART_COMMANDS,
};

enum smart_error {
    SMART_OK,
    SMART_UNKNOWN_COMMAND,
    SMART_INVALID_CRC,
    SMART_INVALID_FRAME,
    SMART_INVALID_OUTPUT,
    SMART_INVALID_VALUE,
};

enum smart_input_mode {
    SMART_VOLTAGE = 0x0A,
    SMART_RESISTANCE,
    SMART_VOLTAGE_ABOVE,
    SMART_VOLTAGE_AT_MOST,
    SMART_RESISTANCE_ABOVE,
    SMART_RESISTANCE_AT_MOST,
};

/* What becomes of a request that shipped firmware may not know. */
enum smart_support { SMART_ACCEPTED, SMART_REFUSED, SMART_IGNORED };

struct smart_options {
    int64_t hardware, firmware_major, firmware_minor, reported_inputs;
    char firmware_letter[2];
    int64_t io_cycle, search, buttons, leds_outside_test; /* smart_support */
    int64_t io_cycle_records, button_count, longest_payload;
    int64_t reply_time, settle_time, frame_gap, watchdog;
    int64_t error_code, error_count, error_command;
    /* Each of these is a choice of two, and is true for the second. */
    int64_t refuses_several, generic_errors, starts_in_voltage, reports_plain_mode, reports_early;
    int64_t test_stops_motors, unplug_stops_motors, works_unpowered;
    int64_t ignores_unknown, refuses_by_own_id;
};

struct smart {
    struct smart_options options;

    int64_t closed[SMART_INPUTS], ohms[SMART_INPUTS], millivolts[SMART_INPUTS];
    int64_t supply, button;
    int64_t motors[SMART_MOTORS], leds[SMART_LEDS], test_mode;
    int64_t modes[SMART_INPUTS], thresholds[SMART_INPUTS];
    int64_t requests, errors, searches;

    /* How an input was configured before, which counts until `until`. */
    struct {
        int64_t mode, threshold;
        usec_t until;
    } former[SMART_INPUTS];

    uint8_t frame[SMART_HEADER_SIZE + SMART_LONGEST_PAYLOAD];
    size_t frame_size;
    usec_t last_byte, last_request;
};

extern const struct property smart_properties[];

/* Carries out and answers the request in `frame`, or refuses it if it is too long to be there. */
void smart_answer(struct unit *unit);
void smart_stop_motors(struct smart *smart);
