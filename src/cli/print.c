/* Lines, JSON and tables. */
#include "cli/print.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "base/memory.h"
#include "base/text.h"

enum { SAFE_JSON = JSON_ENSURE_ASCII | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15) };
enum { MOST_COLUMNS = 8, COLUMN_GAP = 2 };

/* For the caller to free. */
static char *cleaned(const char *text, size_t length)
{
    size_t size = length * 4 + 1;
    char *clean = must_alloc(size);
    text_clean(clean, size, text, length);
    return clean;
}

static void put_clean(FILE *stream, const char *text, size_t length)
{
    char *clean = cleaned(text, length);
    fputs(clean, stream);
    free(clean);
}

PRINTF_LIKE(2, 0) static void put_line(FILE *stream, const char *format, va_list arguments)
{
    char *line;
    if (vasprintf(&line, format, arguments) < 0)
        abort();
    put_clean(stream, line, strlen(line));
    fputc('\n', stream);
    free(line);
}

void print_line(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_line(stdout, format, arguments);
    va_end(arguments);
}

void print_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("ftcli: ", stderr);
    put_line(stderr, format, arguments);
    va_end(arguments);
}

void print_text(const json_t *text)
{
    const char *at = json_string_value(text);
    size_t left = json_string_length(text);
    while (left > 0) {
        size_t length = strcspn(at, "\r\n\t");
        size_t taken = MIN(left, length + 1);
        /* A NUL inside the string ends the span too, and is shown like any control character. */
        put_clean(stdout, at, at[length] ? length : taken);
        if (at[length] == '\n' || at[length] == '\t')
            putchar(at[length]);
        if (taken == left && at[length] != '\n')
            putchar('\n');
        at += taken;
        left -= taken;
    }
}

void print_json(const json_t *json)
{
    json_dumpf(json, stdout, SAFE_JSON | JSON_COMPACT);
    putchar('\n');
}

void print_json_indented(json_t *json)
{
    json_dumpf(json, stdout, SAFE_JSON | JSON_INDENT(2));
    putchar('\n');
}

bool flush_output(struct cli *cli)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return true;
    if (errno != EPIPE)
        cli_fail(cli, EXIT_REFUSED, "cannot write the output: %m");
    clearerr(stdout);
    return false;
}

struct phrase phrase_of_text(const char *text)
{
    struct phrase phrase;
    text_clean(phrase.text, sizeof phrase.text, text, strlen(text));
    return phrase;
}

static struct phrase phrase_of_item(const json_t *json)
{
    if (json_is_string(json))
        return phrase_of_text(json_string_value(json));
    struct phrase phrase = {""};
    if (json && !json_is_null(json))
        json_dumpb(json, phrase.text, sizeof phrase.text - 1, SAFE_JSON);
    return phrase;
}

struct phrase phrase_of(const json_t *json)
{
    if (!json_is_array(json))
        return phrase_of_item(json);
    struct phrase list = {""};
    for (size_t i = 0; i < json_array_size(json); i++)
        text_list_add(list.text, sizeof list.text, phrase_of_item(json_array_get(json, i)).text);
    return list;
}

struct phrase phrase_at(const json_t *object, const char *key)
{
    return phrase_of(json_object_get(object, key));
}

struct phrase phrase_of_value(const json_t *value, const json_t *channel)
{
    struct phrase phrase = {"unknown"};
    const char *unit = text_at(channel, "unit");
    if (value && !json_is_null(value))
        text_format(phrase.text, sizeof phrase.text, "%s%s%s", phrase_of(value).text,
                    *unit ? " " : "", unit);
    return phrase;
}

struct phrase phrase_of_owner(const json_t *channel)
{
    struct phrase phrase = {""};
    const json_t *owner = json_object_get(channel, "owner");
    const char *name = text_at(owner, "name");
    if (json_is_object(owner))
        text_format(phrase.text, sizeof phrase.text, "%s%s(pid %s)", name, *name ? " " : "",
                    phrase_at(owner, "pid").text);
    else if (flag_at(channel, "latched"))
        text_copy(phrase.text, sizeof phrase.text, "latched");
    return phrase;
}

json_t *described_channel(const json_t *description, const char *name)
{
    size_t i;
    json_t *channel;
    json_array_foreach(json_object_get(description, "channels"), i, channel) {
        if (strcmp(text_at(channel, "name"), name) == 0)
            return channel;
    }
    return NULL;
}

void table_add_row(struct table *table, const char *const *cells)
{
    json_t *row = must(json_array());
    for (size_t i = 0; i < MOST_COLUMNS && cells[i]; i++) {
        char *clean = cleaned(cells[i], strlen(cells[i]));
        json_array_append_new(row, json_string(clean));
        free(clean);
    }
    if (!table->rows)
        table->rows = must(json_array());
    json_array_append_new(table->rows, row);
}

/* One column a character: wide ones only spoil the alignment. */
static int width_of(const json_t *cell)
{
    int width = 0;
    for (const char *at = json_string_value(cell); at && *at; at++)
        width += (*at & 0xc0) != 0x80;
    return width;
}

static void print_row(const json_t *row, const int *widths)
{
    int padding = 0;
    for (size_t column = 0; column < json_array_size(row); column++) {
        const json_t *cell = json_array_get(row, column);
        if (width_of(cell) > 0) {
            printf("%*s%s", padding, "", json_string_value(cell));
            padding = 0;
        }
        padding += widths[column] - width_of(cell) + COLUMN_GAP;
    }
    putchar('\n');
}

void table_print(struct table *table)
{
    int widths[MOST_COLUMNS] = {0};
    size_t i;
    json_t *row;
    json_array_foreach(table->rows, i, row) {
        for (size_t column = 0; column < json_array_size(row); column++)
            widths[column] = MAX(widths[column], width_of(json_array_get(row, column)));
    }
    json_array_foreach(table->rows, i, row)
        print_row(row, widths);
    json_decref(table->rows);
    table->rows = NULL;
}
