/*
 * Preloaded into ftd, this counts every heap allocation of the program and its libraries, in the
 * 8-byte file that $FTD_ALLOCATIONS names. It needs glibc, whose other allocating functions all
 * call one of these.
 */
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_realloc(void *pointer, size_t size) __asm__("__libc_realloc");
void *real_memalign(size_t alignment, size_t size) __asm__("__libc_memalign");

/* malloc() takes no context, so the counter has to be found from here. */
static _Atomic uint64_t *allocations;

__attribute__((constructor)) static void map_counter(void)
{
    const char *path = getenv("FTD_ALLOCATIONS");
    int fd = path ? open(path, O_RDWR) : -1;
    void *page = mmap(NULL, sizeof *allocations, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (page == MAP_FAILED)
        abort();
    close(fd);
    allocations = page;
}

static void *counted(void *pointer)
{
    if (allocations)
        ++*allocations;
    return pointer;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved. */
void *malloc(size_t size)
{
    return counted(real_malloc(size));
}

void *calloc(size_t count, size_t size)
{
    return counted(real_calloc(count, size));
}

void *realloc(void *pointer, size_t size)
{
    return counted(real_realloc(pointer, size));
}

void *memalign(size_t alignment, size_t size)
{
    return counted(real_memalign(alignment, size));
}

void *aligned_alloc(size_t alignment, size_t size)
{
    return memalign(alignment, size);
}

int posix_memalign(void **pointer, size_t alignment, size_t size)
{
    *pointer = memalign(alignment, size);
    return *pointer ? 0 : ENOMEM;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
