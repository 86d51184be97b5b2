/* The terminals of one controller, attached or extension: what a frame calls an area. */
#pragma once

#include <stdbool.h>

#include "sim/txc/options.h"

enum {
    TXSIM_INPUTS = 8,
    TXSIM_MOTORS = 4, /* each with its counter */
    TXSIM_OUTPUTS = 8,
    TXSIM_BUTTONS = 2,
    TXSIM_FULL_DUTY = 512,
    TXSIM_NAME_SIZE = 17,
    TXSIM_DISPLAY_SIZE = 99,
    TXSIM_UNCONNECTED = -1,
};

enum txsim_mode {
    TXSIM_VOLTAGE,
    TXSIM_RESISTANCE,
    TXSIM_RESISTANCE_15K,
    TXSIM_DISTANCE,
    TXSIM_LEVEL,
    TXSIM_SWITCH,
};

struct txsim_motor {
    int duties[2];
    uint16_t id, done_id, distance;
    uint8_t master;    /* the motor it follows, from 1; or 0 */
    bool halted;       /* a move whose duties were zeroed with no new id */
    bool arrived;      /* it stands until the next id */
    int64_t travelled; /* pulses since its counter was reset */
    int64_t fraction;  /* of the next pulse */
    int64_t room;      /* pulses until it or a partner arrives */
};

struct txsim_counter {
    uint16_t reset_id;
    int64_t last_level;
    int64_t stale_replies; /* that are still to carry `stale_count` */
    int64_t stale_count;
};

struct txsim_area {
    /* The world outside. */
    int64_t inputs[TXSIM_INPUTS], levels[TXSIM_MOTORS], counts[TXSIM_MOTORS];
    int64_t buttons[TXSIM_BUTTONS];
    /* What the terminals carry. A motor's drive is the difference of its two. */
    int64_t drives[TXSIM_MOTORS], outputs[TXSIM_OUTPUTS];
    /* The configuration. */
    int64_t modes[TXSIM_INPUTS], is_motor[TXSIM_MOTORS], inverted[TXSIM_MOTORS];
    int64_t bad_duties;

    char name[TXSIM_NAME_SIZE], name_after_reset[TXSIM_NAME_SIZE];
    char address[TXSIM_ADDRESS_TEXT_SIZE];
    char display[TXSIM_DISPLAY_SIZE];
    int message_id;

    const struct txsim_options *options;
    bool online, turning;
    usec_t time; /* up to which the motors have turned */
    usec_t settled_at[TXSIM_INPUTS], pressed_at[TXSIM_BUTTONS];
    struct txsim_motor motors[TXSIM_MOTORS];
    struct txsim_counter counters[TXSIM_MOTORS];
};

/* area.c. The byte strings are the bodies of items, without the area id. */
void txsim_area_power_on(struct txsim_area *area, usec_t now);
void txsim_area_forget_config(struct txsim_area *area);
void txsim_area_configure(struct txsim_area *area, const uint8_t *request, usec_t now);
void txsim_area_exchange(struct txsim_area *area, const uint8_t *request, uint8_t *reply,
                         usec_t now);
/* Notices edges on the counter terminals and presses of the buttons. */
void txsim_area_sense(struct txsim_area *area, usec_t now);

/* motors.c */
struct txsim_motor_command {
    int duties[2];
    uint16_t id, distance;
    uint8_t master;
};

bool txsim_id_is_new(const struct txsim_area *area, uint16_t id, uint16_t last);
void txsim_counter_add(struct txsim_area *area, int index, int64_t pulses);
void txsim_counter_reset(struct txsim_area *area, int index);
void txsim_motors_command(struct txsim_area *area,
                          const struct txsim_motor_command commands[TXSIM_MOTORS]);
/* Ends every move and turns all outputs off, except `output` (from 1), which goes fully on. */
void txsim_motors_override(struct txsim_area *area, int output);
/* Turns the motors up to `now`, and returns when the next move arrives, or NEVER. */
usec_t txsim_motors_advance(struct txsim_area *area, usec_t now);
