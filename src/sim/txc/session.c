/* Sorts the host's bytes into frames, uploads and shell text, and keeps the session. */
#include <string.h>

#include "sim/txc/state.h"

enum { JUNK_ID = 0xa5a5 };

static void send_frame(struct txsim *tx, struct txsim_frame *frame)
{
    uint8_t bytes[TXSIM_FRAME_MAX];
    frame->from = (uint32_t)tx->options.reply_from;
    frame->code += TXSIM_REPLY;
    unit_send(tx->unit, bytes, txsim_frame_build(frame, bytes));
}

void txsim_reply(struct txsim *tx, struct txsim_frame reply)
{
    reply.sid = (uint16_t)tx->sid;
    send_frame(tx, &reply);
}

void txsim_side_reply(struct txsim *tx, enum txsim_code code, const uint8_t *payload, size_t size)
{
    if (!tx->online || tx->xmodem.phase == TXSIM_STARTING || tx->xmodem.phase == TXSIM_RECEIVING)
        return;
    struct txsim_frame frame = {.code = code, .count = size > 0, .payload = payload, .size = size};
    if (tx->options.side_ids == TXSIM_IDS_USUAL)
        frame.sid = (uint16_t)tx->sid;
    else if (tx->options.side_ids == TXSIM_IDS_JUNK)
        frame.tid = frame.sid = JUNK_ID;
    send_frame(tx, &frame);
}

void txsim_outputs_off(struct txsim *tx)
{
    for (int i = 0; i < TXSIM_AREAS; i++)
        txsim_motors_override(&tx->areas[i], 0);
}

void txsim_session_end(struct txsim *tx)
{
    if (!tx->online)
        return;
    tx->online = false;
    for (int i = 0; i < TXSIM_AREAS; i++)
        tx->areas[i].display[0] = '\0';
    if (tx->options.silence_drops_outputs)
        txsim_outputs_off(tx);
}

static void begin_session(struct txsim *tx)
{
    tx->online = true;
    tx->sid = tx->sid % UINT16_MAX + 1;
    for (struct txsim_area *area = tx->areas; area < tx->areas + TXSIM_AREAS; area++) {
        if (!tx->options.session_keeps_config)
            txsim_area_forget_config(area);
        for (int i = 0; i < TXSIM_MOTORS && !tx->options.session_keeps_ids; i++)
            area->counters[i].reset_id = area->motors[i].id = area->motors[i].done_id = 0;
    }
}

static bool dispatch(struct txsim *tx, const struct txsim_frame *request)
{
    bool modern = tx->options.layout == TXSIM_COMPACT;
    if (request->code == TXSIM_ECHO) {
        txsim_reply(tx, *request);
        return true;
    }
    if (request->code == TXSIM_I2C_READ || request->code == TXSIM_I2C_WRITE)
        return modern && tx->options.has_i2c && txsim_i2c_request(tx, request);
    if (request->code >= TXSIM_BT_SCAN && request->code <= TXSIM_BT_LISTEN_OFF)
        return modern && txsim_radio_request(tx, request);
    return txsim_items_request(tx, request);
}

static void pass_to_shell(struct txsim *tx, size_t size)
{
    /* Between two bytes, a command among them may start an upload. */
    for (size_t i = 0; i < size; i++) {
        if (!txsim_xmodem_receive(tx, tx->input[i]))
            txsim_shell_receive(tx, tx->input[i]);
    }
}

static void serve(struct txsim *tx, const struct txsim_frame *request)
{
    usec_t now = unit_now(tx->unit);
    size_t size = request->size + TXSIM_FRAME_OVERHEAD;
    tx->frames++;
    if (now < tx->radio.busy_until) {
        unit_send(tx->unit, tx->input, size / 2);
        return;
    }
    if (tx->options.checks_sid && request->sid != 0 && (!tx->online || request->sid != tx->sid))
        return;
    if (tx->shell.program == TXSIM_RUNNING &&
        (request->code == TXSIM_IO || !tx->options.only_io_interrupts))
        txsim_program_stop(tx);
    if (!tx->online)
        begin_session(tx);
    tx->last_frame_at = now;
    txsim_radio_disturb(tx);
    if (dispatch(tx, request))
        return;
    tx->bad_frames++;
    if (tx->options.bad_request == TXSIM_BAD_SHELL)
        pass_to_shell(tx, size);
    else if (tx->options.bad_request == TXSIM_BAD_EMPTY)
        txsim_reply(tx, (struct txsim_frame){.tid = request->tid, .code = request->code});
}

/* Uses up the input as far as it can be judged; all of it if no more is to be awaited. */
static void sort_input(struct txsim *tx, bool overdue)
{
    while (tx->input_size > 0) {
        struct txsim_frame frame;
        enum txsim_verdict verdict = txsim_frame_parse(tx->input, tx->input_size, &frame);
        if (verdict == TXSIM_PARTIAL && !overdue)
            return;
        size_t used = 1;
        tx->bad_frames += verdict == TXSIM_PARTIAL || verdict == TXSIM_DAMAGED;
        if (verdict == TXSIM_WHOLE) {
            used = frame.size + TXSIM_FRAME_OVERHEAD;
            serve(tx, &frame);
        } else if (verdict != TXSIM_TEXT && tx->options.drops_damaged) {
            used = verdict == TXSIM_DAMAGED ? frame.size + TXSIM_FRAME_OVERHEAD : tx->input_size;
        } else {
            pass_to_shell(tx, used);
        }
        tx->input_size -= used;
        memmove(tx->input, tx->input + used, tx->input_size);
    }
}

void txsim_receive(struct txsim *tx, uint8_t byte)
{
    if (tx->dead)
        return;
    tx->last_byte_at = unit_now(tx->unit);
    if (tx->xmodem.phase != TXSIM_NO_TRANSFER && txsim_xmodem_receive(tx, byte))
        return;
    tx->input[tx->input_size++] = byte;
    sort_input(tx, false);
}

usec_t txsim_session_advance(struct txsim *tx)
{
    usec_t now = unit_now(tx->unit);
    usec_t frame_ends = txsim_after(tx->last_byte_at, tx->options.frame_timeout);
    if (now >= frame_ends)
        sort_input(tx, true);
    usec_t session_ends = txsim_after(tx->last_frame_at, tx->options.silence_timeout);
    if (now >= session_ends)
        txsim_session_end(tx);
    bool drops = tx->online && tx->options.silence_drops_outputs;
    return earlier(tx->input_size > 0 ? frame_ends : NEVER, drops ? session_ends : NEVER);
}
