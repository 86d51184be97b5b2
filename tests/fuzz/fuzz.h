/*
 * The fuzz targets. libFuzzer feeds them through fuzzer.c, and `make check` replays the inputs kept
 * in inputs/NAME/ through replay.c.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* What is left of an input. Past its end, it reads as zeros. */
struct input {
    const uint8_t *bytes;
    size_t size;
};

struct fuzz_target {
    const char *name;
    void (*run)(struct input *input);
};

/* Ends with one that has no name. */
extern const struct fuzz_target fuzz_targets[];

void fuzz_txc(struct input *input);
void fuzz_txc_shell(struct input *input);
void fuzz_txc_listing(struct input *input);
void fuzz_xmodem(struct input *input);
void fuzz_roboif(struct input *input);
void fuzz_intelligent(struct input *input);
void fuzz_smart(struct input *input);
void fuzz_roboteq(struct input *input);
void fuzz_rpc(struct input *input);
void fuzz_config(struct input *input);

uint8_t input_byte(struct input *input);
/* The next `size` bytes, or all that are left. */
struct input input_take(struct input *input, size_t size);
/* One member of a list that ends with NULL. */
const char *input_pick(struct input *input, const char *const *list);

/* Prints why, and aborts. */
_Noreturn void fuzz_fail(const char *format, ...) PRINTF_LIKE(1, 2);

#define REQUIRE(condition, ...)                                                                    \
    do {                                                                                           \
        if (!(condition))                                                                          \
            fuzz_fail(__VA_ARGS__);                                                                \
    } while (0)
