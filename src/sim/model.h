/*
 * A model is the behaviour of one kind of controller, and a unit is one such controller with its
 * wire. This header is the model's side; unit.h is the owner's. A model does no I/O and reads no
 * clock, and it shares no protocol code with the drivers.
 */
#pragma once

#include <jansson.h>

#include "base/clock.h"
#include "base/schema.h"
#include "sim/property.h"

struct unit;

/* A method of the control socket. A list of these ends with one that has no name. */
struct model_method {
    struct method_spec spec; /* named like "sim.txc.files"; its first parameter is DEVICE_PARAM */
    /* `params` are checked against the spec. Returns a new reference, or NULL with an error. */
    json_t *(*call)(struct unit *unit, const json_t *params, struct error *error);
};

/* Only power_on() and receive() are required. */
struct model {
    const char *name;
    const char *summary;
    int baud;          /* at ten bits a byte; 0 on USB, where bytes are not paced */
    usec_t latency;    /* of the wire, each way */
    bool echoes;       /* it answers single bytes, so each must reach it on time */
    size_t state_size; /* of unit_state(), which starts as zeros and `initial` values */
    const struct property *properties;
    const struct model_method *methods;

    /* Once, before the user's options are applied: what leaves the factory, such as files. */
    void (*create)(struct unit *unit);
    void (*destroy)(struct unit *unit);
    /* After the first options, and at each reset. Options, inputs and flash must outlast it. */
    void (*power_on)(struct unit *unit);
    /* A byte has arrived in full. */
    void (*receive)(struct unit *unit, uint8_t byte);
    /*
     * Brings motors and timeouts up to unit_now(), and returns when it must run next, or NEVER. It
     * also runs before and after anything else touches the model (once for all bytes that arrive
     * together), so only what sends bytes or changes an output needs a deadline.
     */
    usec_t (*advance)(struct unit *unit);
    /* A user has set the option or input at `field`; not called before the first power_on(). */
    void (*changed)(struct unit *unit, const void *field);
    /* The cable has been pulled. The power stays on. */
    void (*unplugged)(struct unit *unit);
};

/* Every model; ends with NULL. */
extern const struct model *const models[];

void *unit_state(const struct unit *unit);
usec_t unit_now(const struct unit *unit);
const struct model *unit_model(const struct unit *unit);
/* 0 for the first unit of its world, and so on: for serial numbers and addresses that differ. */
int unit_number(const struct unit *unit);

/* The end of a timeout that starts now; NEVER if it is "off". */
static inline usec_t unit_time_after(const struct unit *unit, usec_t timeout)
{
    return timeout == NEVER ? NEVER : unit_now(unit) + timeout;
}

/* A delay that is "off" takes no time. */
static inline usec_t delay_or_zero(usec_t delay)
{
    return delay == NEVER ? 0 : delay;
}

/* Queues bytes for the host, behind any that are still on their way. Send a reply in one call. */
void unit_send(struct unit *unit, const void *bytes, size_t size);
/* The same, starting no sooner than `delay` from now. */
void unit_send_after(struct unit *unit, usec_t delay, const void *bytes, size_t size);
/* When the last queued byte will have left; not after now if the line is idle. */
usec_t unit_sent_at(const struct unit *unit);
/* For a controller with more than one speed. It holds until the next call. */
void unit_set_baud(struct unit *unit, int baud);
/* The port vanishes, with any bytes on their way, and is back after `duration`: USB at a reboot. */
void unit_hang_up(struct unit *unit, usec_t duration);

/* Walks the other units of the same model: start with `previous` NULL, and stop at NULL. */
struct unit *unit_next_peer(const struct unit *unit, const struct unit *previous);
/*
 * Has a unit's advance() run at `when`, or as soon after as it can; only the earliest wish is kept.
 * To reach a peer, leave a message in its state and wake it: its clock may differ a little from
 * yours, so let it do its own sending.
 */
void unit_wake(struct unit *unit, usec_t when);
