#include "support/random.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct random random_seeded(uint64_t seed)
{
    const char *chosen = getenv("FTD_SEED");
    if (chosen)
        seed = strtoull(chosen, NULL, 0);
    printf("seed %" PRIu64 "\n", seed);
    fflush(stdout);
    return (struct random){.state = seed};
}

/* Knuth's 64-bit linear congruential generator, of which only the high half is any good. */
uint32_t random_below(struct random *random, uint32_t bound)
{
    random->state = random->state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((random->state >> 32) * bound >> 32);
}

int random_between(struct random *random, int low, int high)
{
    return low + (int)random_below(random, (uint32_t)(high - low) + 1);
}

bool random_one_in(struct random *random, uint32_t odds)
{
    return random_below(random, odds) == 0;
}
