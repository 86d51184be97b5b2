#include "base/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *must(void *pointer)
{
    if (!pointer) {
        fputs("out of memory\n", stderr);
        abort();
    }
    return pointer;
}

void *must_alloc(size_t size)
{
    return must(calloc(1, size ? size : 1));
}

void *must_resize(void *pointer, size_t count, size_t size)
{
    return must(reallocarray(pointer, count ? count : 1, size));
}

char *must_copy(const char *text)
{
    return must(strdup(text));
}
