/* The bytes of the ROBO Interface's serial protocol, and of the Intelligent Interface's. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    ROBOIF_UNITS = 4, /* the interface and three extensions */
    ROBOIF_TERMINALS = 8,
    ROBOIF_STEPS = 8,
    ROBOIF_RAW_MAX = 1023,
    ROBOIF_LAST_KEY = 11,
    ROBOIF_SLOTS = 3,
    ROBOIF_NAME_SIZE = 80,
    ROBOIF_RANGES = 5,
    ROBOIF_MAX_REQUEST = 17,
    ROBOIF_MAX_REPLY = 1 + ROBOIF_NAME_SIZE,
};

/* The first byte of a request. */
enum {
    ROBOIF_ACTIVATE = 0xa1,
    ROBOIF_DEACTIVATE = 0xa2,
    ROBOIF_INTERNAL = 0xf0,
    ROBOIF_CONFIGURE = 0xf1,
    ROBOIF_START = 0xf4,
    ROBOIF_DELETE = 0xf5,
    ROBOIF_STOP = 0xf8,
    ROBOIF_SELECT = 0xf9,
    ROBOIF_NAME = 0xfa,
    ROBOIF_RADIO = 0xfb,
};

/* What follows ROBOIF_INTERNAL. */
enum {
    ROBOIF_VERSION = 0x01,
    ROBOIF_SERIAL = 0x02,
    ROBOIF_RUN_STATE = 0x03,
    ROBOIF_MEMORY = 0x10,
    ROBOIF_OUTPUTS_OFF = 0x28,
};

enum { ROBOIF_DONE = 0x01, ROBOIF_NONE_RUNNING = 0xec, ROBOIF_NO_SLOT = 0xff };

/* A request, and the length of its reply: nothing on the wire marks where either ends. */
struct roboif_request {
    uint8_t bytes[ROBOIF_MAX_REQUEST];
    size_t size;
    size_t reply_size;
    size_t other_reply_size; /* of a shorter form that only silence tells apart, or 0 */
};

struct roboif_reply {
    uint8_t bytes[ROBOIF_MAX_REPLY];
    size_t size; /* may exceed what `bytes` holds */
};

/* Exchanges. */

enum roboif_exchange { ROBOIF_FULL, ROBOIF_MAIN, ROBOIF_SHORT };

/* Of one unit. */
struct roboif_outputs {
    uint8_t on;
    uint8_t speeds[ROBOIF_TERMINALS]; /* 0 is the slowest step, not off */
    uint8_t motors;                   /* the terminals of running motors, both of each */
};

/* What an exchange does not bring is 0. */
struct roboif_inputs {
    uint8_t switches[ROBOIF_UNITS];
    uint16_t ax[ROBOIF_UNITS];
    uint16_t ay, a1, a2, az, d1, d2, supply;
    uint8_t key;
    uint8_t extensions_hint; /* a reserved byte, which one driver takes as their number */
    bool second_code, d1_near, d2_near;
    bool unusual; /* bits are set that have no known meaning */
};

struct roboif_request roboif_exchange_request(enum roboif_exchange exchange,
                                              const struct roboif_outputs outputs[ROBOIF_UNITS]);
struct roboif_inputs roboif_read_inputs(enum roboif_exchange exchange, const uint8_t *reply);

/*
 * When the first byte of a request is lost, the rest is read as commands. This changes speeds until
 * no two bytes of the exchange spell "start" or "delete" and a slot: those of idle terminals if
 * that will do. Else a lamp loses one step, and this returns false.
 */
bool roboif_defuse(enum roboif_exchange exchange, struct roboif_outputs outputs[ROBOIF_UNITS]);

/* Other requests. */

struct roboif_sensors {
    uint8_t mode;
    uint8_t tolerances[2];
    uint16_t thresholds[2];
    uint8_t repeats[2];
};

struct roboif_request roboif_activate_request(void);
/* ROBOIF_DEACTIVATE or ROBOIF_STOP. */
struct roboif_request roboif_bare_request(uint8_t code);
struct roboif_request roboif_internal_request(uint8_t what);
struct roboif_request roboif_slot_request(uint8_t code, uint8_t slot);
/* A threshold whose bytes would spell "start" or "delete" is sent as the nearest that does not. */
struct roboif_request roboif_sensors_request(const struct roboif_sensors *sensors);

struct roboif_radio {
    uint8_t channel, call_sign;
};

struct roboif_request roboif_get_radio_request(void);
struct roboif_request roboif_set_radio_request(struct roboif_radio radio);

/* Replies, of the length that their request names. */

struct roboif_text {
    char text[16];
};

struct roboif_range {
    uint32_t start, end;
};

/* Many replies begin with the complement of the code that they answer. */
bool roboif_answers(const struct roboif_reply *reply, uint8_t code);
struct roboif_text roboif_read_version(const struct roboif_reply *reply);
struct roboif_text roboif_read_serial(const struct roboif_reply *reply);
/* `slot` becomes -1 if no program runs. */
bool roboif_read_run_state(const struct roboif_reply *reply, int *slot);
bool roboif_read_memory(const struct roboif_reply *reply, struct roboif_range *ranges);
bool roboif_read_radio(const struct roboif_reply *reply, struct roboif_radio *radio);
bool roboif_radio_stored(const struct roboif_reply *reply);

/* The Intelligent Interface. */

enum legacy_analog { LEGACY_NO_ANALOG, LEGACY_AX, LEGACY_AY };

struct legacy_exchange {
    int units; /* 1 or 2 */
    enum legacy_analog analog;
};

struct legacy_inputs {
    uint8_t switches[2];
    uint16_t analog;
};

/* Which terminals are on in this cycle: step n is on for n cycles in 8. */
uint8_t legacy_pulse(const struct roboif_outputs *outputs, unsigned cycle);
struct roboif_request legacy_request(struct legacy_exchange exchange, const uint8_t on[2]);
bool legacy_read_inputs(struct legacy_exchange exchange, const uint8_t *reply,
                        struct legacy_inputs *inputs);
