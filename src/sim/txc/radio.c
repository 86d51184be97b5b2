/*
 * Bluetooth messaging between the controllers of one process. A link is a channel on each side
 * that names the other by address, so neither holds a pointer to a unit that may go.
 */
#include <string.h>

#include "base/bytes.h"
#include "base/text.h"
#include "sim/txc/state.h"

enum status {
    SUCCESS = 0,
    ALREADY_CONNECTED = 1,
    BEING_CONNECTED = 2,
    SWITCHED_OFF = 3,
    NO_FREE_CHANNEL = 4,
    NOT_A_CONTROLLER = 5,
    TIMED_OUT = 6,
    NO_CONNECTION = 7,
    ALREADY_LISTENING = 9,
    ALREADY_RECEIVING = 10,
    INCOMING = 11,
    REMOTE_DISCONNECT = 12,
    MESSAGE = 13,
    CHANNEL_BUSY = 14,
    ADDRESS_IN_USE = 15,
    NOT_LISTENING = 16,
    ANSWER_FOLLOWS, /* never on the wire */
};

enum { STATUS_SIZE = 4, NOTICE_LENGTH = 4, NOTICE_MESSAGE = 6 };
enum { SEND_LENGTH = 2, SEND_MESSAGE = 4, SEND_OVERHEAD = 6, SHORT_REQUEST = 4, LONG_REQUEST = 8 };
enum { LISTENING_BIT = 8, RECEIVING_BIT = 16, BEST_QUALITY = 31 };

static struct txsim *find_controller(struct txsim *tx, const char *address)
{
    if (strcasecmp(tx->areas[0].address, address) == 0)
        return tx;
    for (struct unit *peer = NULL; (peer = unit_next_peer(tx->unit, peer));) {
        struct txsim *other = unit_state(peer);
        if (strcasecmp(other->areas[0].address, address) == 0)
            return other;
    }
    return NULL;
}

static void tell(struct txsim *tx, const struct txsim_notice *notice)
{
    uint8_t payload[NOTICE_MESSAGE + TXSIM_MESSAGE_SIZE];
    memset(payload, (int)tx->options.padding, sizeof payload);
    put_le16(payload, notice->channel);
    put_le16(payload + 2, notice->status);
    put_le16(payload + NOTICE_LENGTH, notice->size);
    memcpy(payload + NOTICE_MESSAGE, notice->message, notice->size);
    size_t size = STATUS_SIZE;
    if (notice->code == TXSIM_BT_RECEIVE_ON)
        size = notice->status == MESSAGE ? sizeof payload : (size_t)tx->options.bt_115_size;
    txsim_side_reply(tx, notice->code, payload, size);
}

/* Leaves a notice for a controller to send in its own time. Under a flood, some are lost. */
static void post(struct txsim *to, struct txsim_notice notice)
{
    if (to->radio.notice_count == TXSIM_NOTICES)
        return;
    to->radio.notices[to->radio.notice_count++] = notice;
    unit_wake(to->unit, notice.due);
}

static void post_status(struct txsim *to, enum txsim_code code, int index, enum status status)
{
    post(to, (struct txsim_notice){unit_now(to->unit), code, index + 1, status});
}

static void link_up(struct txsim *tx, int index, int remote_index, bool incoming)
{
    struct txsim_channel *channel = &tx->radio.channels[index];
    channel->link = TXSIM_CONNECTED;
    channel->remote_channel = remote_index;
    channel->incoming = incoming;
    tx->radio.links++;
}

static void link_down(struct txsim *tx, int index, bool tell_host)
{
    struct txsim_channel *channel = &tx->radio.channels[index];
    if (channel->link != TXSIM_CONNECTED)
        return;
    channel->link = TXSIM_IDLE;
    channel->receiving = false;
    tx->radio.links--;
    enum txsim_code code = channel->incoming ? TXSIM_BT_LISTEN_ON : TXSIM_BT_CONNECT;
    if (tell_host)
        post_status(tx, code, index, REMOTE_DISCONNECT);
}

static void hang_up(struct txsim *tx, int index, bool tell_host)
{
    const struct txsim_channel *channel = &tx->radio.channels[index];
    if (channel->link != TXSIM_CONNECTED)
        return;
    struct txsim *remote = find_controller(tx, channel->remote);
    link_down(tx, index, tell_host);
    if (remote)
        link_down(remote, channel->remote_channel, true);
}

