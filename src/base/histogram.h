/* Durations counted in buckets at most 12.5% wide, for percentiles in constant space. */
#pragma once

#include "base/clock.h"

enum { HISTOGRAM_BUCKETS = 176 }; /* up to 16 s; anything longer lands in the last */

struct histogram {
    uint32_t counts[HISTOGRAM_BUCKETS];
    uint32_t total;
    usec_t longest;
};

void histogram_add(struct histogram *histogram, usec_t duration);
/* The upper edge of the bucket that holds the percentile; 0 while the histogram is empty. */
usec_t histogram_percentile(const struct histogram *histogram, int percent);
