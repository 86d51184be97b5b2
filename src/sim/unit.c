/* A unit at work: carries bytes to and from its model in the order of time, and keeps its log. */
#include "sim/unit.h"

#include <stdint.h>

void *unit_state(const struct unit *unit)
{
    return unit->state;
}

usec_t unit_now(const struct unit *unit)
{
    return unit->now;
}

const struct model *unit_model(const struct unit *unit)
{
    return unit->model;
}

int unit_number(const struct unit *unit)
{
    return unit->number;
}

struct unit *unit_next_peer(const struct unit *unit, const struct unit *previous)
{
    struct unit *peer = previous ? TAILQ_NEXT(previous, entry) : TAILQ_FIRST(&unit->world->units);
    while (peer && (peer == unit || peer->model != unit->model))
        peer = TAILQ_NEXT(peer, entry);
    return peer;
}

void unit_wake(struct unit *unit, usec_t when)
{
    unit->wake_at = earlier(unit->wake_at, when);
    if (unit->world->woken)
        unit->world->woken(unit);
}

void unit_tune_wires(struct unit *unit)
{
    const struct unit_options *options = &unit->options;
    struct wire *wires[] = {&unit->to_host, &unit->to_controller};
    for (int i = 0; i < 2; i++) {
        wires[i]->baud = options->link_baud ? (int)options->link_baud : unit->baud;
        wires[i]->latency = unit->model->latency + delay_or_zero(options->link_latency);
        wires[i]->garbled = unit->baud && unit->host_baud && unit->baud != unit->host_baud;
    }
    unit->to_host.piece = options->delivery == DELIVERY_WHOLE    ? SIZE_MAX
                          : options->delivery == DELIVERY_PIECES ? (size_t)options->piece
                                                                 : 1;
}

void unit_set_baud(struct unit *unit, int baud)
{
    unit->baud = baud;
    unit_tune_wires(unit);
}

void unit_set_host_baud(struct unit *unit, int baud)
{
    unit->host_baud = baud;
    unit_tune_wires(unit);
}

static void log_changes(struct unit *unit)
{
    for (size_t i = 0; i < unit->output_count; i++) {
        struct watched_output *output = &unit->outputs[i];
        if (slot_number(&output->slot) == output->logged)
            continue;
        output->logged = slot_number(&output->slot);
        *history_add(&unit->changes, (size_t)unit->options.log_size) = (struct record){
            .seq = ++unit->seq,
            .sent_at = unit->cause_sent_at,
            .time = unit->now,
            .output = &output->slot,
            .value = output->logged,
        };
    }
}

/* Trades buffers with the record that it replaces. */
static void log_write(struct unit *unit, usec_t sent_at)
{
    struct record *record = history_add(&unit->received, (size_t)unit->options.log_size);
    struct record spare = {.bytes = record->bytes, .room = record->room};
    *record = unit->arriving;
    record->seq = ++unit->seq;
    record->sent_at = sent_at;
    record->time = unit->now;
    unit->arriving = spare;
}

void unit_log_reply(struct unit *unit, usec_t now, const uint8_t *bytes, size_t size)
{
    struct record *record = history_add(&unit->replies, (size_t)unit->options.log_size);
    record->seq = ++unit->seq;
    record->sent_at = record->time = now;
    record->size = 0;
    for (size_t i = 0; i < size; i++)
        record_append(record, bytes[i]);
}

void unit_send_after(struct unit *unit, usec_t delay, const void *bytes, size_t size)
{
    /* Two requests can arrive together; the effect of the first must not go unseen. */
    log_changes(unit);
    if (unit->plugged && delay != NEVER)
        wire_put(&unit->to_host, unit->now + delay, bytes, size);
}

void unit_send(struct unit *unit, const void *bytes, size_t size)
{
    unit_send_after(unit, 0, bytes, size);
}

usec_t unit_sent_at(const struct unit *unit)
{
    return wire_free_at(&unit->to_host);
}

void unit_hang_up(struct unit *unit, usec_t duration)
{
    /* A reboot does not put back a cable that was pulled. */
    if (!unit->plugged)
        return;
    unit->plugged = false;
    unit->plug_at = unit_time_after(unit, duration);
    unit->hang_ups++;
    wire_flush(&unit->to_host);
    wire_flush(&unit->to_controller);
    unit->arriving.size = 0;
}

void unit_advance_model(struct unit *unit)
{
    if (unit->wake_at <= unit->now)
        unit->wake_at = NEVER;
    if (unit->model->advance)
        unit->model_due = later(unit->model->advance(unit), unit->now + 1);
    log_changes(unit);
}

