/*
 * The sending side of XMODEM, with either check and both block sizes. It does no I/O. A block goes
 * out only when it has just been asked for: once the receiver has given up, the shell would get it
 * and take its lines for commands.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/clock.h"

enum { XMODEM_MAX_PACKET = 3 + 1024 + 2, XMODEM_CAN = 0x18 };

enum xmodem_state { XMODEM_STARTING, XMODEM_SENDING, XMODEM_DONE, XMODEM_FAILED };

struct xmodem {
    /* For the caller to fill in. The bytes are borrowed. */
    const uint8_t *bytes;
    size_t size;
    usec_t patience, end_patience; /* for any answer, and for that to the end of the file */

    enum xmodem_state state;
    const char *failure; /* completes "the controller ..." */
    bool timed_out;
    size_t acknowledged; /* bytes of the file */
    usec_t due;          /* when to call xmodem_next(), if no byte comes */

    usec_t start_due;
    bool crc, in_word, awaits_answer;
    uint8_t number, refusals, strays;
};

void xmodem_start(struct xmodem *sender, usec_t now);
void xmodem_take(struct xmodem *sender, uint8_t byte, usec_t now);
/* Returns the size of the packet to send now, or 0. */
size_t xmodem_next(struct xmodem *sender, usec_t now, uint8_t packet[XMODEM_MAX_PACKET]);
