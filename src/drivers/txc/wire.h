/* What is inside Fish.X1 frames, as plain structs. An area is a unit: 0, or an extension. */
#pragma once

#include "drivers/txc/frame.h"

enum {
    TXC_UNITS = 9,
    TXC_MOTORS = 4, /* motor n has counter n */
    TXC_INPUTS = 8,
    TXC_MAX_DUTY = 512,
    TXC_MAX_NAME = 16,
    TXC_MAX_DISPLAY_TEXT = 98,
    TXC_BT_CHANNELS = 8,
    TXC_BT_ADDRESS_SIZE = 6,
    TXC_BT_MAX_MESSAGE = 16,              /* a receiver keeps no more */
    TXC_NAME_SIZE = 4 * TXC_MAX_NAME + 1, /* once made plain */
    TXC_ADDRESS_TEXT_SIZE = 3 * TXC_BT_ADDRESS_SIZE,
};

/* The bodies of replies. */
enum { X1_INPUTS_SIZE = 48, X1_INFO_SIZE = 64, X1_STATE_SIZE = 24 };

/* The controller acts on a changed id, and reports it back once it has finished. */
struct x1_ids {
    uint16_t reset[TXC_MOTORS];
    uint16_t motor[TXC_MOTORS];
};

struct x1_outputs {
    struct x1_ids ids;
    uint16_t duty[2 * TXC_MOTORS];
    uint16_t distance[TXC_MOTORS];
    uint8_t leader[TXC_MOTORS]; /* the motor to follow, from 1; or 0 */
};

struct x1_inputs {
    struct x1_ids ids;
    int16_t inputs[TXC_INPUTS];
    uint16_t counts[TXC_MOTORS];
    bool levels[TXC_MOTORS];
    bool buttons[2];
};

enum { X1_VOLTAGE = 0, X1_RESISTANCE = 1, X1_ULTRASONIC = 3, X1_DIGITAL = 0x80 };

struct x1_config {
    uint8_t is_motor[TXC_MOTORS];
    uint8_t input_mode[TXC_INPUTS];
    uint8_t counts_falling[TXC_MOTORS];
};

struct x1_info {
    char name[TXC_NAME_SIZE];
    char address[TXC_ADDRESS_TEXT_SIZE];
    char hardware;
    uint8_t major, minor, robolib;
    uint32_t transfer_areas, program_area, program_size;
};

enum x1_bt_state { X1_BT_IDLE, X1_BT_CONNECTING, X1_BT_CONNECTED, X1_BT_DISCONNECTING };

struct x1_bt_channel {
    uint8_t state, quality;
    bool listening, receiving;
};

struct x1_state {
    bool online[TXC_UNITS];
    struct x1_bt_channel bluetooth[TXC_BT_CHANNELS];
};

struct x1_i2c {
    uint8_t address;
    uint8_t register_bits, bits;
    bool lsb_first, fast, keep_open;
    uint16_t register_address, value;
};

void x1_add_outputs(struct x1_request *request, int area, const struct x1_outputs *outputs);
void x1_add_config(struct x1_request *request, int area, const struct x1_config *config);
void x1_add_display(struct x1_request *request, int area, uint8_t id, const char *text);
void x1_add_name(struct x1_request *request, int area, const char *name);
void x1_add_i2c(struct x1_request *request, const struct x1_i2c *transfer);
/* `address` is NULL for the commands that take none. */
void x1_add_bt_channel(struct x1_request *request, int channel, const uint8_t *address);
void x1_add_bt_message(struct x1_request *request, int channel, const uint8_t *bytes, size_t size);

void x1_read_inputs(const uint8_t *body, struct x1_inputs *inputs);
void x1_read_info(const uint8_t *body, struct x1_info *info);
void x1_read_state(const uint8_t *body, struct x1_state *state);

/* As "00:13:7B:53:10:E7". */
void x1_format_address(char text[TXC_ADDRESS_TEXT_SIZE], const uint8_t *address);
