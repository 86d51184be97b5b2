/*
 * The state of a ROBO Interface. An Intelligent Interface is the same machine with fewer commands
 * and no activation. Each int64_t that is not a time is a property, described in model.c.
 */
#pragma once

#include "sim/model.h"

enum {
    INTERFACE_EXTENSIONS = 3,
    INTERFACE_TERMINALS = 8,
    INTERFACE_SLOTS = 3,
    INTERFACE_NAME_SIZE = 80,
    INTERFACE_LONGEST_REQUEST = 17,
    INTERFACE_RAW_MAX = 1023,
    INTERFACE_MOST_EXTRA = 16,
    INTERFACE_DONE = 0x01, /* the status of a command that worked */
};

/* A slot's number on the wire is one less. */
enum slot { SLOT_NONE, SLOT_FLASH1, SLOT_FLASH2, SLOT_RAM };

enum undefined_code { UNDEFINED_IGNORED, UNDEFINED_ANSWERED, UNDEFINED_DEACTIVATES };
enum short_exchanges { SHORT_WORK, SHORT_UNDEFINED };
enum while_running { RUNNING_IGNORED, RUNNING_ANSWERED, RUNNING_UNDEFINED };
enum byte15 { BYTE15_COUNT, BYTE15_ZERO, BYTE15_NOISE };

/* The interface itself, or one extension. */
struct board {
    int64_t inputs[INTERFACE_TERMINALS], ax;
    int64_t outputs[INTERFACE_TERMINALS], motors[INTERFACE_TERMINALS / 2];
    int64_t exchanges_on[INTERFACE_TERMINALS];
    uint32_t speeds; /* three bits an output */
};

struct interface_options {
    int64_t extensions, version[4], serial, unique_serial_in_use;
    usec_t watchdog, turnaround, analog_delay, delete_time;
    int64_t short_serial, short_failed_name, name_noise, serial_extra;
    int64_t pause_deactivates, pause_drops_request, second_activation, deactivation_stops;
    int64_t undefined_code, queries_keep_alive, short_exchanges, short_stops_extensions;
    int64_t while_running, byte15, reserved_noise, absent_high, stale_analog;
    int64_t distance_command, distance_needs_mode;
    int64_t damaged, delete_fails, program_motor;
};

struct interface_counts {
    int64_t requests, exchanges, short_requests, activations, deactivations, outputs_off;
    int64_t starts, stops, deletes, undefined_codes, bytes_while_busy, watchdog_expiries;
    int64_t distance_commands;
};

struct distance_sensors {
    int64_t values[2], near[2];
    int64_t mode, tolerance[2], threshold[2], repeat[2];
    usec_t ready_at;
};

struct interface {
    struct interface_options options;
    struct interface_counts counts;
    struct board boards[1 + INTERFACE_EXTENSIONS];
    struct distance_sensors distance;
    int64_t ay, voltages[2], az, supply, ir_key, ir_code;
    int64_t radio_channel, radio_call_sign;

    char programs[INTERFACE_SLOTS][INTERFACE_NAME_SIZE + 1];
    int64_t running, selected;

    bool intelligent, has_been_on;
    int64_t active;
    uint8_t request[INTERFACE_LONGEST_REQUEST];
    size_t received;
    bool converted_ay; /* which input the last legacy conversion read */
    usec_t pause_at, outputs_drop_at, busy_until;
};

/* parser.c: the model's hooks, and what handlers share. */
void interface_power_on(struct unit *unit);
void interface_receive(struct unit *unit, uint8_t byte);
usec_t interface_advance(struct unit *unit);
void interface_reply(struct unit *unit, usec_t delay, const uint8_t *bytes, size_t size);
void interface_reply_byte(struct unit *unit, uint8_t byte);
void interface_undefined(struct unit *unit, uint8_t code);
/* When the watchdog's time will have passed, counted from now. */
usec_t interface_timeout(const struct unit *unit);

/* exchange.c. Handlers, here and below, get the whole request. */
void interface_outputs_off(struct interface *interface);
void interface_outputs_reset(struct interface *interface);
/* Gives the outputs to the program that now runs, or switches them off if none does. */
void interface_follow_program(struct interface *interface);
void interface_exchange_all(struct unit *unit, const uint8_t *request);
void interface_exchange_short(struct unit *unit, const uint8_t *request);
void interface_exchange_main(struct unit *unit, const uint8_t *request);
void interface_exchange_legacy(struct unit *unit, const uint8_t *request);

/* system.c */
void interface_activate(struct unit *unit, const uint8_t *request);
void interface_deactivate(struct unit *unit, const uint8_t *request);
void interface_query(struct unit *unit, const uint8_t *request);
void interface_set_distance_mode(struct unit *unit, const uint8_t *request);
void interface_read_radio(struct unit *unit, const uint8_t *request);
void interface_store_radio(struct unit *unit, const uint8_t *request);

/* programs.c */
void interface_start(struct unit *unit, const uint8_t *request);
void interface_stop(struct unit *unit, const uint8_t *request);
void interface_delete(struct unit *unit, const uint8_t *request);
void interface_select(struct unit *unit, const uint8_t *request);
void interface_name(struct unit *unit, const uint8_t *request);
