#include "base/error.h"

#include "base/text.h"

void error_vset(struct error *error, enum error_kind kind, const char *format, va_list arguments)
{
    text_vformat(error->message, sizeof error->message, format, arguments);
    error->kind = kind;
    error->owner = 0;
}

void error_set(struct error *error, enum error_kind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_vset(error, kind, format, arguments);
    va_end(arguments);
}
