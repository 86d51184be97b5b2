/*
 * Text from clients, controllers and files. "Plain" text is valid UTF-8 with no control character
 * and nothing that reorders or breaks a line, so it is safe in a log, on a terminal and in JSON.
 * Whatever fills a buffer here cuts it short if need be and always ends it with a NUL.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

bool text_is_plain(const char *text);
/* Makes `length` bytes plain by writing the offending ones as \xNN: at most 4 bytes for 1. */
void text_clean(char *out, size_t size, const char *text, size_t length);
/* As text_clean(), for Latin-1 text that ends at a NUL or after `length` bytes. */
void text_from_latin1(char *out, size_t size, const uint8_t *bytes, size_t length);

/* snprintf() with a plain result of at most 1 KiB. An argument may lie in `out`. */
void text_format(char *out, size_t size, const char *format, ...) PRINTF_LIKE(3, 4);
void text_vformat(char *out, size_t size, const char *format, va_list arguments) PRINTF_LIKE(3, 0);
void text_copy(char *out, size_t size, const char *text);
/* Adds `item` to a list that reads "a, b, c". */
void text_list_add(char *list, size_t size, const char *item);
/* Two lower-case digits a byte, with `gap` between bytes. */
void text_hex(char *out, size_t size, const uint8_t *bytes, size_t length, const char *gap);

/* Cuts white space off both ends, in place. */
char *text_trim(char *text);
/* Reads a decimal integer that is the whole of `text`. */
bool text_to_integer(const char *text, int64_t *value);
/* The place of `text`, in any letter case, in a list that ends with NULL; or -1. */
int text_find(const char *const *list, const char *text);
