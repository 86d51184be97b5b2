/* Durations as people write them: "500ms", "0.5 s", "2min". */
#pragma once

#include "base/clock.h"
#include "base/error.h"

/* Refuses a missing unit, a decimal comma, a sign, and anything finer than a microsecond. */
bool duration_parse(const char *text, usec_t *duration, struct error *error);

struct duration_text {
    char text[24];
};

/* In the largest of us, ms and s that keeps it whole. */
struct duration_text duration_format(usec_t duration);
