/*
 * The owner's side of a unit: a model behind its cable, in whatever time the owner supplies. Each
 * call that takes `now` first does all that was due by then. Any call may move unit_deadline().
 */
#pragma once

#include "base/list.h"
#include "sim/history.h"
#include "sim/model.h"
#include "sim/wire.h"

/* The units that can find each other. */
struct world {
    TAILQ_HEAD(, unit) units;
    int created;
    void (*woken)(struct unit *unit); /* optional: unit_wake() has moved its deadline */
};

enum delivery { DELIVERY_WHOLE, DELIVERY_PIECES, DELIVERY_BYTES };

/* The options that every unit has, described by unit_properties. */
struct unit_options {
    int64_t delivery, piece, link_baud, link_latency, log_size, log_replies;
};

struct watched_output {
    struct slot slot;
    int64_t logged;
};

struct unit {
    const struct model *model;
    void *state;
    const char *name;
    void *owner;
    struct world *world;
    TAILQ_ENTRY(unit) entry;
    int number;
    struct unit_options options;

    usec_t now, model_due, wake_at;
    int baud, host_baud;
    struct wire to_host, to_controller;
    bool plugged;
    usec_t plug_at;
    unsigned hang_ups; /* rises each time the port vanishes, however briefly */

    struct history received, changes, replies;
    uint64_t seq;           /* of the newest record */
    struct record arriving; /* the write that is coming in */
    usec_t cause_sent_at;   /* of the bytes that the model is handling, else 0 */
    struct watched_output *outputs;
    size_t output_count;
};

extern const struct property unit_properties[];

void world_init(struct world *world);
const struct model *model_named(const char *name, struct error *error);
/* NULL if it has none of that name. */
const struct model_method *model_find_method(const struct model *model, const char *name);

/* `settings` is "KEY=VALUE,..." for options and inputs, or NULL. `name` is borrowed. */
struct unit *unit_create(struct world *world, const struct model *model, const char *name,
                         const char *settings, usec_t now, struct error *error);
void unit_destroy(struct unit *unit);

void unit_run(struct unit *unit, usec_t now);
/* When unit_run() or unit_read() has something to do that a host could notice, or NEVER. */
usec_t unit_deadline(const struct unit *unit);

/* The host has written these bytes. */
void unit_write(struct unit *unit, usec_t now, const void *bytes, size_t size);
/* Takes one delivery that has reached the host, and returns its size. Repeat until 0. */
size_t unit_read(struct unit *unit, usec_t now, uint8_t *bytes, size_t size);
/* Records a delivery that the owner is about to hand to the host. */
void unit_log_reply(struct unit *unit, usec_t now, const uint8_t *bytes, size_t size);
/* The speed of the host's port. A wrong one turns all bytes into garbage; 0 is never wrong. */
void unit_set_host_baud(struct unit *unit, int baud);
bool unit_fault(struct unit *unit, usec_t now, const struct fault *fault, struct error *error);

/* Brings the model's fields up to date, as unit_run() need not. Call it before reading one. */
void unit_refresh(struct unit *unit, usec_t now);
/* Any property of the model or of the unit. */
bool unit_find(struct unit *unit, const char *name, struct slot *slot, struct error *error);
/* An option or an input. */
bool unit_find_settable(struct unit *unit, const char *name, struct slot *slot,
                        struct error *error);
bool unit_set(struct unit *unit, usec_t now, const char *name, const char *value,
              struct error *error);
/* Runs one of the model's methods, whose parameters have been checked. */
json_t *unit_call(struct unit *unit, usec_t now, const struct model_method *method,
                  const json_t *params, struct error *error);

/* Shared by the files that make up a unit. */
void unit_tune_wires(struct unit *unit);
void unit_advance_model(struct unit *unit);
