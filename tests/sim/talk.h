/* A host that says bytes to one unit and keeps what it hears, in virtual time. */
#pragma once

#include "sim/unit.h"
#include "support/suite.h"

struct talk {
    struct world world;
    struct unit *unit;
    usec_t now;
    char heard[1024]; /* in the last call that let time pass; a NUL follows */
    size_t size;
    char hex[3 * 1024];
};

struct talk *talk_begin(const char *model, const char *settings);
void talk_end(struct talk *talk);

/* These return `heard`. */
const char *talk_wait(struct talk *talk, usec_t duration);
const char *talk_for(struct talk *talk, const void *bytes, size_t size, usec_t duration);
/* Waits long enough for a prompt reply. */
const char *talk_text(struct talk *talk, const char *text);
/* The same, with both sides written like "f0 01". */
const char *talk_hex(struct talk *talk, const char *hex);

/* An integer, the microseconds of a duration, or the place of a choice. */
int64_t talk_get(struct talk *talk, const char *name);
void talk_set(struct talk *talk, const char *name, const char *value);
void talk_set_number(struct talk *talk, const char *name, int64_t value);
void talk_fault(struct talk *talk, struct fault fault);

#define ASSERT_VALUE(talk, name, value) ck_assert_int_eq(talk_get(talk, name), value)
