/*
 * One request at a time, and its reply. Nothing is ever resent: after a miss the wire is free
 * again, and whoever still needs an answer builds a new request from the present values.
 */
#include "drivers/txc/state.h"

/* Polling without a pause breaks the controller's own Bluetooth links. */
#define BLUETOOTH_GAP MSEC(5)
/* A frame right behind a command without a TID may be lost, and its reply can take seconds. */
#define QUIET_AFTER_COMMAND MSEC(8)
#define QUIET_AFTER_COMMAND_BY_RADIO MSEC(80)

static const struct {
    const char *request, *reply;
} notes[X1_RENAME + 1] = {
    [X1_ECHO] = {"echo request", "echo reply"},
    [X1_IO] = {"I/O request", "I/O reply"},
    [X1_CONFIGURE] = {"configuration", "configuration reply"},
    [X1_INFO] = {"info request", "info reply"},
    [X1_STATE] = {"state request", "state reply"},
    [X1_DISPLAY] = {"display text", "display reply"},
    [X1_RENAME] = {"new name", "name reply"},
};

static void post(struct txc *txc, struct x1_request *request)
{
    struct link *link = txc->link;
    txc->request.posted = request->code;
    txc->wire_free_at =
        link->now + (link->settings.bluetooth ? QUIET_AFTER_COMMAND_BY_RADIO : QUIET_AFTER_COMMAND);
    x1_seal(request, 0, txc->sid);
    link_send(link, request->bytes, request->size,
              request->code >= X1_I2C_READ ? "I2C request" : "Bluetooth command");
}

void txc_send(struct txc *txc, struct x1_request *request)
{
    struct link *link = txc->link;
    txc->cycle_has_turn = request->code != X1_IO;
    txc->last_frame_at = link->now;
    if (request->code >= X1_BT_SCAN) {
        post(txc, request);
        return;
    }
    txc->request.tid = txc->request.tid % UINT16_MAX + 1; /* never 0 */
    txc->request.code = request->code;
    txc->request.posted = 0;
    txc->request.deadline = link->now + link->settings.timeout;
    x1_seal(request, txc->request.tid, txc->session_in_doubt ? 0 : txc->sid);
    link_send(link, request->bytes, request->size, notes[request->code].request);
}

void txc_ask(struct txc *txc, enum x1_code code, int unit)
{
    struct x1_request request;
    x1_begin(&request, code);
    x1_add_area(&request, unit, 0);
    txc->request.unit = unit;
    txc_send(txc, &request);
}

static void miss(struct txc *txc, bool link_holds)
{
    enum x1_code code = txc->request.code;
    bool tries_left = ++txc->misses[code] < TXC_TRIES;
    txc->request.code = 0;
    /* A request that names an extension which has just gone may get no answer at all. */
    txc->state_is_suspect = txc_has_extensions(txc);
    txc_errand_missed(txc, code, tries_left);
    if (link_holds && tries_left)
        return;
    txc->misses[code] = 0;
    if (link_holds && code >= X1_DISPLAY)
        return;
    if (link_holds && code == X1_INFO && txc->phase == PHASE_CYCLE) {
        txc->units[txc->request.unit].lacks_info = false; /* the cycle can do without */
        return;
    }
    txc_send_all_off(txc);
    link_lose_unanswered(txc->link, notes[code].reply);
}

/* The controller begins a new session whenever it has left online operation. */
static bool keeps_session(struct txc *txc, uint16_t sid)
{
    txc->session_in_doubt = false;
    if (sid == txc->sid)
        return true;
    txc->sid = sid;
    if (txc->link->state != LINK_ONLINE) {
        txc_units_rejoin(txc);
        return true;
    }
    txc_lose_to_reset(txc);
    return false;
}

static bool take_reply(struct txc *txc, const struct x1_frame *frame)
{
    switch (txc->request.code) {
    case X1_IO:
        return txc_take_inputs(txc, frame);
    case X1_CONFIGURE:
        return txc_take_settings_receipt(txc, frame);
    case X1_INFO:
        return txc_take_info(txc, frame);
    case X1_STATE:
        return txc_take_state(txc, frame);
    case X1_DISPLAY:
    case X1_RENAME:
        return txc_take_errand_receipt(txc, frame);
    default:
        return true;
    }
}

static void free_wire(struct txc *txc)
{
    /* Links outlast our connection, and only the state shows them. */
    bool may_have_links = !txc->drivable || txc_bt_is_busy(txc);
    txc->wire_free_at = txc->link->now + (may_have_links ? BLUETOOTH_GAP : 0);
}

static void take_news(struct txc *txc, const struct x1_frame *frame)
{
    uint32_t code = frame->code - X1_REPLY;
    link_note(txc->link, code >= X1_I2C_READ ? "I2C reply" : "Bluetooth reply");
    if (code >= X1_I2C_READ)
        txc_take_i2c(txc, frame);
    else
        txc_take_bt(txc, frame);
    /* A Bluetooth reply may be a message that has nothing to do with the command. */
    if (code >= X1_I2C_READ && code == txc->request.posted)
        free_wire(txc);
}

void txc_take_frame(struct txc *txc, const struct x1_frame *frame, bool sound)
{
    struct link *link = txc->link;
    enum x1_code code = txc->request.code;
    if (sound && frame->code >= X1_REPLY + X1_BT_SCAN) {
        take_news(txc, frame);
        return;
    }
    if (frame->code != X1_REPLY + code || frame->tid != txc->request.tid) {
        link_note(link, sound ? "stale reply" : "damaged frame");
        return;
    }
    link_note(link, sound ? notes[code].reply : "damaged reply");
    free_wire(txc);
    if (sound && !keeps_session(txc, frame->sid))
        return;
    if (!sound || !take_reply(txc, frame)) {
        if (!txc_is_down(txc))
            miss(txc, link_count_bad_reply(link));
        return;
    }
    link_heard_reply(link);
    txc->misses[code] = 0;
    txc->request.code = 0;
    if (code == X1_STATE)
        free_wire(txc); /* by what is now known of the links */
    if (txc->phase != PHASE_CYCLE)
        txc_connect_answered(txc);
}

usec_t txc_await_wire(struct txc *txc)
{
    if (txc->request.code && txc->link->now >= txc->request.deadline) {
        x1_forget(&txc->parser);
        miss(txc, link_count_timeout(txc->link));
    }
    if (txc_is_down(txc))
        return NEVER;
    return txc->request.code ? txc->request.deadline : txc->wire_free_at;
}
