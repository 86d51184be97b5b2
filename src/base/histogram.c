#include "base/histogram.h"

enum { STEPS = 8, STEP_BITS = 3 };

static int bucket_of(usec_t duration)
{
    if (duration < STEPS)
        return (int)later(duration, 0);
    int shift = 63 - __builtin_clzll((uint64_t)duration) - STEP_BITS;
    return (int)earlier(shift * STEPS + (duration >> shift), HISTOGRAM_BUCKETS - 1);
}

static usec_t upper_edge(int bucket)
{
    if (bucket < STEPS)
        return bucket;
    return ((usec_t)(bucket % STEPS + STEPS + 1) << (bucket / STEPS - 1)) - 1;
}

/* Keeps the proportions, and the counts from wrapping after months of cycles. */
static void halve(struct histogram *histogram)
{
    histogram->total = 0;
    for (int i = 0; i < HISTOGRAM_BUCKETS; i++) {
        histogram->counts[i] /= 2;
        histogram->total += histogram->counts[i];
    }
}

void histogram_add(struct histogram *histogram, usec_t duration)
{
    if (histogram->total == UINT32_MAX)
        halve(histogram);
    histogram->counts[bucket_of(duration)]++;
    histogram->total++;
    histogram->longest = later(histogram->longest, duration);
}

usec_t histogram_percentile(const struct histogram *histogram, int percent)
{
    uint64_t rank = ((uint64_t)histogram->total * (uint64_t)percent + 99) / 100;
    uint64_t seen = 0;
    for (int i = 0; i < HISTOGRAM_BUCKETS - 1; i++) {
        seen += histogram->counts[i];
        if (seen >= rank)
            return earlier(upper_edge(i), histogram->longest);
    }
    return histogram->longest;
}
