/* How a method describes itself. Validation, rpc.discover and the manual all read this. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum param_type {
    PARAM_BOOLEAN,
    PARAM_INTEGER,   /* within min and max; a handler sees 64.0 as 64 */
    PARAM_STRING,    /* one of choices, in any letter case, if there are any */
    PARAM_NAMES,     /* an array of strings */
    PARAM_OBJECT,    /* whose members the handler checks */
    PARAM_CONDITION, /* {channel, op, value, device?} */
    PARAM_NUMBER_OR_TEXT,
};

/* A list of these ends with one that has no name. */
struct param {
    const char *name;
    enum param_type type;
    const char *summary;
    bool required;
    bool nullable;
    int64_t min, max;
    const char *const *choices; /* ends with NULL */
};

/* A list of these ends with one that has no name. */
struct result_field {
    const char *name;
    const char *type; /* as JSON Schema names it; "|null" may follow */
    const char *summary;
};

struct method_spec {
    const char *name;
    const char *summary;
    const struct param *params;        /* NULL if it takes none */
    const struct result_field *result; /* NULL if it answers {} */
    /* It can move something without a lease, and is refused wherever a lease would be doubtful. */
    bool side_door;
};

#define PARAMS(...) ((const struct param[]){__VA_ARGS__, {0}})
#define RESULT(...) ((const struct result_field[]){__VA_ARGS__, {0}})
#define CHOICES(...) ((const char *const[]){__VA_ARGS__, 0})

#define DEVICE_PARAM                                                                               \
    {                                                                                              \
        "device", PARAM_STRING, "The device's name.", .required = true                             \
    }
