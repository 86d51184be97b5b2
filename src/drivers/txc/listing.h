/*
 * What `dir` prints: a heading, a line with size and name for each file, a line of totals, and a
 * line with the free space. The wording and the spacing are not documented, so little is assumed.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "drivers/txc/shell.h"

struct listing {
    int64_t free;
    const char *next, *totals; /* the lines of files that are still to be read lie between these */
};

struct listed_file {
    char name[SHELL_LINE_SIZE];
    int64_t size;
};

/* False if the text is no listing. It is borrowed. */
bool listing_open(struct listing *listing, const char *text);
bool listing_next(struct listing *listing, struct listed_file *file);
/* The size of the file of that name in any letter case, or -1. */
int64_t listing_size_of(struct listing listing, const char *name);
