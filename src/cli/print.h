/* Output. Text passes through here or through a table, so none of it can steer a terminal. */
#pragma once

#include "cli/cli.h"

void print_line(const char *format, ...) PRINTF_LIKE(1, 2);
/* To standard error, after the program's name. */
void print_note(const char *format, ...) PRINTF_LIKE(1, 2);
/* A string of many lines, such as a shell's output. */
void print_text(const json_t *text);
/* One line of ASCII. */
void print_json(const json_t *json);
void print_json_indented(json_t *json);
/* False if nothing more can be written; that is a failure unless the reader has merely gone. */
bool flush_output(struct cli *cli);

/* Plain text, cut short if need be. */
struct phrase {
    char text[400];
};

struct phrase phrase_of_text(const char *text);
/* A string as it is, null as "", an array as "a, b", and anything else as JSON. */
struct phrase phrase_of(const json_t *json);
struct phrase phrase_at(const json_t *object, const char *key);
/* "12 cm", or "unknown". `channel` is its description, or NULL. */
struct phrase phrase_of_value(const json_t *value, const json_t *channel);
/* "name (pid 12)", "latched" or "". */
struct phrase phrase_of_owner(const json_t *channel);
/* The entry of device.describe's result for a channel's own name, or NULL. Borrowed. */
json_t *described_channel(const json_t *description, const char *name);

/* Rows of text, printed in columns. Start with {0}. */
struct table {
    json_t *rows;
};

#define TABLE_ROW(table, ...) table_add_row(table, (const char *const[]){__VA_ARGS__, NULL})
void table_add_row(struct table *table, const char *const *cells);
/* Also frees the rows. */
void table_print(struct table *table);
