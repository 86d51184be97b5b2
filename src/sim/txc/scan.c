/* The Bluetooth scan: it finds the controller itself, the others of this process, and a PC. */
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "sim/txc/state.h"

enum status { IMPOSSIBLE, STARTED, RESULT_FOUND, BUSY, TIMED_OUT, ENDED };
enum { AT_ADDRESS = 2, AT_NAME = 10, REPLY_SIZE = 30, ADDRESS_SIZE = 6, RESULTS_PER_SCAN = 16 };

static void tell(struct txsim *tx, enum status status, const char *address, const char *name)
{
    uint8_t payload[REPLY_SIZE];
    memset(payload, (int)tx->options.padding, sizeof payload);
    put_le16(payload, status);
    size_t length = strlen(address);
    for (size_t i = 0; i < ADDRESS_SIZE; i++)
        payload[AT_ADDRESS + i] = 3 * i < length ? (uint8_t)strtoul(address + 3 * i, NULL, 16) : 0;
    memcpy(payload + AT_NAME, name, strlen(name) + 1);
    txsim_side_reply(tx, TXSIM_BT_SCAN, payload, sizeof payload);
}

static void plan_result(struct txsim *tx)
{
    usec_t next = unit_now(tx->unit) + tx->options.bt_scan_time / RESULTS_PER_SCAN;
    tx->radio.scan_next = earlier(next, tx->radio.scan_end);
}

void txsim_scan_start(struct txsim *tx)
{
    bool busy = tx->radio.scan_next != NEVER;
    tell(tx, !tx->options.bt_enabled ? IMPOSSIBLE : busy ? BUSY : STARTED, "", "");
    if (busy || !tx->options.bt_enabled)
        return;
    tx->radio.scan_found = 0;
    tx->radio.scan_end = unit_now(tx->unit) + delay_or_zero(tx->options.bt_scan_time);
    plan_result(tx);
}

void txsim_scan_cancel(struct txsim *tx)
{
    const uint8_t payload[REPLY_SIZE] = {ENDED};
    tx->radio.scan_next = NEVER;
    txsim_side_reply(tx, TXSIM_BT_SCAN_CANCEL, payload, (size_t)tx->options.bt_111_size);
}

/* False if fewer devices than that are in range. */
static bool tell_result(struct txsim *tx, int index)
{
    const struct txsim *found = tx;
    struct unit *peer = NULL;
    while (index > 0 && (peer = unit_next_peer(tx->unit, peer))) {
        found = unit_state(peer);
        index -= found->options.bt_enabled != 0;
    }
    if (index == 0)
        tell(tx, RESULT_FOUND, found->areas[0].address, found->areas[0].name);
    else if (index == 1 && tx->options.bt_pc_address[0])
        tell(tx, RESULT_FOUND, tx->options.bt_pc_address, "PC");
    else
        return false;
    return true;
}

usec_t txsim_scan_advance(struct txsim *tx)
{
    struct txsim_radio *radio = &tx->radio;
    usec_t now = unit_now(tx->unit);
    while (now >= radio->scan_next) {
        if (tell_result(tx, radio->scan_found)) {
            radio->scan_found++;
            plan_result(tx);
        } else if (now < radio->scan_end) {
            radio->scan_next = radio->scan_end;
        } else {
            radio->scan_next = NEVER;
            tell(tx, ENDED, "", "");
        }
    }
    return radio->scan_next;
}
