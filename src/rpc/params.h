/* Checks parameters against a method's spec, and turns them into the core's structs. */
#pragma once

#include "core/device.h"
#include "drivers/method.h"

/* `params` may be NULL, or an empty array. */
bool params_check(const struct method_spec *spec, const json_t *params, struct error *error);
/* For an object within the parameters. `owner` names it in messages. */
bool params_check_members(const char *owner, const struct param *members, const json_t *object,
                          struct error *error);

/* The members of a PARAM_CONDITION. */
extern const struct param condition_members[];

/* These take checked parameters. */

typedef int channel_finder(const struct link *link, const char *name, struct error *error);
bool params_read_channels(const struct link *link, const json_t *names, channel_finder *find,
                          struct channel_set *channels, struct error *error);
/* `values` has room for MAX_CHANNELS. Returns how many there are, or 0 with an error. */
size_t params_read_values(const struct link *link, const json_t *object, struct assignment *values,
                          struct error *error);
/* `device` is the one meant where the condition names none. */
bool params_read_condition(struct device *device, const json_t *object, struct condition *condition,
                           struct error *error);
