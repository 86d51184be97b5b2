/* Takes Fish.X1 frames apart and puts them together. */
#include "sim/txc/frame.h"

#include <string.h>

#include "base/bytes.h"

enum { START = 0x02, START_2 = 0x55, END = 0x03 };
enum { HOST = 2 };
enum {
    AT_LENGTH = 2,
    AT_FROM = 4,
    AT_TO = 8,
    AT_TID = 12,
    AT_SID = 14,
    AT_CODE = 16,
    AT_COUNT = 20,
    AT_PAYLOAD = 24,
    HEADER_SIZE = AT_PAYLOAD - AT_FROM, /* the length field counts it with the payload */
};

static uint16_t checksum(const uint8_t *bytes, size_t payload_size)
{
    unsigned sum = 0;
    for (size_t i = AT_LENGTH; i < AT_PAYLOAD + payload_size; i++)
        sum += bytes[i];
    return (uint16_t)-sum;
}

enum txsim_verdict txsim_frame_parse(const uint8_t *bytes, size_t size, struct txsim_frame *frame)
{
    if (bytes[0] != START || (size > 1 && bytes[1] != START_2))
        return TXSIM_TEXT;
    if (size < AT_FROM)
        return TXSIM_PARTIAL;
    size_t length = get_be16(bytes + AT_LENGTH);
    if (length < HEADER_SIZE || length > HEADER_SIZE + TXSIM_PAYLOAD_MAX)
        return TXSIM_TEXT;
    if (size < length - HEADER_SIZE + TXSIM_FRAME_OVERHEAD)
        return TXSIM_PARTIAL;
    *frame = (struct txsim_frame){
        .from = get_le32(bytes + AT_FROM),
        .tid = get_le16(bytes + AT_TID),
        .sid = get_le16(bytes + AT_SID),
        .code = get_le32(bytes + AT_CODE),
        .count = get_le32(bytes + AT_COUNT),
        .payload = bytes + AT_PAYLOAD,
        .size = length - HEADER_SIZE,
    };
    const uint8_t *tail = frame->payload + frame->size;
    if (get_be16(tail) != checksum(bytes, frame->size) || tail[2] != END)
        return TXSIM_DAMAGED;
    return TXSIM_WHOLE;
}

size_t txsim_frame_build(const struct txsim_frame *frame, uint8_t out[TXSIM_FRAME_MAX])
{
    out[0] = START;
    out[1] = START_2;
    put_be16(out + AT_LENGTH, (uint16_t)(HEADER_SIZE + frame->size));
    put_le32(out + AT_FROM, frame->from);
    put_le32(out + AT_TO, HOST);
    put_le16(out + AT_TID, frame->tid);
    put_le16(out + AT_SID, frame->sid);
    put_le32(out + AT_CODE, frame->code);
    put_le32(out + AT_COUNT, frame->count);
    if (frame->size > 0)
        memcpy(out + AT_PAYLOAD, frame->payload, frame->size);
    uint8_t *tail = out + AT_PAYLOAD + frame->size;
    put_be16(tail, checksum(out, frame->size));
    tail[2] = END;
    return frame->size + TXSIM_FRAME_OVERHEAD;
}