static enum status reach(struct txsim *tx, int index)
{
    const char *address = tx->radio.channels[index].remote;
    struct txsim *remote = find_controller(tx, address);
    tx->radio.channels[index].link = TXSIM_IDLE;
    if (!remote || !remote->options.bt_enabled)
        return strcasecmp(address, tx->options.bt_pc_address) == 0 ? NOT_A_CONTROLLER : TIMED_OUT;
    for (int i = 0; i < TXSIM_CHANNELS; i++) {
        const struct txsim_channel *far = &remote->radio.channels[i];
        if (far->listening && far->link == TXSIM_IDLE &&
            strcasecmp(far->remote, tx->areas[0].address) == 0) {
            link_up(tx, index, i, false);
            link_up(remote, i, index, true);
            post_status(remote, TXSIM_BT_LISTEN_ON, i, INCOMING);
            return SUCCESS;
        }
    }
    if (remote != tx)
        return NOT_LISTENING;
    link_up(tx, index, index, false);
    return SUCCESS;
}

/* Gives a free channel its remote side, in order to call it or to listen for it. */
static enum status claim(struct txsim *tx, int index, const uint8_t *at, bool listen)
{
    struct txsim_channel *channel = &tx->radio.channels[index];
    char address[TXSIM_ADDRESS_TEXT_SIZE];
    text_hex(address, sizeof address, at, 6, ":");
    if (listen && channel->listening)
        return ALREADY_LISTENING;
    if (!listen && channel->link != TXSIM_IDLE)
        return channel->link == TXSIM_CONNECTED ? ALREADY_CONNECTED : BEING_CONNECTED;
    if (channel->listening || channel->link != TXSIM_IDLE)
        return CHANNEL_BUSY;
    for (int i = 0; i < TXSIM_CHANNELS; i++) {
        const struct txsim_channel *other = &tx->radio.channels[i];
        bool same_use = listen ? other->listening : other->link != TXSIM_IDLE;
        if (same_use && strcmp(other->remote, address) == 0)
            return ADDRESS_IN_USE;
    }
    text_copy(channel->remote, sizeof channel->remote, address);
    channel->listening = listen;
    channel->link = listen ? TXSIM_IDLE : TXSIM_CONNECTING;
    channel->due = unit_now(tx->unit) + delay_or_zero(tx->options.bt_connect_delay);
    return listen ? SUCCESS : ANSWER_FOLLOWS;
}

static void transmit(struct txsim *tx, const struct txsim_channel *channel, const uint8_t *request)
{
    struct txsim *remote = find_controller(tx, channel->remote);
    uint16_t size = get_le16(request + SEND_LENGTH);
    struct txsim_notice notice = {
        .due = unit_now(tx->unit) + delay_or_zero(tx->options.bt_message_delay),
        .code = TXSIM_BT_RECEIVE_ON,
        .channel = (uint16_t)(channel->remote_channel + 1),
        .status = MESSAGE,
        .size = size < TXSIM_MESSAGE_SIZE ? size : TXSIM_MESSAGE_SIZE,
    };
    memcpy(notice.message, request + SEND_MESSAGE, notice.size);
    tx->radio.messages++;
    if (remote && remote->radio.channels[channel->remote_channel].receiving)
        post(remote, notice);
}

static enum status serve(struct txsim *tx, enum txsim_code code, const uint8_t *request)
{
    int index = request[0] - 1;
    if (!tx->options.bt_enabled)
        return SWITCHED_OFF;
    if (index < 0 || index >= TXSIM_CHANNELS)
        return NO_FREE_CHANNEL;
    struct txsim_channel *channel = &tx->radio.channels[index];
    if (code == TXSIM_BT_CONNECT || code == TXSIM_BT_LISTEN_ON)
        return claim(tx, index, request + 1, code == TXSIM_BT_LISTEN_ON);
    if (code == TXSIM_BT_LISTEN_OFF)
        channel->listening = false;
    else if (code == TXSIM_BT_DISCONNECT && channel->link == TXSIM_CONNECTING)
        return BEING_CONNECTED;
    else if (channel->link != TXSIM_CONNECTED)
        return NO_CONNECTION;
    else if (code == TXSIM_BT_DISCONNECT)
        hang_up(tx, index, false);
    else if (code == TXSIM_BT_SEND)
        transmit(tx, channel, request);
    else if (code == TXSIM_BT_RECEIVE_ON && channel->receiving)
        return ALREADY_RECEIVING;
    else
        channel->receiving = code == TXSIM_BT_RECEIVE_ON;
    return SUCCESS;
}

