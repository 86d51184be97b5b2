#include "base/duration.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

#define DIGITS "0123456789"

enum { MOST_DIGITS = 9 }; /* so that a count of hours cannot overflow */

static usec_t unit_size(const char *name)
{
    static const struct {
        const char *name;
        usec_t size;
    } units[] = {{"us", 1}, {"ms", MSEC(1)}, {"s", SEC(1)}, {"min", SEC(60)}, {"h", SEC(3600)}};
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (strcasecmp(units[i].name, name) == 0)
            return units[i].size;
    }
    return 0;
}

bool duration_parse(const char *text, usec_t *duration, struct error *error)
{
    size_t whole = strspn(text, DIGITS);
    size_t fraction = text[whole] == '.' ? strspn(text + whole + 1, DIGITS) : 0;
    const char *end = text + whole + (fraction ? fraction + 1 : 0);
    const char *unit_name = end + strspn(end, " \t");
    usec_t unit = unit_size(unit_name);
    if (whole > 0 && *end == ',')
        return refuse(error, ERROR_INVALID, "\"%s\" has a comma: write a decimal point, as in 0.5s",
                      text);
    if (whole + fraction > 0 && !*unit_name)
        return refuse(error, ERROR_INVALID, "\"%s\" has no unit: write %sms or %ss", text, text,
                      text);
    if (whole + fraction == 0 || whole + fraction > MOST_DIGITS || !unit)
        return refuse(error, ERROR_INVALID,
                      "\"%s\" is not a duration: write a number and one of us, ms, s, min, h",
                      text);

    int64_t digits = 0;
    int64_t scale = 1;
    for (const char *at = text; at < end; at++) {
        if (*at != '.')
            digits = digits * 10 + (*at - '0');
        if (at > text + whole)
            scale *= 10;
    }
    if (digits * unit % scale != 0)
        return refuse(error, ERROR_INVALID, "\"%s\" is finer than a microsecond", text);
    *duration = digits * unit / scale;
    return true;
}

struct duration_text duration_format(usec_t duration)
{
    struct duration_text out;
    if (duration % SEC(1) == 0)
        snprintf(out.text, sizeof out.text, "%" PRId64 "s", duration / SEC(1));
    else if (duration % MSEC(1) == 0)
        snprintf(out.text, sizeof out.text, "%" PRId64 "ms", duration / MSEC(1));
    else
        snprintf(out.text, sizeof out.text, "%" PRId64 "us", duration);
    return out;
}
