/* Fish.X1 frames, as the controller sees them. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
    TXSIM_PAYLOAD_MAX = 1024,
    TXSIM_FRAME_OVERHEAD = 27,
    TXSIM_FRAME_MAX = TXSIM_PAYLOAD_MAX + TXSIM_FRAME_OVERHEAD,
};

enum txsim_code {
    TXSIM_ECHO = 1,
    TXSIM_IO = 2,
    TXSIM_CONFIGURE = 5,
    TXSIM_INFO,
    TXSIM_STATE,
    TXSIM_DISPLAY,
    TXSIM_RENAME,
    TXSIM_BT_SCAN,
    TXSIM_BT_SCAN_CANCEL,
    TXSIM_BT_CONNECT,
    TXSIM_BT_DISCONNECT,
    TXSIM_BT_SEND,
    TXSIM_BT_RECEIVE_ON,
    TXSIM_BT_RECEIVE_OFF,
    TXSIM_BT_LISTEN_ON,
    TXSIM_BT_LISTEN_OFF,
    TXSIM_I2C_READ,
    TXSIM_I2C_WRITE,
    TXSIM_REPLY = 100, /* added to the code of the request */
};

struct txsim_frame {
    uint32_t from;
    uint16_t tid, sid;
    uint32_t code, count;
    const uint8_t *payload;
    size_t size;
};

enum txsim_verdict {
    TXSIM_TEXT,    /* the first byte starts no frame */
    TXSIM_PARTIAL, /* it may, once more has come */
    TXSIM_DAMAGED, /* `frame->size` is known, but the checksum or the end mark is wrong */
    TXSIM_WHOLE,
};

/* Looks at the start of `bytes`, of which there is at least one. The payload stays in them. */
enum txsim_verdict txsim_frame_parse(const uint8_t *bytes, size_t size, struct txsim_frame *frame);
/* Writes a frame to the host, and returns its size. */
size_t txsim_frame_build(const struct txsim_frame *frame, uint8_t out[TXSIM_FRAME_MAX]);
