/* A slot is one field that a property describes, such as ext2.I5 of "I#". */
#pragma once

#include <jansson.h>

#include "sim/property.h"

struct slot {
    const struct property *property;
    void *field;
    int extension, index; /* both count from 0, where extension 0 is the unit itself */
};

struct slot_name {
    char text[40];
};

/* Walks every slot of a table: start with a zeroed `slot`, and stop at false. */
bool slot_next(const struct property *table, void *state, struct slot *slot);
/* By name in any letter case. */
bool slot_find(const struct property *table, void *state, const char *name, struct slot *slot);
struct slot_name slot_name(const struct slot *slot);

/* Whether `text` is a value for the slot, and the same storing it. */
bool slot_check(const struct slot *slot, const char *text, struct error *error);
bool slot_set(const struct slot *slot, const char *text, struct error *error);
/* Returns a new reference: a number for an integer, else the text that would set it. */
json_t *slot_to_json(const struct slot *slot);

static inline int64_t slot_number(const struct slot *slot)
{
    return *(const int64_t *)slot->field;
}

/* Gives every slot its initial value. */
void slots_init(const struct property *table, void *state);
/* What it takes, for people: "0..1", "a duration or off", "one of on, off". */
void property_describe(const struct property *property, char *out, size_t size);
