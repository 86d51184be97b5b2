/*
 * Bytes recorded from other drivers and from manuals. They are not ours to distribute, so they
 * are read from the folder that $FTD_VECTORS names: one file a controller, with lines of
 * "name | direction | bytes | meaning | source".
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct vector {
    char name[48];
    char direction[16];
    char meaning[320];
    uint8_t bytes[1100];
    size_t size;
};

struct vectors {
    const struct vector *items;
    size_t count;
};

/*
 * Loads a file such as "txc.txt", replacing the one loaded before. Where it is absent the whole
 * program exits as skipped, so call this from test_suite() of a program that tests only vectors.
 */
struct vectors vectors_load(const char *file);

/* The first vector of that name, and that direction unless NULL. Fails the test if none. */
const struct vector *vector_named(const char *name, const char *direction);
