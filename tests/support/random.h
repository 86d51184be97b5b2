/* Repeatable random numbers for property tests. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct random {
    uint64_t state;
};

/* Starts from `seed`, or from $FTD_SEED if that is set, and prints which. */
struct random random_seeded(uint64_t seed);
uint32_t random_below(struct random *random, uint32_t bound);
/* Both ends included. */
int random_between(struct random *random, int low, int high);
bool random_one_in(struct random *random, uint32_t odds);
