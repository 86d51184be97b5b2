#include "drivers/txc/frame.h"

#include <assert.h>
#include <string.h>

#include "base/bytes.h"

enum { START = 0x02, SECOND = 0x55, END = 0x03 };
enum { HOST = 2, CONTROLLER = 1 };
enum {
    AT_LENGTH = 2,
    AT_FROM = 4,
    AT_TO = 8,
    AT_TID = 12,
    AT_SID = 14,
    AT_CODE = 16,
    AT_COUNT = 20
};
enum { TRAILER_SIZE = 3, OUTSIDE_LENGTH = AT_FROM + TRAILER_SIZE };

static uint16_t checksum(const uint8_t *frame, size_t size)
{
    unsigned sum = 0;
    for (size_t i = AT_LENGTH; i < size - TRAILER_SIZE; i++)
        sum += frame[i];
    return (uint16_t)-sum;
}

void x1_begin(struct x1_request *request, enum x1_code code)
{
    request->code = code;
    request->count = 0;
    request->size = X1_HEADER_SIZE;
}

uint8_t *x1_add(struct x1_request *request, size_t size)
{
    assert(request->size + size + TRAILER_SIZE <= X1_MAX_FRAME);
    uint8_t *item = request->bytes + request->size;
    request->size += size;
    request->count++;
    return memset(item, 0, size);
}

uint8_t *x1_add_area(struct x1_request *request, int area, size_t size)
{
    uint8_t *item = x1_add(request, X1_AREA_ID_SIZE + size);
    put_le32(item, (uint32_t)area);
    return item + X1_AREA_ID_SIZE;
}

void x1_seal(struct x1_request *request, uint16_t tid, uint16_t sid)
{
    uint8_t *bytes = request->bytes;
    size_t size = request->size += TRAILER_SIZE;
    bytes[0] = START;
    bytes[1] = SECOND;
    put_be16(bytes + AT_LENGTH, (uint16_t)(size - OUTSIDE_LENGTH));
    put_le32(bytes + AT_FROM, HOST);
    put_le32(bytes + AT_TO, CONTROLLER);
    put_le16(bytes + AT_TID, tid);
    put_le16(bytes + AT_SID, sid);
    put_le32(bytes + AT_CODE, request->code);
    put_le32(bytes + AT_COUNT, request->count);
    put_be16(bytes + size - TRAILER_SIZE, checksum(bytes, size));
    bytes[size - 1] = END;
}

static size_t announced_size(const uint8_t *bytes)
{
    return (size_t)get_be16(bytes + AT_LENGTH) + OUTSIDE_LENGTH;
}

bool x1_decode(const uint8_t *bytes, size_t size, struct x1_frame *frame)
{
    *frame = (struct x1_frame){
        .tid = get_le16(bytes + AT_TID),
        .sid = get_le16(bytes + AT_SID),
        .code = get_le32(bytes + AT_CODE),
        .count = get_le32(bytes + AT_COUNT),
        .payload = bytes + X1_HEADER_SIZE,
        .size = size - X1_HEADER_SIZE - TRAILER_SIZE,
    };
    return announced_size(bytes) == size && bytes[size - 1] == END &&
           get_be16(bytes + size - TRAILER_SIZE) == checksum(bytes, size);
}

bool x1_has_areas(const struct x1_frame *frame, size_t body_size)
{
    return (uint64_t)frame->count * (X1_AREA_ID_SIZE + body_size) == frame->size;
}

const uint8_t *x1_find_area(const struct x1_frame *frame, int area, size_t body_size)
{
    size_t item_size = X1_AREA_ID_SIZE + body_size;
    for (size_t at = 0; at + item_size <= frame->size; at += item_size) {
        if (get_le32(frame->payload + at) == (uint32_t)area)
            return frame->payload + at + X1_AREA_ID_SIZE;
    }
    return NULL;
}

size_t x1_feed(struct x1_parser *parser, const uint8_t *bytes, size_t size)
{
    size_t held = parser->end - parser->start;
    size_t taken = size < X1_MAX_FRAME - held ? size : X1_MAX_FRAME - held;
    memmove(parser->bytes, parser->bytes + parser->start, held);
    memcpy(parser->bytes + held, bytes, taken);
    parser->start = 0;
    parser->end = held + taken;
    return taken;
}

/* Judges as much of a header as there is, so that text and echoed requests are let go early. */
static bool may_begin_reply(const uint8_t *bytes, size_t size)
{
    if (bytes[0] != START || (size > 1 && bytes[1] != SECOND))
        return false;
    if (size < AT_FROM)
        return true;
    size_t whole = announced_size(bytes);
    if (whole < X1_HEADER_SIZE + TRAILER_SIZE || whole > X1_MAX_FRAME)
        return false;
    if (size < AT_COUNT)
        return true;
    uint32_t code = get_le32(bytes + AT_CODE);
    return code >= X1_REPLY + X1_ECHO && code <= X1_REPLY + X1_I2C_WRITE;
}

enum x1_token x1_next(struct x1_parser *parser, struct x1_frame *frame)
{
    const uint8_t *bytes = parser->bytes + parser->start;
    size_t size = parser->end - parser->start;
    if (size == 0)
        return X1_NEEDS_MORE;
    if (!may_begin_reply(bytes, size)) {
        const uint8_t *next = memchr(bytes + 1, START, size - 1);
        *frame = (struct x1_frame){.payload = bytes, .size = next ? (size_t)(next - bytes) : size};
        parser->start += frame->size;
        return X1_TEXT;
    }
    if (size < AT_FROM || size < announced_size(bytes))
        return X1_NEEDS_MORE;
    bool sound = x1_decode(bytes, announced_size(bytes), frame);
    /* A frame that was cut short has swallowed the start of the next, so look inside it. */
    parser->start += sound ? announced_size(bytes) : 1;
    return sound ? X1_SOUND : X1_DAMAGED;
}

void x1_forget(struct x1_parser *parser)
{
    parser->start = parser->end = 0;
}
