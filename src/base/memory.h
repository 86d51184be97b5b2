/*
 * Allocation that cannot fail. All that a client or a controller can make us hold is bounded, so
 * running out means the machine is in trouble: we abort, and the restart writes safe values.
 */
#pragma once

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define CONTAINER_OF(pointer, type, member)                                                        \
    ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

/* Returns `pointer`, a library's answer to an allocation, unless it is NULL. */
void *must(void *pointer) __attribute__((returns_nonnull));
/* Zeroed. The caller frees, here and below. */
void *must_alloc(size_t size) __attribute__((returns_nonnull, malloc));
void *must_resize(void *pointer, size_t count, size_t size) __attribute__((returns_nonnull));
char *must_copy(const char *text) __attribute__((returns_nonnull, malloc));
