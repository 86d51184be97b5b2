/*
 * Allocation that cannot fail. All that a client or a controller can make us hold is bounded, so
 * running out means the machine is in trouble: we abort, and the restart writes safe values.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Starts loading memory that will be needed soon. Any address is harmless. */
static inline void memory_warm(const void *start, size_t size)
{
    enum { CACHE_LINE = 64 };
    for (size_t at = 0; at < size; at += CACHE_LINE)
        __builtin_prefetch((const void *)((uintptr_t)start + at));
}

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define CONTAINER_OF(pointer, type, member)                                                        \
    ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

/* Returns `pointer`, a library's answer to an allocation, unless it is NULL. */
void *must(void *pointer) __attribute__((returns_nonnull));
/* Zeroed. The caller frees, here and below. */
void *must_alloc(size_t size) __attribute__((returns_nonnull, malloc));
void *must_resize(void *pointer, size_t count, size_t size) __attribute__((returns_nonnull));
char *must_copy(const char *text) __attribute__((returns_nonnull, malloc));
