/* A driver's own JSON-RPC methods. This is the only place where a driver meets JSON. */
#pragma once

#include <jansson.h>

#include "base/schema.h"
#include "drivers/job.h"

struct method_call {
    const struct link *link; /* in any state: the core refuses the job later if it must */
    const json_t *params;    /* already checked against the method's spec */
    struct upload *uploads;  /* the caller's */
};

/* A list of these ends with one that has no name. */
struct driver_method {
    struct method_spec spec; /* whose first parameter is DEVICE_PARAM */
    /* Turns the parameters into a job, or returns NULL with an error. It changes nothing. */
    struct job *(*prepare)(const struct method_call *call, struct error *error);
    /* Returns a new reference to the result of a job that succeeded. NULL stands for {}. */
    json_t *(*result)(const struct job *job);
};

/* Each takes a checked parameter; `absent` is returned for one that is left out or null. */
int64_t param_integer(const json_t *params, const char *name, int64_t absent);
bool param_boolean(const json_t *params, const char *name);
const char *param_text(const json_t *params, const char *name, const char *absent);

/* Takes 64 and 64.0, and not 64.5. */
bool json_to_integer(const json_t *json, int64_t *value);

/* Reads one member of an object such as {"M1": "-50%"}. */
bool method_read_assignment(const struct link *link, const char *name, const json_t *value,
                            struct assignment *assignment, struct error *error);

/* Fails unless `force` is true. `harm` completes "This needs force because it ...". */
bool method_require_force(const struct method_call *call, const char *harm, struct error *error);

/* Claims an upload, which lives as long as the job. The client keeps it if the job is refused. */
const struct upload *method_claim_upload(const struct method_call *call, int64_t id,
                                         struct error *error);

struct field;
/* A member of a driver's event, as a new reference. */
json_t *field_to_json(const struct field *field);
