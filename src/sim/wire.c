/* Paces bytes at a baud rate, and applies faults to them as they are sent. */
#include "sim/wire.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum {
    BITS_PER_BYTE = 10, /* 8N1 and 7E1 alike */
    NSEC_PER_USEC = 1000,
    FIRST_CAPACITY = 64,
    MOST_QUEUED = 1 << 20, /* beyond which bytes are lost, as in an overrun */
};

#define LEAST_NOISE_GAP MSEC(1)

static struct wire_byte *queued(const struct wire *wire, size_t place)
{
    return &wire->queue[(wire->head + place) & (wire->capacity - 1)];
}

static int64_t byte_time_ns(const struct wire *wire)
{
    return wire->baud ? BITS_PER_BYTE * SEC(1) * NSEC_PER_USEC / wire->baud : 0;
}

static uint8_t random_byte(struct wire *wire)
{
    wire->random = wire->random * 1664525U + 1013904223U;
    return (uint8_t)(wire->random >> 24);
}

static void grow(struct wire *wire)
{
    size_t old = wire->capacity;
    wire->capacity = old ? 2 * old : FIRST_CAPACITY;
    wire->queue = must_resize(wire->queue, wire->capacity, sizeof *wire->queue);
    memcpy(wire->queue + old, wire->queue, wire->head * sizeof *wire->queue);
}

static void end_piece(struct wire *wire)
{
    if (wire->open == 0)
        return;
    struct wire_byte *last = queued(wire, wire->count - 1);
    last->last = true;
    for (size_t i = wire->count - wire->open; wire->piece && i < wire->count; i++)
        queued(wire, i)->due = last->due;
    wire->open = 0;
}

static void push(struct wire *wire, usec_t now, uint8_t value)
{
    if (wire->count == MOST_QUEUED)
        return;
    if (wire->count == wire->capacity)
        grow(wire);
    wire->free_at_ns = later(wire->free_at_ns, now * NSEC_PER_USEC) + byte_time_ns(wire);
    usec_t due = wire_free_at(wire) + wire->latency;
    *queued(wire, wire->count++) = (struct wire_byte){.sent_at = now, .due = due, .value = value};
    if (++wire->open == wire->piece)
        end_piece(wire);
}

/* Sends the extra bytes that belong at this place, and forgets the faults that lie behind it. */
static void pass_boundary(struct wire *wire, usec_t now)
{
    size_t kept = 0;
    for (size_t i = 0; i < wire->fault_count; i++) {
        struct fault fault = wire->faults[i];
        if (fault.kind == FAULT_EXTRA && fault.offset == wire->passed) {
            for (unsigned n = 0; n < fault.count; n++)
                push(wire, now, fault.value);
        } else if (fault.offset + fault.count > wire->passed) {
            wire->faults[kept++] = fault;
        }
    }
    wire->fault_count = kept;
}

static void hold_back(struct wire *wire, usec_t now, usec_t delay)
{
    end_piece(wire);
    wire->free_at_ns = later(wire->free_at_ns, now * NSEC_PER_USEC) + delay * NSEC_PER_USEC;
}

static void put_byte(struct wire *wire, usec_t now, uint8_t value)
{
    int copies = 1;
    for (size_t i = 0; i < wire->fault_count; i++) {
        const struct fault *fault = &wire->faults[i];
        if (fault->offset > wire->passed)
            continue;
        if (fault->kind == FAULT_LOSE)
            copies = 0;
        else if (fault->kind == FAULT_DOUBLE && copies > 0)
            copies++;
        else if (fault->kind == FAULT_CHANGE)
            value = fault->value;
        else if (fault->kind == FAULT_FLIP)
            value ^= fault->value;
        else if (fault->kind == FAULT_LATE)
            hold_back(wire, now, fault->duration);
    }
    while (copies-- > 0)
        push(wire, now, wire->garbled ? random_byte(wire) : value);
    wire->passed++;
    pass_boundary(wire, now);
}

/* The usual case, in one pass: the bytes take no time, meet no fault, and fit into one piece. */
static bool put_at_once(struct wire *wire, usec_t now, const uint8_t *bytes, size_t size)
{
    if (wire->baud || wire->fault_count || wire->garbled || wire->open || size == 0 ||
        (wire->piece && size > wire->piece) || size > wire->capacity - wire->count)
        return false;
    wire->free_at_ns = later(wire->free_at_ns, now * NSEC_PER_USEC);
    usec_t due = wire_free_at(wire) + wire->latency;
    for (size_t i = 0; i < size; i++)
        *queued(wire, wire->count + i) = (struct wire_byte){now, due, bytes[i], i == size - 1};
    wire->count += size;
    wire->passed += size;
    return true;
}

void wire_put(struct wire *wire, usec_t now, const uint8_t *bytes, size_t size)
{
    if (now < wire->silent_until || now < wire->noisy_until || put_at_once(wire, now, bytes, size))
        return;
    for (size_t i = 0; i < size; i++)
        put_byte(wire, now, bytes[i]);
    end_piece(wire);
}

void wire_flush(struct wire *wire)
{
    wire->count = 0;
    wire->free_at_ns = 0;
}

void wire_finish(struct wire *wire)
{
    free(wire->queue);
}

usec_t wire_free_at(const struct wire *wire)
{
    return (wire->free_at_ns + NSEC_PER_USEC - 1) / NSEC_PER_USEC;
}

struct wire_byte wire_pop(struct wire *wire)
{
    struct wire_byte byte = *queued(wire, 0);
    /* An empty ring starts over, so that a wire keeps to the few cache lines that it needs. */
    wire->head = --wire->count > 0 ? (wire->head + 1) & (wire->capacity - 1) : 0;
    return byte;
}

usec_t wire_byte_due(const struct wire *wire)
{
    return wire->count > 0 ? queued(wire, 0)->due : NEVER;
}

usec_t wire_write_due(const struct wire *wire)
{
    for (size_t i = 0; i < wire->count; i++) {
        if (queued(wire, i)->last)
            return queued(wire, i)->due;
    }
    return NEVER;
}

bool wire_add_fault(struct wire *wire, usec_t now, const struct fault *fault)
{
    if (fault->kind == FAULT_SILENCE) {
        wire->silent_until = fault_end(fault, now);
    } else if (fault->kind == FAULT_NOISE) {
        wire->noisy_until = fault_end(fault, now);
        wire->next_noise = now;
    } else if (wire->fault_count == WIRE_MAX_FAULTS) {
        return false;
    } else {
        struct fault *added = &wire->faults[wire->fault_count++];
        *added = *fault;
        added->offset += wire->passed;
        added->count = fault->count && fault->kind != FAULT_LATE ? fault->count : 1;
        pass_boundary(wire, now);
        end_piece(wire);
    }
    return true;
}

void wire_clear_faults(struct wire *wire)
{
    wire->fault_count = 0;
    wire->silent_until = 0;
    wire->noisy_until = 0;
}

usec_t wire_noise_due(const struct wire *wire)
{
    return wire->next_noise < wire->noisy_until ? wire->next_noise : NEVER;
}

void wire_make_noise(struct wire *wire, usec_t now)
{
    if (wire_noise_due(wire) > now)
        return;
    push(wire, now, random_byte(wire));
    end_piece(wire);
    wire->next_noise = now + later(LEAST_NOISE_GAP, byte_time_ns(wire) / NSEC_PER_USEC + 1);
}
