/* Why something was refused: a kind for programs and a sentence for people. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>

#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

enum error_kind {
    ERROR_NONE,
    ERROR_PARSE,
    ERROR_REQUEST,
    ERROR_METHOD,
    ERROR_INVALID, /* a parameter or setting */
    ERROR_NO_DEVICE,
    ERROR_OFFLINE,
    ERROR_BUSY,
    ERROR_ESTOP,
    ERROR_INTERLOCK,
    ERROR_TIMEOUT,
    ERROR_DEVICE,
    ERROR_UNSUPPORTED,
    ERROR_NEEDS_FORCE,
    ERROR_LIMIT,
    ERROR_CANCELLED,
};

enum { ERROR_MESSAGE_SIZE = 400 };

struct error {
    enum error_kind kind;
    /* What was wrong and what would be right. Always printable UTF-8, whatever went into it. */
    char message[ERROR_MESSAGE_SIZE];
    /* With ERROR_BUSY, the id of the client that is in the way, or 0. */
    long long owner;
};

void error_set(struct error *error, enum error_kind kind, const char *format, ...)
    PRINTF_LIKE(3, 4);
void error_vset(struct error *error, enum error_kind kind, const char *format, va_list arguments)
    PRINTF_LIKE(3, 0);

/* Fills in an error and is false, for `return refuse(error, ERROR_BUSY, "...")`. */
#define refuse(...) (error_set(__VA_ARGS__), false)
