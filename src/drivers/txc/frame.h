/* Fish.X1 frames: building them, and finding the controller's in a stream that also holds text. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum x1_code {
    X1_ECHO = 1,
    X1_IO = 2,
    X1_CONFIGURE = 5,
    X1_INFO = 6,
    X1_STATE = 7,
    X1_DISPLAY = 8,
    X1_RENAME = 9,
    /* From here on there is no area id and no TID, and a reply may come at any time. */
    X1_BT_SCAN = 10,
    X1_BT_END_SCAN = 11,
    X1_BT_CONNECT = 12,
    X1_BT_DISCONNECT = 13,
    X1_BT_SEND = 14,
    X1_BT_RECEIVE = 15,
    X1_BT_LISTEN = 17,
    X1_BT_END_LISTEN = 18,
    X1_I2C_READ = 19,
    X1_I2C_WRITE = 20,
    X1_REPLY = 100, /* added to the request's code */
};

enum {
    X1_HEADER_SIZE = 24,
    X1_AREA_ID_SIZE = 4,
    X1_MAX_FRAME = 512, /* the largest in use has 495 bytes */
};

struct x1_request {
    enum x1_code code;
    uint32_t count;
    size_t size;
    uint8_t bytes[X1_MAX_FRAME];
};

void x1_begin(struct x1_request *request, enum x1_code code);
/* Each adds an item, and returns its zeroed body. */
uint8_t *x1_add(struct x1_request *request, size_t size);
uint8_t *x1_add_area(struct x1_request *request, int area, size_t size);
/* Completes `bytes` and `size`. */
void x1_seal(struct x1_request *request, uint16_t tid, uint16_t sid);

struct x1_frame {
    uint16_t tid, sid;
    uint32_t code, count;
    const uint8_t *payload;
    size_t size;
};

/* Takes at least a header and a trailer, and fills in `frame` even if the frame is not sound. */
bool x1_decode(const uint8_t *bytes, size_t size, struct x1_frame *frame);
/* Whether the payload is `count` items, each an area id and a body of that size. */
bool x1_has_areas(const struct x1_frame *frame, size_t body_size);
/* In such a frame, the body for one area, or NULL. */
const uint8_t *x1_find_area(const struct x1_frame *frame, int area, size_t body_size);

struct x1_parser {
    size_t start, end;
    uint8_t bytes[X1_MAX_FRAME];
};

enum x1_token {
    X1_NEEDS_MORE,
    X1_SOUND,
    X1_DAMAGED, /* the header of a reply, with a wrong checksum or end */
    X1_TEXT,    /* bytes outside any frame, given as the payload */
};

/* Returns how many bytes it took: at least one, if x1_next() last needed more. */
size_t x1_feed(struct x1_parser *parser, const uint8_t *bytes, size_t size);
/* The payload lasts until the next feed. */
enum x1_token x1_next(struct x1_parser *parser, struct x1_frame *frame);
/* Drops the start of a frame whose rest is overdue. */
void x1_forget(struct x1_parser *parser);
