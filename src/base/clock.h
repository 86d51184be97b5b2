/* Time is microseconds of CLOCK_MONOTONIC. Only event loops read it; all else is told the time. */
#pragma once

#include <stdint.h>

typedef int64_t usec_t;

#define MSEC(n) ((usec_t)1000 * (n))
#define SEC(n) ((usec_t)1000000 * (n))
#define NEVER INT64_MAX

usec_t clock_now(void);

static inline usec_t earlier(usec_t a, usec_t b)
{
    return a < b ? a : b;
}

static inline usec_t later(usec_t a, usec_t b)
{
    return a > b ? a : b;
}
