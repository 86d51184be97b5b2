#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_printable(uint32_t code)
{
    bool control = code < 0x20 || (code >= 0x7f && code < 0xa0);
    bool separator_or_bidi =
        (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
    bool surrogate = code >= 0xd800 && code <= 0xdfff;
    return !control && !separator_or_bidi && !surrogate && code <= 0x10ffff;
}

/* The size of the plain character at `text`, or 0 if there is none. */
static size_t plain_size(const char *text, size_t length)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    uint8_t lead = (uint8_t)text[0];
    if (lead < 0x80)
        return is_printable(lead);
    size_t size = lead >= 0xf8 ? 0 : lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc0 ? 2 : 0;
    if (size == 0 || size > length)
        return 0;
    uint32_t code = lead & (0x7fU >> size);
    for (size_t i = 1; i < size; i++) {
        if (((uint8_t)text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | ((uint8_t)text[i] & 0x3f);
    }
    return code >= least[size] && is_printable(code) ? size : 0;
}

bool text_is_plain(const char *text)
{
    for (size_t length = strlen(text), size; length > 0; text += size, length -= size) {
        size = plain_size(text, length);
        if (size == 0)
            return false;
    }
    return true;
}

void text_clean(char *out, size_t size, const char *text, size_t length)
{
    size_t used = 0;
    for (size_t at = 0; at < length;) {
        size_t plain = plain_size(text + at, length - at);
        size_t needed = plain ? plain : 4;
        if (used + needed >= size)
            break;
        if (plain)
            memcpy(out + used, text + at, plain);
        else
            snprintf(out + used, size - used, "\\x%02x", (uint8_t)text[at]);
        used += needed;
        at += plain ? plain : 1;
    }
    out[used] = '\0';
}

void text_from_latin1(char *out, size_t size, const uint8_t *bytes, size_t length)
{
    size_t used = 0;
    out[0] = '\0';
    for (size_t i = 0; i < length && bytes[i]; i++) {
        const char wide[] = {(char)(0xc0 | bytes[i] >> 6), (char)(0x80 | (bytes[i] & 0x3f))};
        if (bytes[i] >= 0xa0)
            text_clean(out + used, size - used, wide, sizeof wide);
        else
            text_clean(out + used, size - used, (const char *)&bytes[i], 1);
        if (!out[used])
            return;
        used += strlen(out + used);
    }
}

void text_vformat(char *out, size_t size, const char *format, va_list arguments)
{
    char raw[1024];
    vsnprintf(raw, sizeof raw, format, arguments);
    text_clean(out, size, raw, strlen(raw));
}

void text_format(char *out, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_vformat(out, size, format, arguments);
    va_end(arguments);
}

void text_copy(char *out, size_t size, const char *text)
{
    size_t length = strnlen(text, size - 1);
    memmove(out, text, length);
    out[length] = '\0';
}

void text_list_add(char *list, size_t size, const char *item)
{
    size_t used = strlen(list);
    text_format(list + used, size - used, "%s%s", used ? ", " : "", item);
}

void text_hex(char *out, size_t size, const uint8_t *bytes, size_t length, const char *gap)
{
    static const char digits[] = "0123456789abcdef";
    size_t used = 0;
    size_t gap_size = strlen(gap);
    for (size_t i = 0; i < length && used + (i ? gap_size : 0) + 2 < size; i++) {
        for (size_t at = 0; i && at < gap_size; at++)
            out[used++] = gap[at];
        out[used++] = digits[bytes[i] >> 4];
        out[used++] = digits[bytes[i] & 0xf];
    }
    out[used] = '\0';
}

char *text_trim(char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        text[--length] = '\0';
    return text;
}

bool text_to_integer(const char *text, int64_t *value)
{
    if (!isdigit((unsigned char)text[*text == '-' || *text == '+']))
        return false;
    char *end;
    errno = 0;
    *value = strtoll(text, &end, 10);
    return errno == 0 && *end == '\0';
}

int text_find(const char *const *list, const char *text)
{
    for (int i = 0; list[i]; i++) {
        if (strcasecmp(list[i], text) == 0)
            return i;
    }
    return -1;
}
