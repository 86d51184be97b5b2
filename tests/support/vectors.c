#include "support/vectors.h"

#include <check.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

enum { EXIT_SKIPPED = 77 };

static struct vector items[256];
static size_t count;

static void decode_hex(struct vector *vector, const char *text)
{
    while (text[0] && text[1] && vector->size < sizeof vector->bytes) {
        char digits[] = {text[0], text[1], 0};
        vector->bytes[vector->size++] = (uint8_t)strtoul(digits, NULL, 16);
        text += 2 + strspn(text + 2, " ");
    }
}

static void decode_escaped(struct vector *vector, const char *text)
{
    for (; *text && vector->size < sizeof vector->bytes; text++) {
        char c = *text;
        if (c == '\\' && text[1])
            c = *++text == 'r' ? '\r' : '\0';
        vector->bytes[vector->size++] = (uint8_t)c;
    }
}

static void parse_line(struct vector *vector, char *line)
{
    const char *fields[4];
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        fields[i] = line ? text_trim(strsep(&line, "|")) : "";
    *vector = (struct vector){0};
    text_copy(vector->name, sizeof vector->name, fields[0]);
    text_copy(vector->direction, sizeof vector->direction, fields[1]);
    text_copy(vector->meaning, sizeof vector->meaning, fields[3]);
    /* Binary protocols name their directions with an arrow, the text protocol as tx and rx. */
    if (strchr(vector->direction, '>'))
        decode_hex(vector, fields[2]);
    else
        decode_escaped(vector, fields[2]);
}

struct vectors vectors_load(const char *file)
{
    const char *folder = getenv("FTD_VECTORS");
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder ? folder : ".", file);
    FILE *stream = fopen(path, "re");
    if (!stream) {
        printf("skipped: no recorded vectors at %s\n", path);
        exit(EXIT_SKIPPED);
    }
    char line[4096];
    for (count = 0; count < COUNT_OF(items) && fgets(line, sizeof line, stream);) {
        if (line[0] != '#' && strchr(line, '|'))
            parse_line(&items[count++], line);
    }
    fclose(stream);
    return (struct vectors){items, count};
}

const struct vector *vector_named(const char *name, const char *direction)
{
    for (size_t i = 0; i < count; i++) {
        if (!strcmp(items[i].name, name) && (!direction || !strcmp(items[i].direction, direction)))
            return &items[i];
    }
    ck_abort_msg("there is no vector named %s", name);
    return NULL;
}
