/* Checks a call's parameters against a method's description. */
#pragma once

#include <jansson.h>

#include "base/error.h"
#include "base/schema.h"

/* `params` is an object, or NULL for none. */
bool sim_check_params(const struct method_spec *spec, json_t *params, struct error *error);
