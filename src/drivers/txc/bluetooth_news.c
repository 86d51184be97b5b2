/* What the controller says about Bluetooth, asked or not: it ends jobs, and becomes events. */
#include <string.h>

#include "base/bytes.h"
#include "base/memory.h"
#include "base/text.h"
#include "drivers/txc/state.h"

enum { AT_STATUS = 2, AT_LENGTH = 4, AT_DATA = 6, STATUS_SIZE = 4, MAX_MESSAGE = 255 };
enum { SCAN_IMPOSSIBLE, SCAN_STARTED, SCAN_RESULT, SCAN_BUSY };
enum { SCAN_AT_ADDRESS = 2, SCAN_AT_NAME = 10 };

static const char *const refusals[] = {
    [1] = "the channel is connected already; disconnect it first",
    [2] = "the channel is being connected; wait for that",
    [3] = "Bluetooth is off; switch it on in the controller's menu",
    [4] = "no channel is free; disconnect one",
    [5] = "the other side is not a ROBO TX Controller",
    [6] = "the other side does not answer; check that it is on and in range",
    [BT_NO_CONNECTION] = "the channel is not connected; connect it first",
    [BT_DISCONNECTING] = "the channel is being disconnected; wait for that",
    [9] = "the channel is listening already; disconnect it first",
    [14] = "the channel is busy; try again",
    [15] = "another channel has that address; disconnect it first",
    [16] = "the other side is not listening; call txc.bt.listen there first",
};

const char *bt_state_name(enum x1_bt_state state)
{
    static const char *const names[] = {"idle", "connecting", "connected", "disconnecting"};
    return names[state];
}

static void update(struct txc *txc, int number, struct x1_bt_channel now)
{
    struct bluetooth *bluetooth = &txc->bluetooth;
    struct bt_channel *channel = &bluetooth->channels[number - 1];
    bool changed = channel->now.state != now.state || channel->now.listening != now.listening;
    channel->now = now;
    if (!changed)
        return;
    bluetooth->receive_due[number - 1] = 0;
    bluetooth->in_use = false;
    for (int i = 0; i < TXC_BT_CHANNELS; i++)
        bluetooth->in_use |=
            bluetooth->channels[i].now.state != X1_BT_IDLE || bluetooth->channels[i].now.listening;
    const struct field fields[] = {
        {"channel", .number = number},
        {"state", bt_state_name(now.state)},
        {"listening", .number = now.listening, .is_flag = true},
    };
    link_emit(txc->link, "txc.bt.changed", fields, COUNT_OF(fields));
    if (now.state == X1_BT_IDLE && !now.listening)
        channel->address[0] = '\0';
}

void txc_take_bt_state(struct txc *txc, const struct x1_state *state)
{
    for (int i = 0; i < TXC_BT_CHANNELS; i++)
        update(txc, i + 1, state->bluetooth[i]);
    txc->bluetooth.surveyed = true;
}

static void deliver(struct txc *txc, int channel, const struct x1_frame *frame)
{
    if (frame->size < AT_DATA)
        return;
    size_t size = get_le16(frame->payload + AT_LENGTH);
    if (size > frame->size - AT_DATA)
        size = frame->size - AT_DATA; /* the length is the sender's, and a receiver keeps less */
    if (size > MAX_MESSAGE)
        return;
    char hex[2 * MAX_MESSAGE + 1];
    char text[MAX_MESSAGE + 1] = "";
    text_hex(hex, sizeof hex, frame->payload + AT_DATA, size, "");
    memcpy(text, frame->payload + AT_DATA, size);
    bool is_text = strlen(text) == size && text_is_plain(text);
    const struct field fields[] = {{"channel", .number = channel}, {"hex", hex}, {"text", text}};
    link_emit(txc->link, "txc.bt.message", fields, COUNT_OF(fields) - !is_text);
}