static void receive_due_bytes(struct unit *unit)
{
    while (wire_byte_due(&unit->to_controller) <= unit->now) {
        struct wire_byte byte = wire_pop(&unit->to_controller);
        record_append(&unit->arriving, byte.value);
        if (byte.last)
            log_write(unit, byte.sent_at);
        unit->cause_sent_at = byte.sent_at;
        unit->model->receive(unit, byte.value);
    }
    if (unit->cause_sent_at)
        unit_advance_model(unit);
    unit->cause_sent_at = 0;
}

/* The next thing to happen, other than the arrival of a byte. */
static usec_t next_timer(const struct unit *unit)
{
    usec_t due = earlier(unit->model_due, unit->wake_at);
    if (!unit->plugged)
        return earlier(due, unit->plug_at);
    due = earlier(due, wire_noise_due(&unit->to_host));
    return earlier(due, wire_noise_due(&unit->to_controller));
}

void unit_run(struct unit *unit, usec_t now)
{
    usec_t due;
    while ((due = earlier(next_timer(unit), wire_byte_due(&unit->to_controller))) <= now) {
        unit->now = later(unit->now, due);
        if (unit->plug_at <= unit->now)
            unit->plugged = true;
        if (unit->plugged) {
            wire_make_noise(&unit->to_host, unit->now);
            wire_make_noise(&unit->to_controller, unit->now);
        }
        unit_advance_model(unit);
        receive_due_bytes(unit);
    }
    unit->now = later(unit->now, now);
}

void unit_refresh(struct unit *unit, usec_t now)
{
    unit_run(unit, now);
    unit_advance_model(unit);
}

usec_t unit_deadline(const struct unit *unit)
{
    /* The model sees each byte at its own time even so; its owner need only wake for the last. */
    usec_t arrival = unit->model->echoes ? wire_byte_due(&unit->to_controller)
                                         : wire_write_due(&unit->to_controller);
    return earlier(earlier(next_timer(unit), arrival), wire_byte_due(&unit->to_host));
}

void unit_write(struct unit *unit, usec_t now, const void *bytes, size_t size)
{
    unit_run(unit, now);
    if (unit->plugged)
        wire_put(&unit->to_controller, unit->now, bytes, size);
}

size_t unit_read(struct unit *unit, usec_t now, uint8_t *bytes, size_t size)
{
    unit_run(unit, now);
    size_t count = 0;
    bool last = false;
    while (!last && count < size && wire_byte_due(&unit->to_host) <= now) {
        struct wire_byte byte = wire_pop(&unit->to_host);
        bytes[count++] = byte.value;
        last = byte.last;
    }
    return count;
}

static bool damage_wires(struct unit *unit, const struct fault *fault, struct error *error)
{
    unsigned direction = fault->direction;
    if (!direction)
        direction = fault->kind == FAULT_SILENCE ? BOTH_WAYS : TO_HOST;
    if (fault->kind == FAULT_EXTRA && fault->offset == 0 && !unit->plugged)
        return true;
    if ((direction & TO_HOST && !wire_add_fault(&unit->to_host, unit->now, fault)) ||
        (direction & TO_CONTROLLER && !wire_add_fault(&unit->to_controller, unit->now, fault)))
        return refuse(error, ERROR_LIMIT,
                      "%d faults are waiting for their bytes already: clear them first",
                      WIRE_MAX_FAULTS);
    return true;
}

static void unplug(struct unit *unit, const struct fault *fault)
{
    unit_hang_up(unit, NEVER);
    unit->plug_at = fault_end(fault, unit->now);
    if (unit->model->unplugged)
        unit->model->unplugged(unit);
}

bool unit_fault(struct unit *unit, usec_t now, const struct fault *fault, struct error *error)
{
    unit_refresh(unit, now);
    switch (fault->kind) {
    case FAULT_UNPLUG:
        unplug(unit, fault);
        break;
    case FAULT_RESET:
        wire_flush(&unit->to_host);
        unit->model->power_on(unit);
        break;
    case FAULT_CLEAR:
        wire_clear_faults(&unit->to_host);
        wire_clear_faults(&unit->to_controller);
        unit->plugged = true;
        break;
    case FAULT_PLUG:
        unit->plugged = true;
        break;
    default:
        return damage_wires(unit, fault, error);
    }
    unit_advance_model(unit);
    return true;
}
