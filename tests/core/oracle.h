/*
 * The safety rules, written a second time and as plainly as can be, for the model test. It keeps
 * for each output the grant under which it may be on, and looks at none of the core's leases.
 */
#pragma once

#include "core/toy.h"

enum { LATCHED = -1, NOBODY = -2, PLAYERS = 4 };

struct grant {
    long call; /* that made it; 0 if there is none, or it has ended */
    int owner; /* a player, or LATCHED */
    int64_t value;
    usec_t ttl, expires;
    bool bounded;  /* by a run's condition or a move's arrival */
    int until_toy; /* a run goes on while I2 of this toy is 0; else -1 */
};

struct oracle {
    struct toy_world world;
    struct grant grants[TOYS][TOY_CHANNELS];
    long last_calls[TOYS][TOY_CHANNELS]; /* that had each output, ended or not */
    int program_owner[TOYS];             /* a player, LATCHED or NOBODY */
    usec_t orphaned_at[TOYS];
    bool estop;
    bool interlocks; /* whether those of oracle_interlocks are in force */
    long step;
};

/* "a I1 == 1" blocks "a M1 > 0" and "b M2"; "b ext1.I1 == 1" engages the stop. None concerns c. */
enum { ORACLE_INTERLOCKS = 2 };
void oracle_interlocks(struct interlock_config interlocks[ORACLE_INTERLOCKS]);

void oracle_end_call(struct oracle *oracle, long call);
void oracle_end_owner(struct oracle *oracle, int owner);
void oracle_end_toy(struct oracle *oracle, int toy);
/* Records a call that the core has taken, and fails the test if it should not have been. */
void oracle_grant(struct oracle *oracle, int toy, const struct assignment *values, size_t count,
                  struct grant grant, const int *priorities, int caller);
void oracle_release(struct oracle *oracle, int toy, int channel, int caller);
void oracle_renew(struct oracle *oracle, int toy, int caller);

/* Each fails the test if a rule is broken. */
void oracle_check(struct oracle *oracle);
void oracle_check_frame(struct toy_world *world, struct device *device,
                        const struct toy_frame *frame);

/* Check reports each assertion that passes through a pipe, which is too slow here. */
#define REQUIRE(oracle, condition, rule)                                                           \
    do {                                                                                           \
        if (!(condition))                                                                          \
            ck_abort_msg("step %ld: %s", (oracle)->step, rule);                                    \
    } while (0)
