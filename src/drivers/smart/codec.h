/* The frames of the Smart Controller: 5A A5, a command, a length, a payload. No checksum. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SMART_GET_INFO UINT32_C(0x03415a41)
#define SMART_GET_INPUTS UINT32_C(0xf48a1632)
#define SMART_CONFIGURE UINT32_C(0x1434ff93)
#define SMART_CONFIGURE_THRESHOLD UINT32_C(0x77f26519)
#define SMART_SET_OUTPUTS UINT32_C(0x68ce2a04)
#define SMART_IO_CYCLE UINT32_C(0x3578265a)
#define SMART_GET_BUTTONS UINT32_C(0x56221dc0)
#define SMART_SEARCH UINT32_C(0xd0aa8326)
#define SMART_TEST_MODE UINT32_C(0x4ec54ef7)
#define SMART_SET_LEDS UINT32_C(0x904cc3d8)
#define SMART_GENERIC_REPLY UINT32_C(0x9c0009a5)

enum { SMART_MOTORS = 2, SMART_INPUTS = 4, SMART_LEDS = 3 };
enum { SMART_LENGTH_AT = 6, SMART_HEADER_SIZE = 8, SMART_MAX_FRAME = 40 };

/* What an input measures. The last four read 1 while the comparison with a threshold holds. */
enum {
    SMART_VOLTAGE = 0x0a,
    SMART_RESISTANCE,
    SMART_VOLTAGE_ABOVE,
    SMART_VOLTAGE_UP_TO,
    SMART_RESISTANCE_ABOVE,
    SMART_RESISTANCE_UP_TO,
};

struct smart_frame {
    uint8_t bytes[SMART_MAX_FRAME];
    size_t size;
};

/* Requests: a frame begins empty, and records are added to it. */

struct smart_input_config {
    uint8_t kind;
    uint16_t threshold;
};

struct smart_frame smart_request(uint32_t command);
void smart_add_motor(struct smart_frame *frame, int motor, int speed);
void smart_add_led(struct smart_frame *frame, int led, int pattern);
/* The command that carries such a record. */
uint32_t smart_config_command(struct smart_input_config config);
void smart_add_config(struct smart_frame *frame, int input, struct smart_input_config config);
struct smart_frame smart_test_mode_request(bool on);

/* Replies. */

enum smart_progress { SMART_PARTIAL, SMART_WHOLE, SMART_DAMAGED };

/* Adds bytes to a reply that began empty. Anything before or after one frame is damage. */
void smart_collect(struct smart_frame *reply, const uint8_t *bytes, size_t size);
enum smart_progress smart_progress(const struct smart_frame *reply);

/* All that follow take a whole frame. */

uint32_t smart_command(const struct smart_frame *reply);
/* The code of a reply that holds nothing else, or -1. 0 is success. */
int smart_status(const struct smart_frame *reply);
const char *smart_status_text(int status);

struct smart_info {
    int hardware;
    char firmware[16];
};

struct smart_inputs {
    uint8_t kinds[SMART_INPUTS];
    uint16_t values[SMART_INPUTS];
    int32_t supply; /* -1 if the reply lacks it */
};

bool smart_read_info(const struct smart_frame *reply, struct smart_info *info);
bool smart_read_inputs(const struct smart_frame *reply, struct smart_inputs *inputs);
/* `pressed` becomes -1 if the reply lists no button 0. */
bool smart_read_button(const struct smart_frame *reply, int *pressed);