static void follow_status(struct txc *txc, int number, uint32_t code, unsigned status)
{
    struct x1_bt_channel now = txc->bluetooth.channels[number - 1].now;
    bool success = status == BT_SUCCESS;
    if (status == BT_INCOMING || (success && code == X1_BT_CONNECT))
        now = (struct x1_bt_channel){X1_BT_CONNECTED, .listening = now.listening};
    else if (status == BT_REMOTE_DISCONNECT || (success && code == X1_BT_DISCONNECT))
        now = (struct x1_bt_channel){X1_BT_IDLE, .listening = now.listening};
    else if (success && (code == X1_BT_LISTEN || code == X1_BT_END_LISTEN))
        now.listening = code == X1_BT_LISTEN;
    else if (code == X1_BT_RECEIVE)
        now.receiving = success || status == BT_RECEIVING_ALREADY;
    update(txc, number, now);
}

static void answer(struct txc *txc, struct bt_job *job, unsigned status)
{
    if (job->code == X1_BT_END_LISTEN) {
        txc_bt_go_on(job, X1_BT_DISCONNECT);
        return;
    }
    bool gone = status == BT_NO_CONNECTION || status == BT_DISCONNECTING;
    if (status != BT_SUCCESS && !(gone && job->code == X1_BT_DISCONNECT)) {
        bool known = status < COUNT_OF(refusals) && refusals[status];
        error_set(&job->job.error, ERROR_DEVICE, "Bluetooth channel %d gave status %u: %s",
                  job->channel, status, known ? refusals[status] : "its meaning is not known");
    } else if (job->code == X1_BT_CONNECT || job->code == X1_BT_LISTEN) {
        x1_format_address(txc->bluetooth.channels[job->channel - 1].address, job->bytes);
    }
    if (status == BT_SUCCESS && job->code == X1_BT_CONNECT)
        txc_bt_go_on(job, X1_BT_RECEIVE);
    else
        txc_bt_finish(txc, job);
}

static void add_found(struct txc *txc, struct bt_job *job, const struct x1_frame *frame)
{
    if (frame->size < SCAN_AT_NAME + TXC_MAX_NAME || job->size == BT_MAX_FOUND)
        return;
    struct bt_found *found = &job->found[job->size];
    x1_format_address(found->address, frame->payload + SCAN_AT_ADDRESS);
    text_from_latin1(found->name, sizeof found->name, frame->payload + SCAN_AT_NAME, TXC_MAX_NAME);
    bool is_new = strcasecmp(found->address, txc->info.address) != 0; /* it reports itself first */
    for (size_t i = 0; i < job->size; i++)
        is_new &= strcmp(job->found[i].address, found->address) != 0;
    job->size += is_new;
}

static void take_scan(struct txc *txc, uint32_t code, const struct x1_frame *frame)
{
    struct bt_job *job = txc->bluetooth.jobs[0];
    if (!job || !job->sent || job->code != code)
        return;
    if (code == X1_BT_END_SCAN) {
        txc_bt_finish(txc, job);
        return;
    }
    if (frame->size < sizeof(uint16_t))
        return;
    unsigned status = get_le16(frame->payload);
    if (status == SCAN_RESULT)
        add_found(txc, job, frame);
    if (status == SCAN_IMPOSSIBLE || status == SCAN_BUSY)
        error_set(&job->job.error, ERROR_DEVICE, "The controller cannot scan: %s",
                  status == SCAN_BUSY ? "it is busy; try again" : "check that Bluetooth is on");
    /* An end before the start is that of an earlier scan. */
    if (status == SCAN_STARTED || status == SCAN_RESULT)
        job->scanning = true;
    else if (job->scanning || job->job.error.kind != ERROR_NONE)
        txc_bt_finish(txc, job);
}

void txc_take_bt(struct txc *txc, const struct x1_frame *frame)
{
    uint32_t code = frame->code - X1_REPLY;
    if (code <= X1_BT_END_SCAN) {
        take_scan(txc, code, frame);
        return;
    }
    int channel = frame->size < STATUS_SIZE ? 0 : get_le16(frame->payload);
    if (channel < 1 || channel > TXC_BT_CHANNELS)
        return;
    unsigned status = get_le16(frame->payload + AT_STATUS);
    if (status == BT_MESSAGE) {
        deliver(txc, channel, frame);
        return;
    }
    follow_status(txc, channel, code, status);
    struct bt_job *job = txc->bluetooth.jobs[channel];
    if (job && job->sent && job->code == code && status != BT_INCOMING &&
        status != BT_REMOTE_DISCONNECT)
        answer(txc, job, status);
}
