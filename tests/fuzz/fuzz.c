#include "fuzz/fuzz.h"

#include <stdio.h>
#include <stdlib.h>

const struct fuzz_target fuzz_targets[] = {
    {"config", fuzz_config},
    {"intelligent", fuzz_intelligent},
    {"roboif", fuzz_roboif},
    {"roboteq", fuzz_roboteq},
    {"rpc", fuzz_rpc},
    {"smart", fuzz_smart},
    {"txc", fuzz_txc},
    {"txc-listing", fuzz_txc_listing},
    {"txc-shell", fuzz_txc_shell},
    {"txc-xmodem", fuzz_xmodem},
    {0},
};

struct input input_take(struct input *input, size_t size)
{
    struct input taken = {input->bytes, size < input->size ? size : input->size};
    input->bytes += taken.size;
    input->size -= taken.size;
    return taken;
}

uint8_t input_byte(struct input *input)
{
    struct input taken = input_take(input, 1);
    return taken.size ? taken.bytes[0] : 0;
}

const char *input_pick(struct input *input, const char *const *list)
{
    size_t count = 1;
    while (list[count])
        count++;
    return list[input_byte(input) % count];
}

void fuzz_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("broken promise: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    abort();
}
