#include "drivers/txc/xmodem.h"

#include <string.h>

#include "base/bytes.h"

enum { SOH = 0x01, STX = 0x02, EOT = 0x04, ACK = 0x06, NAK = 0x15, WANTS_CRC = 'C' };
enum { HEADER_SIZE = 3, SHORT_BLOCK = 128, LONG_BLOCK = 1024 };
enum { MAX_REFUSALS = 10, MAX_STRAY_BYTES = 32 };

/* A `C` may also begin a complaint, so it counts only when no more of a word follows. */
#define QUIET_AFTER_C MSEC(20)

static uint16_t crc16(const uint8_t *bytes, size_t size)
{
    enum { POLYNOMIAL = 0x1021, TOP = 0x8000 };
    uint16_t crc = 0;
    for (size_t i = 0; i < size; i++) {
        crc ^= (uint16_t)(bytes[i] << 8);
        for (int bit = 0; bit < 8; bit++)
            crc = (uint16_t)(crc << 1 ^ (crc & TOP ? POLYNOMIAL : 0));
    }
    return crc;
}

static uint8_t sum8(const uint8_t *bytes, size_t size)
{
    uint8_t sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += bytes[i];
    return sum;
}

void xmodem_start(struct xmodem *sender, usec_t now)
{
    *sender = (struct xmodem){sender->bytes, sender->size, sender->patience, sender->end_patience};
    sender->number = 1;
    sender->due = now + sender->patience;
    sender->start_due = sender->due;
}

static void fail(struct xmodem *sender, const char *failure, bool timed_out)
{
    sender->state = XMODEM_FAILED;
    sender->failure = failure;
    sender->timed_out = timed_out;
}

static size_t remaining(const struct xmodem *sender)
{
    return sender->size - sender->acknowledged;
}

static size_t block_size(const struct xmodem *sender)
{
    return remaining(sender) > LONG_BLOCK ? LONG_BLOCK : SHORT_BLOCK;
}

/* How much of the block is not padding. */
static size_t block_share(const struct xmodem *sender)
{
    return remaining(sender) < SHORT_BLOCK ? remaining(sender) : block_size(sender);
}

static void take_start(struct xmodem *sender, uint8_t byte, usec_t now)
{
    sender->crc = byte == WANTS_CRC && !sender->in_word;
    sender->in_word = !sender->crc && byte > ' ' && byte < 0x7f;
    sender->due = sender->crc ? earlier(now + QUIET_AFTER_C, sender->start_due) : sender->start_due;
    if (byte == NAK)
        sender->state = XMODEM_SENDING;
}

static void take_answer(struct xmodem *sender, uint8_t byte)
{
    sender->awaits_answer = false;
    if (byte == NAK) {
        if (++sender->refusals > MAX_REFUSALS)
            fail(sender, "kept rejecting a block: check the cable", false);
        return;
    }
    if (remaining(sender) == 0)
        sender->state = XMODEM_DONE;
    sender->acknowledged += block_share(sender);
    sender->number++;
    sender->refusals = sender->strays = 0;
}

/* After a stall of ours, the receiver that asked for a block may no longer be waiting for it. */
static bool is_too_late(const struct xmodem *sender, usec_t now)
{
    return remaining(sender) > 0 &&
           now > (sender->state == XMODEM_STARTING ? sender->start_due : sender->due);
}

void xmodem_take(struct xmodem *sender, uint8_t byte, usec_t now)
{
    if (sender->state > XMODEM_SENDING || is_too_late(sender, now))
        return;
    if (byte == XMODEM_CAN)
        fail(sender, "refused the file: check that the disk is not full", false);
    else if (sender->state == XMODEM_STARTING)
        take_start(sender, byte, now);
    else if (sender->awaits_answer && (byte == ACK || byte == NAK))
        take_answer(sender, byte);
    else if (remaining(sender) > 0 && ++sender->strays > MAX_STRAY_BYTES)
        fail(sender, "went back to its shell: check its power supply", false);
}

static size_t build_packet(const struct xmodem *sender, uint8_t *packet)
{
    if (remaining(sender) == 0) {
        packet[0] = EOT;
        return 1;
    }
    size_t size = block_size(sender);
    uint8_t *data = packet + HEADER_SIZE;
    packet[0] = size == LONG_BLOCK ? STX : SOH;
    packet[1] = sender->number;
    packet[2] = (uint8_t)~sender->number;
    memset(data, 0, size);
    memcpy(data, sender->bytes + sender->acknowledged, block_share(sender));
    if (sender->crc)
        put_be16(data + size, crc16(data, size));
    else
        data[size] = sum8(data, size);
    return HEADER_SIZE + size + (sender->crc ? 2 : 1);
}

static void notice_silence(struct xmodem *sender)
{
    if (sender->state == XMODEM_STARTING && sender->crc)
        sender->state = XMODEM_SENDING;
    else if (sender->state == XMODEM_STARTING)
        fail(sender, "never asked for the file: check the name, and that the disk has room", true);
    else
        fail(sender, "stopped answering: check the cable", true);
}

size_t xmodem_next(struct xmodem *sender, usec_t now, uint8_t packet[XMODEM_MAX_PACKET])
{
    if (sender->state <= XMODEM_SENDING && now >= sender->due)
        notice_silence(sender);
    if (sender->state != XMODEM_SENDING || sender->awaits_answer)
        return 0;
    sender->awaits_answer = true;
    sender->due = now + (remaining(sender) ? sender->patience : sender->end_patience);
    return build_packet(sender, packet);
}
