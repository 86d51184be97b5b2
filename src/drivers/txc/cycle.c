/* The I/O exchange, and which request gets the wire next. */
#include "base/memory.h"
#include "drivers/txc/state.h"

void txc_send_outputs(struct txc *txc)
{
    struct x1_request request;
    x1_begin(&request, X1_IO);
    for (int unit = 0; unit < txc->units_end; unit++) {
        if (txc->units[unit].phase == UNIT_ABSENT)
            continue;
        struct x1_outputs outputs;
        txc_unit_outputs(txc, unit, &outputs);
        x1_add_outputs(&request, unit, &outputs);
    }
    txc->exchange = cycle_begin(txc->link);
    txc_send(txc, &request);
}

void txc_send_all_off(struct txc *txc)
{
    if (!txc->drivable)
        return;
    struct x1_request request;
    x1_begin(&request, X1_IO);
    for (int number = 0; number < TXC_UNITS; number++) {
        const struct txc_unit *unit = &txc->units[number];
        struct x1_outputs outputs = {.ids = unit->sent};
        for (int i = 0; i < TXC_MOTORS; i++)
            outputs.ids.motor[i] += unit->moves[i] != NULL;
        if (unit->phase != UNIT_ABSENT)
            x1_add_outputs(&request, number, &outputs);
    }
    txc->session_in_doubt = true;
    txc_send(txc, &request);
}

void txc_lose_to_reset(struct txc *txc)
{
    txc_send_all_off(txc);
    link_lose(txc->link, "the controller has begun a new session, as it does after a reset or a "
                         "long silence: check its power supply and the cable");
}

static void confirm_all_but_withheld(struct txc *txc)
{
    for (int unit = 0; unit < txc->units_end; unit++) {
        for (int offset = 0; offset < TXC_I1; offset++) {
            int pair = offset < TXC_O1 ? offset : (offset - TXC_O1) / 2;
            if (!(txc->units[unit].withheld >> pair & 1))
                link_confirm_channel(txc->link, &txc->exchange, txc_channel(unit, offset));
        }
    }
}

/* Drops the extensions that are missing or have lost their state; false if the controller has. */
static bool read_units(struct txc *txc, const struct x1_frame *frame, struct x1_inputs *inputs)
{
    for (int unit = 0; unit < txc->units_end; unit++) {
        if (txc->units[unit].phase == UNIT_ABSENT)
            continue;
        const uint8_t *body = x1_find_area(frame, unit, X1_INPUTS_SIZE);
        if (body)
            x1_read_inputs(body, &inputs[unit]);
        if (body && !txc_unit_has_forgotten(&txc->units[unit], &inputs[unit]))
            continue;
        if (unit == 0)
            return false;
        /* It may still be there with its outputs on, and gets no zeros until the state says so. */
        if (txc->units[unit].phase == UNIT_READY)
            txc->state_due = txc->link->now;
        txc_unit_drop(txc, unit);
    }
    return true;
}

static void follow_units(struct txc *txc, const struct x1_inputs *inputs)
{
    bool all_carried = true;
    for (int unit = 0; unit < txc->units_end; unit++) {
        if (txc->units[unit].phase != UNIT_ABSENT) {
            txc_unit_follow(txc, unit, &inputs[unit]);
            all_carried &= !txc->units[unit].withheld;
        }
    }
    if (all_carried)
        link_confirm(txc->link, &txc->exchange);
    else
        confirm_all_but_withheld(txc);
}

bool txc_take_inputs(struct txc *txc, const struct x1_frame *frame)
{
    struct link *link = txc->link;
    struct x1_inputs inputs[TXC_UNITS];
    if (!x1_has_areas(frame, X1_INPUTS_SIZE) || !x1_find_area(frame, 0, X1_INPUTS_SIZE))
        return false;
    if (!read_units(txc, frame, inputs)) {
        txc_lose_to_reset(txc);
        return false;
    }
    link_complete_exchange(link, &txc->exchange, link->now);
    follow_units(txc, inputs);
    txc_settings_advance(txc);
    if (link->state != LINK_ONLINE && txc->phase == PHASE_CYCLE && txc_units_ready(txc))
        link_set_online(link);
    for (int unit = 0; unit < txc->units_end; unit++) {
        if (txc->units[unit].phase == UNIT_READY)
            txc_publish(txc, unit, &inputs[unit]);
    }
    return true;
}

static bool send_state_request(struct txc *txc)
{
    bool due = txc->state_is_suspect || txc->link->now >= txc->state_due;
    if (due)
        txc_ask(txc, X1_STATE, 0);
    return due;
}

/* They take turns, except that after a miss the state comes first. */
static bool send_other_request(struct txc *txc)
{
    static bool (*const senders[])(struct txc *) = {
        send_state_request, txc_send_settings, txc_send_info_request,
        txc_send_bt_upkeep, txc_send_errand,   txc_send_bt_command,
    };
    size_t first = txc->state_is_suspect ? 0 : txc->next_sender;
    for (size_t i = first; i < first + COUNT_OF(senders); i++) {
        if (senders[i % COUNT_OF(senders)](txc)) {
            txc->next_sender = (uint8_t)((i + 1) % COUNT_OF(senders));
            return true;
        }
    }
    return false;
}

/*
 * At most one other request goes between two exchanges, so that neither kind starves the other.
 * None goes ahead of a stop, unless exchanges keep failing and a lost extension may be the cause.
 */
static bool others_may_go(const struct txc *txc)
{
    const struct link *link = txc->link;
    if (txc->cycle_has_turn)
        return false;
    int misses = txc->misses[X1_IO];
    if (link->stop_serial > link->sent)
        return txc->state_is_suspect && misses == TXC_TRIES - 1;
    return txc->state_is_suspect || misses == 0;
}

static usec_t use_wire(struct txc *txc)
{
    struct link *link = txc->link;
    if (!others_may_go(txc) || !send_other_request(txc)) {
        if (!cycle_due(link))
            return link->next_tick;
        txc_send_outputs(txc);
    }
    return txc_await_wire(txc);
}

/* Returns true if it has ended the cycle. The wire is free. */
static bool leave_cycle(struct txc *txc)
{
    struct link *link = txc->link;
    if (link->stop_program && link->state == LINK_CONNECTING)
        txc_enter(txc, PHASE_STOP);
    else if (link->closing && (link->state != LINK_ONLINE || link_outputs_confirmed(link)))
        link_close(link);
    else if (txc_script_due(txc))
        txc_script_start(txc, txc_script_due(txc));
    else if (link->state != LINK_ONLINE && link->now >= txc->online_due)
        link_lose(link, "the controller keeps losing its session or its extensions: check its "
                        "power supply and the cables");
    return txc->phase != PHASE_CYCLE || txc_is_down(txc);
}

usec_t txc_cycle_advance(struct txc *txc)
{
    struct link *link = txc->link;
    usec_t next = NEVER;
    if (link->state == LINK_ONLINE) {
        link->stop_program = false; /* none runs while the cycle does */
        next = txc_jobs_advance(txc);
    }
    usec_t free_at = txc_await_wire(txc);
    if (link->now < free_at)
        return earlier(next, free_at);
    return leave_cycle(txc) ? link->now : earlier(next, use_wire(txc));
}
