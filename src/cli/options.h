/* The options of all commands, from one table. */
#pragma once

#include "base/clock.h"
#include "base/error.h"

enum option_id {
    OPTION_SOCKET,
    OPTION_PRIORITY,
    OPTION_JSON,
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_FOR,
    OPTION_UNTIL,
    OPTION_LATCH,
    OPTION_TIMEOUT,
    OPTION_TTL,
    OPTION_EVERY_CYCLE,
    OPTION_COUNT,
    OPTION_CSV,
    OPTION_CLEAR,
    OPTION_FOLLOW,
    OPTION_FORCE,
    OPTION_END,
};

#define TAKES(name) (1U << OPTION_##name)
#define GLOBAL_OPTIONS                                                                             \
    (TAKES(SOCKET) | TAKES(PRIORITY) | TAKES(JSON) | TAKES(HELP) | TAKES(VERSION))

struct options {
    unsigned given;
    const char *socket;
    const char *until;
    int64_t priority;
    int64_t count;
    usec_t duration; /* --for */
    usec_t timeout;
    usec_t ttl;
};

static inline bool option_given(const struct options *options, enum option_id id)
{
    return options->given & 1U << id;
}

/* Moves the other words to the front of `argv`, ends them with NULL and counts them; or -1. */
int options_parse(struct options *options, int argc, char **argv, struct error *error);
/* The name of one of a set of options, which must not be empty. */
const char *options_first_name(unsigned set);
void options_print_help(unsigned set);