static size_t proper_size(const struct txsim_frame *request)
{
    if (request->code == TXSIM_BT_SCAN || request->code == TXSIM_BT_SCAN_CANCEL)
        return 0;
    if (request->code == TXSIM_BT_CONNECT || request->code == TXSIM_BT_LISTEN_ON)
        return LONG_REQUEST;
    if (request->code != TXSIM_BT_SEND)
        return SHORT_REQUEST;
    bool has_length = request->size >= SEND_MESSAGE;
    return SEND_OVERHEAD + (has_length ? get_le16(request->payload + SEND_LENGTH) : 0);
}

bool txsim_radio_request(struct txsim *tx, const struct txsim_frame *request)
{
    if (request->size != proper_size(request))
        return false;
    tx->radio.busy_until = unit_now(tx->unit) + delay_or_zero(tx->options.bt_busy);
    if (request->code == TXSIM_BT_SCAN) {
        txsim_scan_start(tx);
    } else if (request->code == TXSIM_BT_SCAN_CANCEL) {
        txsim_scan_cancel(tx);
    } else {
        enum status status = serve(tx, request->code, request->payload);
        if (status != ANSWER_FOLLOWS)
            tell(tx, &(struct txsim_notice){0, request->code, request->payload[0], status});
    }
    return true;
}

static usec_t send_notices(struct txsim *tx)
{
    struct txsim_radio *radio = &tx->radio;
    usec_t next = NEVER;
    int kept = 0;
    for (int i = 0; i < radio->notice_count; i++) {
        if (unit_now(tx->unit) >= radio->notices[i].due) {
            tell(tx, &radio->notices[i]);
        } else {
            next = earlier(next, radio->notices[i].due);
            radio->notices[kept++] = radio->notices[i];
        }
    }
    radio->notice_count = kept;
    return next;
}

usec_t txsim_radio_advance(struct txsim *tx)
{
    usec_t next = txsim_scan_advance(tx);
    for (int i = 0; i < TXSIM_CHANNELS; i++) {
        const struct txsim_channel *channel = &tx->radio.channels[i];
        if (!tx->options.bt_enabled)
            hang_up(tx, i, true);
        if (channel->link != TXSIM_CONNECTING)
            continue;
        if (unit_now(tx->unit) >= channel->due)
            post_status(tx, TXSIM_BT_CONNECT, i, reach(tx, i));
        else
            next = earlier(next, channel->due);
    }
    return earlier(next, send_notices(tx));
}

void txsim_radio_disturb(struct txsim *tx)
{
    struct txsim_radio *radio = &tx->radio;
    usec_t now = unit_now(tx->unit);
    bool hurried = radio->links > 0 && now < radio->calm_from;
    radio->calm_from = radio->links > 0 ? now + delay_or_zero(tx->options.bt_min_gap) : 0;
    radio->hurried += hurried;
    radio->hurried_in_a_row = hurried ? radio->hurried_in_a_row + 1 : 0;
    for (int i = 0; i < TXSIM_CHANNELS && radio->hurried_in_a_row > tx->options.bt_patience; i++)
        hang_up(tx, i, true);
}

void txsim_radio_reset(struct txsim *tx)
{
    struct txsim_radio *radio = &tx->radio;
    for (int i = 0; i < TXSIM_CHANNELS; i++)
        hang_up(tx, i, false);
    *radio = (struct txsim_radio){
        .hurried = radio->hurried, .messages = radio->messages, .scan_next = NEVER};
}

void txsim_radio_report(const struct txsim *tx, uint8_t *out)
{
    for (int i = 0; i < TXSIM_CHANNELS; i++) {
        const struct txsim_channel *channel = &tx->radio.channels[i];
        out[i] = (uint8_t)(channel->link | (channel->listening ? LISTENING_BIT : 0) |
                           (channel->receiving ? RECEIVING_BIT : 0));
        out[TXSIM_CHANNELS + i] = channel->link == TXSIM_CONNECTED ? BEST_QUALITY : 0;
    }
}
