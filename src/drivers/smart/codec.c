#include "drivers/smart/codec.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/bytes.h"
#include "base/memory.h"

enum { COMMAND_AT = 2 };
enum { SIGNED_BYTE = 0x03, INFO_SIZE = 7, INPUT_RECORD = 4, BUTTON_RECORD = 2 };

static const uint8_t start_bytes[] = {0x5a, 0xa5};

struct smart_frame smart_request(uint32_t command)
{
    struct smart_frame frame = {.size = SMART_HEADER_SIZE};
    memcpy(frame.bytes, start_bytes, sizeof start_bytes);
    put_be32(frame.bytes + COMMAND_AT, command);
    return frame;
}

static void add_record(struct smart_frame *frame, const uint8_t *record, size_t size)
{
    smart_collect(frame, record, size);
    put_be16(frame->bytes + SMART_LENGTH_AT, (uint16_t)(frame->size - SMART_HEADER_SIZE));
}

/* With its sign extended, the value is right whether the firmware reads 8 bits or 16. */
void smart_add_motor(struct smart_frame *frame, int motor, int speed)
{
    uint8_t record[4] = {(uint8_t)motor, SIGNED_BYTE};
    put_be16(record + 2, (uint16_t)speed);
    add_record(frame, record, sizeof record);
}

void smart_add_led(struct smart_frame *frame, int led, int pattern)
{
    uint8_t record[] = {(uint8_t)led, 0, (uint8_t)pattern};
    add_record(frame, record, sizeof record);
}

uint32_t smart_config_command(struct smart_input_config config)
{
    return config.kind >= SMART_VOLTAGE_ABOVE ? SMART_CONFIGURE_THRESHOLD : SMART_CONFIGURE;
}

void smart_add_config(struct smart_frame *frame, int input, struct smart_input_config config)
{
    uint8_t record[4] = {(uint8_t)input, config.kind};
    put_be16(record + 2, config.threshold);
    add_record(frame, record, smart_config_command(config) == SMART_CONFIGURE ? 2 : 4);
}

struct smart_frame smart_test_mode_request(bool on)
{
    struct smart_frame frame = smart_request(SMART_TEST_MODE);
    add_record(&frame, &(uint8_t){on}, 1);
    return frame;
}

void smart_collect(struct smart_frame *reply, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++, reply->size++) {
        if (reply->size < sizeof reply->bytes)
            reply->bytes[reply->size] = bytes[i];
    }
}

static size_t payload_size(const struct smart_frame *reply)
{
    return get_be16(reply->bytes + SMART_LENGTH_AT);
}

enum smart_progress smart_progress(const struct smart_frame *reply)
{
    size_t known = reply->size < sizeof start_bytes ? reply->size : sizeof start_bytes;
    if (memcmp(reply->bytes, start_bytes, known) != 0)
        return SMART_DAMAGED;
    if (reply->size < SMART_HEADER_SIZE)
        return SMART_PARTIAL;
    size_t size = SMART_HEADER_SIZE + payload_size(reply);
    if (size > SMART_MAX_FRAME || reply->size > size)
        return SMART_DAMAGED;
    return reply->size == size ? SMART_WHOLE : SMART_PARTIAL;
}

uint32_t smart_command(const struct smart_frame *reply)
{
    return get_be32(reply->bytes + COMMAND_AT);
}

int smart_status(const struct smart_frame *reply)
{
    return payload_size(reply) == 1 ? reply->bytes[SMART_HEADER_SIZE] : -1;
}

const char *smart_status_text(int status)
{
    static const char *const texts[] = {
        "no error, but no result either", "unknown command", "invalid CRC", "invalid frame",
        "invalid output configuration",   "invalid value",
    };
    return (size_t)status < COUNT_OF(texts) ? texts[status] : "an undocumented error";
}

bool smart_read_info(const struct smart_frame *reply, struct smart_info *info)
{
    const uint8_t *payload = reply->bytes + SMART_HEADER_SIZE;
    if (payload_size(reply) != INFO_SIZE)
        return false;
    info->hardware = payload[0];
    snprintf(info->firmware, sizeof info->firmware, "%d.%d.%c", payload[1], get_be16(payload + 2),
             isalnum(payload[4]) ? payload[4] : '?');
    return true;
}

bool smart_read_inputs(const struct smart_frame *reply, struct smart_inputs *inputs)
{
    size_t count = payload_size(reply) / INPUT_RECORD;
    if (payload_size(reply) % INPUT_RECORD || count < SMART_INPUTS || count > SMART_INPUTS + 1)
        return false;
    unsigned seen = 0;
    inputs->supply = -1;
    for (size_t i = 0; i < count; i++) {
        const uint8_t *record = reply->bytes + SMART_HEADER_SIZE + INPUT_RECORD * i;
        unsigned number = record[0];
        if (number >= count || seen >> number & 1)
            return false;
        seen |= 1U << number;
        if (number == SMART_INPUTS) {
            inputs->supply = get_be16(record + 2);
        } else {
            inputs->kinds[number] = record[1];
            inputs->values[number] = get_be16(record + 2);
        }
    }
    return true;
}

bool smart_read_button(const struct smart_frame *reply, int *pressed)
{
    const uint8_t *payload = reply->bytes + SMART_HEADER_SIZE;
    *pressed = -1;
    for (size_t at = 0; at + BUTTON_RECORD <= payload_size(reply); at += BUTTON_RECORD) {
        if (payload[at] == 0)
            *pressed = payload[at + 1];
    }
    return payload_size(reply) % BUTTON_RECORD == 0 && *pressed <= 1;
}
