/* The named fields of a model's state: its options, inputs, outputs and observations. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum property_role {
    PROPERTY_OPTION,      /* how the unit is built, or one possibility where nobody knows */
    PROPERTY_INPUT,       /* the world outside, in physical terms: tests set it */
    PROPERTY_OUTPUT,      /* what the unit drives: each change is logged; never a text */
    PROPERTY_OBSERVATION, /* anything else that tests read, such as a count of flash writes */
};

enum property_type {
    PROPERTY_INTEGER,  /* an int64_t within min and max */
    PROPERTY_DURATION, /* an int64_t of microseconds, written "20ms"; "off" is NEVER */
    PROPERTY_CHOICE,   /* an int64_t, the place of a word in `choices` */
    PROPERTY_TEXT,     /* an array of `size` chars: Latin-1 that ends with a NUL */
};

/*
 * A list of these ends with one that has no name. For example:
 *
 *   {"watchdog", PROPERTY_OPTION, offsetof(struct toy, watchdog), "Silence that stops the motors.",
 *    PROPERTY_DURATION, .initial = "500ms"},
 *   {"I#", PROPERTY_INPUT, offsetof(struct toy, boards[0].switches), "1 when closed.", .max = 1,
 *    .count = 8, .extensions = 3, .stride = sizeof(struct board)},
 */
struct property {
    const char *name;
    enum property_role role;
    size_t offset; /* in the state */
    const char *summary;
    enum property_type type;
    const char *initial;        /* as a user would write it; NULL leaves it zero */
    int64_t min, max;           /* of an integer that can be set */
    const char *const *choices; /* ends with NULL */
    size_t size;                /* of a text */
    int count;                  /* an array of that many, with 1, 2... for the # in the name */
    int extensions;             /* it is there again as "ext1.NAME" and so on, this many times, */
    size_t stride;              /* each this many bytes further on */
};
