/* The XMODEM receiver behind `xrecv`. */
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "base/memory.h"
#include "sim/txc/state.h"

enum { SOH = 0x01, STX = 0x02, EOT = 0x04, ACK = 0x06, NAK = 0x15, CAN = 0x18, WANT_CRC = 'C' };
enum { HEAD_SIZE = 3, SHORT_BLOCK = 128, LONG_BLOCK = 1024, POLYNOMIAL = 0x1021 };

static void answer(struct txsim *tx, uint8_t byte)
{
    tx->xmodem.naks += byte == NAK && tx->xmodem.phase == TXSIM_RECEIVING;
    txsim_shell_send(tx, &byte, 1);
}

void txsim_xmodem_end(struct txsim *tx)
{
    free(tx->xmodem.data);
    tx->xmodem.data = NULL;
    tx->xmodem.phase = TXSIM_NO_TRANSFER;
}

/* What the sender adds to a cancellation, more CANs or an EOT, is still taken. */
static void cancel(struct txsim *tx)
{
    txsim_xmodem_end(tx);
    tx->xmodem.phase = TXSIM_CANCELLED;
}

static void refuse_more(struct txsim *tx)
{
    answer(tx, CAN);
    cancel(tx);
}

void txsim_xmodem_start(struct txsim *tx, const struct txsim_path *path, size_t size)
{
    tx->xmodem = (struct txsim_xmodem){
        .phase = TXSIM_STARTING,
        .path = *path,
        .data = must_alloc(size + 1),
        .size = size,
        .naks_left = tx->options.xmodem_nak_times,
        .start_at = unit_now(tx->unit) + delay_or_zero(tx->options.xmodem_delay),
    };
}

static bool is_intact(const struct txsim *tx, size_t size)
{
    const uint8_t *block = tx->xmodem.block, *data = block + HEAD_SIZE;
    uint16_t crc = 0;
    uint8_t sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += data[i];
        crc ^= (uint16_t)(data[i] << 8);
        for (int bit = 0; bit < 8; bit++)
            crc = (uint16_t)(crc << 1 ^ (crc & 0x8000 ? POLYNOMIAL : 0));
    }
    bool uses_crc = tx->options.xmodem_check == TXSIM_CRC;
    return block[1] + block[2] == UINT8_MAX &&
           (uses_crc ? get_be16(data + size) == crc : data[size] == sum);
}

static void take_block(struct txsim *tx, size_t size)
{
    struct txsim_xmodem *modem = &tx->xmodem;
    int64_t number = modem->blocks + 1;
    size_t useful = modem->size - modem->received < size ? modem->size - modem->received : size;
    bool overflows = tx->options.full_disk == TXSIM_FULL_CANCEL &&
                     !txsim_file_fits(&modem->path, modem->received + useful);
    bool repeated = modem->blocks > 0 && modem->block[1] == (uint8_t)modem->blocks;
    bool chosen = number == tx->options.xmodem_nak_block && modem->naks_left > 0 && !repeated;
    if (chosen || !is_intact(tx, size)) {
        modem->naks_left -= chosen;
        answer(tx, NAK);
    } else if (repeated) {
        answer(tx, ACK);
    } else if (modem->block[1] != (uint8_t)number || overflows ||
               number == tx->options.xmodem_can_block) {
        refuse_more(tx);
    } else {
        memcpy(modem->data + modem->received, modem->block + HEAD_SIZE, useful);
        modem->received += useful;
        modem->blocks++;
        answer(tx, ACK);
    }
}

static void finish(struct txsim *tx)
{
    struct txsim_xmodem *modem = &tx->xmodem;
    bool whole = modem->received == modem->size;
    if (whole && txsim_file_write(&modem->path, modem->data, modem->size)) {
        txsim_disk_changed(tx, modem->path.disk);
        if (tx->options.upload_loads)
            txsim_program_load(tx, &modem->path);
    }
    const char *text = whole ? "done\r\n" : "Error: file incomplete\r\n";
    answer(tx, ACK);
    unit_send(tx->unit, text, strlen(text));
    txsim_xmodem_end(tx);
}

static void receive_between_blocks(struct txsim *tx, uint8_t byte)
{
    struct txsim_xmodem *modem = &tx->xmodem;
    if (byte == CAN && modem->saw_cancel)
        cancel(tx);
    else if (modem->phase == TXSIM_RECEIVING && byte == EOT)
        finish(tx);
    else if (modem->phase == TXSIM_RECEIVING && (byte == SOH || byte == STX))
        modem->block[modem->filled++] = byte;
    modem->saw_cancel = byte == CAN;
}

bool txsim_xmodem_receive(struct txsim *tx, uint8_t byte)
{
    struct txsim_xmodem *modem = &tx->xmodem;
    if (modem->phase == TXSIM_NO_TRANSFER)
        return false;
    if (modem->phase == TXSIM_CANCELLED) {
        if (byte == EOT)
            answer(tx, ACK);
        else if (byte != CAN)
            txsim_xmodem_end(tx);
        return byte == EOT || byte == CAN;
    }
    if (modem->filled == 0) {
        receive_between_blocks(tx, byte);
        return true;
    }
    modem->block[modem->filled++] = byte;
    size_t size = modem->block[0] == SOH ? SHORT_BLOCK : LONG_BLOCK;
    if (modem->filled >= HEAD_SIZE + size + (tx->options.xmodem_check == TXSIM_CRC ? 2 : 1)) {
        modem->filled = 0;
        take_block(tx, size);
    }
    return true;
}

static void invite(struct txsim *tx)
{
    struct txsim_xmodem *modem = &tx->xmodem;
    if (tx->options.full_disk == TXSIM_FULL_REFUSE && !txsim_file_fits(&modem->path, modem->size)) {
        refuse_more(tx);
        return;
    }
    answer(tx, tx->options.xmodem_check == TXSIM_CRC ? WANT_CRC : NAK);
    modem->phase = TXSIM_RECEIVING;
}

usec_t txsim_xmodem_advance(struct txsim *tx)
{
    struct txsim_xmodem *modem = &tx->xmodem;
    usec_t now = unit_now(tx->unit);
    if (modem->phase == TXSIM_STARTING && now >= modem->start_at)
        invite(tx);
    if (modem->phase != TXSIM_RECEIVING)
        return modem->phase == TXSIM_STARTING ? modem->start_at : NEVER;
    usec_t block_ends = txsim_after(tx->last_byte_at, tx->options.frame_timeout);
    if (modem->filled > 0 && now >= block_ends) {
        modem->filled = 0;
        answer(tx, NAK);
    }
    /* Giving up sends nothing, so it needs no deadline. */
    if (now >= txsim_after(later(tx->last_byte_at, modem->start_at), tx->options.xmodem_timeout))
        txsim_xmodem_end(tx);
    return modem->filled > 0 ? block_ends : NEVER;
}
