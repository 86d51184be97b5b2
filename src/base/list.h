/* The BSD lists of the C library, with the one loop that glibc lacks. */
#pragma once

#include <stddef.h>
#include <sys/queue.h>

#ifndef TAILQ_FOREACH_SAFE
/* The body may remove `item`, and no other. */
#define TAILQ_FOREACH_SAFE(item, head, field, next)                                                \
    for ((item) = TAILQ_FIRST(head); (item) && ((next) = TAILQ_NEXT(item, field), 1);              \
         (item) = (next))
#endif
