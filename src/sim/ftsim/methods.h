/* The methods of the control socket that every kind of unit has. */
#pragma once

#include "sim/ftsim/station.h"

/* Ends with one that has no name. `unit` is NULL for those that take no device. */
struct room_method {
    struct method_spec spec;
    json_t *(*call)(struct room *room, struct unit *unit, json_t *params, struct error *error);
};

extern const struct room_method room_methods[];

/* Runs one of those, or a model's. Returns a new reference, or NULL with an error. */
json_t *room_call(struct room *room, const char *name, json_t *params, struct error *error);
