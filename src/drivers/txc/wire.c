#include "drivers/txc/wire.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/bytes.h"
#include "base/text.h"

void x1_add_outputs(struct x1_request *request, int area, const struct x1_outputs *outputs)
{
    enum { RESET_IDS = 0, LEADERS = 8, DUTIES = 12, DISTANCES = 28, MOTOR_IDS = 36, SIZE = 44 };
    uint8_t *body = x1_add_area(request, area, SIZE);
    for (size_t i = 0; i < TXC_MOTORS; i++) {
        put_le16(body + RESET_IDS + 2 * i, outputs->ids.reset[i]);
        body[LEADERS + i] = outputs->leader[i];
        put_le16(body + DUTIES + 4 * i, outputs->duty[2 * i]);
        put_le16(body + DUTIES + 4 * i + 2, outputs->duty[2 * i + 1]);
        put_le16(body + DISTANCES + 2 * i, outputs->distance[i]);
        put_le16(body + MOTOR_IDS + 2 * i, outputs->ids.motor[i]);
    }
}

void x1_add_config(struct x1_request *request, int area, const struct x1_config *config)
{
    enum { MOTORS = 0, INPUTS = 4, COUNTERS = 12, SIZE = 48 };
    uint8_t *body = x1_add_area(request, area, SIZE);
    memcpy(body + MOTORS, config->is_motor, TXC_MOTORS);
    memcpy(body + INPUTS, config->input_mode, TXC_INPUTS);
    memcpy(body + COUNTERS, config->counts_falling, TXC_MOTORS);
}

void x1_add_display(struct x1_request *request, int area, uint8_t id, const char *text)
{
    enum { SIZE = 100 };
    uint8_t *body = x1_add_area(request, area, SIZE);
    body[0] = id;
    memcpy(body + 1, text, strnlen(text, TXC_MAX_DISPLAY_TEXT));
}

void x1_add_name(struct x1_request *request, int area, const char *name)
{
    enum { SIZE = 20 };
    memcpy(x1_add_area(request, area, SIZE), name, strnlen(name, TXC_MAX_NAME));
}

static unsigned i2c_width(int bits, bool lsb_first)
{
    enum { NONE, BYTE, MSB_FIRST, LSB_FIRST };
    return bits == 0 ? NONE : bits == 8 ? BYTE : lsb_first ? LSB_FIRST : MSB_FIRST;
}

/* The retry bits stay 0: on an error the controller gives up, and repeats nothing. */
void x1_add_i2c(struct x1_request *request, const struct x1_i2c *transfer)
{
    enum { DATA_SHIFT = 2, KEEP_OPEN = 0x10, FAST = 0x80, VALUE = 2, REGISTER = 4, SIZE = 8 };
    uint8_t *body = x1_add(request, SIZE);
    body[0] = transfer->address;
    body[1] = (uint8_t)(i2c_width(transfer->register_bits, transfer->lsb_first) |
                        i2c_width(transfer->bits, transfer->lsb_first) << DATA_SHIFT |
                        (transfer->keep_open ? KEEP_OPEN : 0) | (transfer->fast ? FAST : 0));
    put_le16(body + VALUE, transfer->value);
    put_le32(body + REGISTER, transfer->register_address);
}

void x1_add_bt_channel(struct x1_request *request, int channel, const uint8_t *address)
{
    enum { SIZE = 4, SIZE_WITH_ADDRESS = 8 };
    uint8_t *body = x1_add(request, address ? SIZE_WITH_ADDRESS : SIZE);
    body[0] = (uint8_t)channel;
    if (address)
        memcpy(body + 1, address, TXC_BT_ADDRESS_SIZE);
}

void x1_add_bt_message(struct x1_request *request, int channel, const uint8_t *bytes, size_t size)
{
    enum { LENGTH = 2, DATA = 4, PADDING = 2 };
    uint8_t *body = x1_add(request, DATA + size + PADDING);
    body[0] = (uint8_t)channel;
    put_le16(body + LENGTH, (uint16_t)size);
    memcpy(body + DATA, bytes, size);
}

void x1_read_inputs(const uint8_t *body, struct x1_inputs *inputs)
{
    enum { LEVELS = 16, COUNTS = 20, BUTTONS = 28, RESET_IDS = 32, MOTOR_IDS = 40 };
    for (size_t i = 0; i < TXC_INPUTS; i++)
        inputs->inputs[i] = (int16_t)get_le16(body + 2 * i);
    for (size_t i = 0; i < TXC_MOTORS; i++) {
        inputs->levels[i] = body[LEVELS + i] != 0;
        inputs->counts[i] = get_le16(body + COUNTS + 2 * i);
        inputs->ids.reset[i] = get_le16(body + RESET_IDS + 2 * i);
        inputs->ids.motor[i] = get_le16(body + MOTOR_IDS + 2 * i);
    }
    /* These give the time held, in a unit that the manuals disagree on. */
    inputs->buttons[0] = get_le16(body + BUTTONS) != 0;
    inputs->buttons[1] = get_le16(body + BUTTONS + 2) != 0;
}

void x1_read_info(const uint8_t *body, struct x1_info *info)
{
    enum { ADDRESS = 17, TRANSFER_AREAS = 36, PROGRAM_AREA = 40, PROGRAM_SIZE = 44 };
    enum { HARDWARE = 48, ROBOLIB = 53, MAJOR = 54, MINOR = 55 };
    text_from_latin1(info->name, sizeof info->name, body, TXC_MAX_NAME);
    text_from_latin1(info->address, sizeof info->address, body + ADDRESS, sizeof info->address - 1);
    info->hardware = (char)(isalnum(body[HARDWARE]) ? body[HARDWARE] : '?');
    info->major = body[MAJOR];
    info->minor = body[MINOR];
    info->robolib = body[ROBOLIB];
    info->transfer_areas = get_le32(body + TRANSFER_AREAS);
    info->program_area = get_le32(body + PROGRAM_AREA);
    info->program_size = get_le32(body + PROGRAM_SIZE);
}

void x1_read_state(const uint8_t *body, struct x1_state *state)
{
    enum { ONLINE = 1, CHANNELS = 8, QUALITIES = 16 };
    enum { STATE_MASK = 0x07, LISTENING = 0x08, RECEIVING = 0x10 };
    state->online[0] = true;
    for (int unit = 1; unit < TXC_UNITS; unit++)
        state->online[unit] = body[unit - 1] == ONLINE;
    for (int i = 0; i < TXC_BT_CHANNELS; i++) {
        uint8_t bits = body[CHANNELS + i];
        state->bluetooth[i] = (struct x1_bt_channel){
            .state = (bits & STATE_MASK) <= X1_BT_DISCONNECTING ? bits & STATE_MASK : X1_BT_IDLE,
            .quality = body[QUALITIES + i],
            .listening = bits & LISTENING,
            .receiving = bits & RECEIVING,
        };
    }
}

void x1_format_address(char text[TXC_ADDRESS_TEXT_SIZE], const uint8_t *address)
{
    snprintf(text, TXC_ADDRESS_TEXT_SIZE, "%02X:%02X:%02X:%02X:%02X:%02X", address[0], address[1],
             address[2], address[3], address[4], address[5]);
}
