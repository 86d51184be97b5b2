/* What the two drivers have in common: units of eight outputs and inputs, behind a watchdog. */
#pragma once

#include "drivers/link.h"
#include "drivers/roboif/codec.h"

/* The first channels of both drivers, and their first options. */
enum { UNIT_M1 = 0, UNIT_O1 = 4, UNIT_I1 = 12, UNIT_AX = 20, UNIT_AY };
enum { OPTION_EXTENSIONS, OPTION_WATCHDOG };

extern const struct mode unit_motor_modes[], unit_lamp_modes[], unit_switch_modes[];

/* clang-format off */
#define UNIT_MOTOR(name) {name, CHANNEL_MOTOR, unit_motor_modes}
#define UNIT_LAMP(name, motor) {name, CHANNEL_OUTPUT, unit_lamp_modes, motor}
#define UNIT_SWITCH(name) {name, CHANNEL_INPUT, unit_switch_modes}
#define UNIT_CHANNELS                                                                              \
    UNIT_MOTOR("M1"), UNIT_MOTOR("M2"), UNIT_MOTOR("M3"), UNIT_MOTOR("M4"),                        \
    UNIT_LAMP("O1", "M1"), UNIT_LAMP("O2", "M1"), UNIT_LAMP("O3", "M2"), UNIT_LAMP("O4", "M2"),    \
    UNIT_LAMP("O5", "M3"), UNIT_LAMP("O6", "M3"), UNIT_LAMP("O7", "M4"), UNIT_LAMP("O8", "M4"),    \
    UNIT_SWITCH("I1"), UNIT_SWITCH("I2"), UNIT_SWITCH("I3"), UNIT_SWITCH("I4"),                    \
    UNIT_SWITCH("I5"), UNIT_SWITCH("I6"), UNIT_SWITCH("I7"), UNIT_SWITCH("I8")
#define UNIT_RAW_MODE {"raw", NULL, 0, ROBOIF_RAW_MAX}
#define UNIT_OPTIONS(most_extensions)                                                              \
    {"extensions", OPTION_INTEGER, 0, 0, most_extensions},                                         \
    {"watchdog", OPTION_DURATION, MSEC(300), MSEC(30), SEC(3600)}
/* clang-format on */

/* The interface and the extensions that the settings name: the wire does not tell. */
int units_count(const struct link *link);
bool units_declare(struct link *link, struct error *error);

/* Fills in every unit, and is true if any terminal is on. */
bool units_outputs(const struct link *link, struct roboif_outputs outputs[ROBOIF_UNITS]);
void units_publish_switches(struct link *link, const uint8_t *switches);
/* A byte came too late to stop the last reply from being served. */
void units_withdraw_readings(struct link *link);

/* When the controller may drop its outputs, if the last exchange it answered was asked then. */
usec_t units_starved_at(const struct link *link, usec_t fed_at);
void units_lose_starved(struct link *link, usec_t fed_at);
/* A request got no reply at all. */
void units_lose_silent(struct link *link, bool answered_before, const char *expected);
