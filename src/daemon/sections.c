/*
 * inih splits each line into key and value. It is handed lines that are already bare, because left
 * to itself it would take an indented line for the rest of the one before, cut long lines in two,
 * keep quotes and # comments in values, and pass over an empty section.
 */
#include "daemon/sections.h"

#include <errno.h>
#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

enum { MAX_FILE_SIZE = 1024 * 1024, MAX_SETTINGS = 2048, MAX_SECTIONS = 2048 };

struct reader {
    struct sections *sections;
    const char *source;
    const char *at, *end;
    int line;
    char *bare;        /* the present line, without comment and outer space */
    const char *value; /* in `bare`; inih gets only what comes before it */
    bool in_section;
    struct error *error;
};

static bool blame(const char *source, int line, struct error *error)
{
    if (line)
        return refuse(error, ERROR_INVALID, "%s:%d: %s", source, line, error->message);
    return refuse(error, ERROR_INVALID, "%s: %s", source, error->message);
}

bool section_blame(const struct section *section, const struct setting *setting,
                   struct error *error)
{
    if (section->line)
        return blame(section->source, setting ? setting->line : section->line, error);
    return refuse(error, ERROR_INVALID, "%s %s: %s", section->source, section->name,
                  error->message);
}

static struct section *add_section(struct sections *sections, const char *source, int line,
                                   const char *kind, const char *name)
{
    sections->items = must_resize(sections->items, sections->count + 1, sizeof *sections->items);
    sections->items[sections->count] =
        (struct section){source, line, must_copy(kind), must_copy(name)};
    return &sections->items[sections->count++];
}

static bool add_setting(struct section *section, const char *key, const char *value, int line,
                        struct error *error)
{
    if (!text_is_plain(key) || !text_is_plain(value))
        return refuse(error, ERROR_INVALID,
                      "\"%s = %s\" holds a control character or is not UTF-8: save it as UTF-8",
                      key, value);
    if (strchr(value, '"') && strchr(value, '\'')) /* or --check could not print it */
        return refuse(error, ERROR_INVALID, "%s holds both kinds of quote: use one at most", key);
    if (section->count == MAX_SETTINGS)
        return refuse(error, ERROR_INVALID, "a section holds at most %d keys", MAX_SETTINGS);
    for (size_t i = 0; i < section->count && strcasecmp(key, "block") != 0; i++) {
        if (strcasecmp(section->settings[i].key, key) == 0)
            return refuse(error, ERROR_INVALID, "%s is given twice: keep the one you mean", key);
    }
    section->settings = must_resize(section->settings, section->count + 1, sizeof(struct setting));
    section->settings[section->count++] = (struct setting){must_copy(key), must_copy(value), line};
    return true;
}

/* Tabs, and the no-break spaces of text that was copied from a web page. */
static void even_out_spaces(char *line)
{
    char *out = line;
    for (; *line; line++) {
        bool no_break = strncmp(line, "\xc2\xa0", 2) == 0;
        *out++ = no_break || *line == '\t' ? ' ' : *line;
        line += no_break;
    }
    *out = '\0';
}

/* Lines end in LF, CR LF or CR. */
static char *next_line(struct reader *reader)
{
    const char *start = reader->at;
    while (reader->at < reader->end && *reader->at != '\n' && *reader->at != '\r')
        reader->at++;
    char *line = must(strndup(start, (size_t)(reader->at - start)));
    bool pair = reader->end - reader->at >= 2 && memcmp(reader->at, "\r\n", 2) == 0;
    reader->at += pair ? 2 : reader->at < reader->end;
    reader->line++;
    even_out_spaces(line);
    return line;
}

/* A comment begins with # or ; at the start or after a space. */
static char *cut_comment(char *text)
{
    for (char *at = text; *at; at++) {
        if ((*at == '#' || *at == ';') && (at == text || at[-1] == ' ' || at[-1] == ']')) {
            *at = '\0';
            break;
        }
    }
    return text_trim(text);
}

static const char *read_value(char *text, struct error *error)
{
    text = text_trim(text);
    if (*text != '"' && *text != '\'')
        return cut_comment(text);
    char *close = strchr(text + 1, *text);
    if (!close || *cut_comment(close + 1)) {
        error_set(error, ERROR_INVALID,
                  "a quoted value needs its closing quote, and nothing after");
        return NULL;
    }
    *close = '\0';
    return text + 1;
}

static bool read_header(struct reader *reader, char *line)
{
    line = cut_comment(line);
    size_t length = strlen(line);
    if (line[length - 1] != ']')
        return refuse(reader->error, ERROR_INVALID,
                      "a section begins with a line like [device crane], and nothing after the ]");
    if (reader->sections->count == MAX_SECTIONS)
        return refuse(reader->error, ERROR_INVALID, "there are over %d sections", MAX_SECTIONS);
    line[length - 1] = '\0';
    char *rest = text_trim(line + 1);
    const char *kind = strsep(&rest, " ");
    const char *name = rest ? read_value(rest, reader->error) : "";
    if (name)
        add_section(reader->sections, reader->source, reader->line, kind, name);
    reader->in_section = true;
    return name != NULL;
}

/* Leaves in `out` what inih is to see of the line. */
static bool prepare_line(struct reader *reader, char *out, size_t size)
{
    char *line = text_trim(reader->bare);
    out[0] = '\0';
    if (!*line || *line == '#' || *line == ';')
        return true;
    if (*line == '[')
        return read_header(reader, line);
    size_t key_length = strcspn(line, "=:#;");
    if ((line[key_length] != '=' && line[key_length] != ':') || key_length + 2 > size)
        return refuse(reader->error, ERROR_INVALID,
                      "\"%.60s\" is not KEY = VALUE, a [section] or a # comment", line);
    if (!reader->in_section)
        return refuse(
            reader->error, ERROR_INVALID,
            "this key needs a section above it: [ftd], [device NAME] or [interlock NAME]");
    text_copy(out, key_length + 2, line);
    reader->value = read_value(line + key_length + 1, reader->error);
    return reader->value != NULL;
}

static char *feed_inih(char *out, int size, void *stream)
{
    struct reader *reader = stream;
    if (reader->error->kind || reader->at == reader->end)
        return NULL;
    free(reader->bare);
    reader->bare = next_line(reader);
    return prepare_line(reader, out, (size_t)size) ? out : NULL;
}

static int take_from_inih(void *user, const char *section, const char *key, const char *value)
{
    struct reader *reader = user;
    struct sections *sections = reader->sections;
    (void)section;
    (void)value;
    return add_setting(&sections->items[sections->count - 1], key, reader->value, reader->line,
                       reader->error);
}

static bool check_encoding(const char *source, const char *text, size_t size, struct error *error)
{
    const char *nul = memchr(text, '\0', size);
    if (!nul)
        return true;
    int line = 1;
    for (; text < nul; text++)
        line += *text == '\n';
    error_set(error, ERROR_INVALID, "the file holds NUL bytes, as UTF-16 does: save it as UTF-8");
    return blame(source, line, error);
}

bool sections_read_text(struct sections *sections, const char *source, const char *text,
                        size_t size, struct error *error)
{
    static const char mark[] = "\xef\xbb\xbf";
    struct reader reader = {sections, source, text, text + size, .error = error};
    if (!check_encoding(source, text, size, error))
        return false;
    if (size >= strlen(mark) && memcmp(text, mark, strlen(mark)) == 0)
        reader.at += strlen(mark);
    error->kind = ERROR_NONE;
    int failed_at = ini_parse_stream(feed_inih, &reader, take_from_inih, &reader);
    free(reader.bare);
    if (error->kind)
        return blame(source, reader.line, error);
    error_set(error, ERROR_INVALID, "this is not KEY = VALUE");
    return failed_at == 0 || blame(source, failed_at, error);
}

bool sections_read_file(struct sections *sections, const char *source, struct error *error)
{
    char *text = NULL;
    FILE *file = fopen(source, "re");
    size_t size = 0;
    if (file) {
        text = must(malloc(MAX_FILE_SIZE + 1));
        size = fread(text, 1, MAX_FILE_SIZE + 1, file);
    }
    bool read = false;
    if (!file || ferror(file))
        error_set(error, ERROR_INVALID, "%s: cannot read it: %m", source);
    else if (size > MAX_FILE_SIZE)
        error_set(error, ERROR_INVALID, "%s: at over 1 MiB, this is no configuration", source);
    else
        read = sections_read_text(sections, source, text, size, error);
    if (file)
        fclose(file);
    free(text);
    return read;
}

static bool read_device_option(struct sections *sections, char *rest, struct error *error)
{
    char *port = strsep(&rest, ",");
    const char *name = strsep(&port, "=");
    const char *driver = port ? strsep(&port, ":") : NULL;
    if (!port)
        return refuse(
            error, ERROR_INVALID,
            "--device takes NAME=DRIVER:PORT[,KEY=VALUE...], like crane=txc:/dev/ttyACM0");
    struct section *section = add_section(sections, "--device", 0, "device", name);
    bool read = add_setting(section, "driver", driver, 0, error) &&
                add_setting(section, "port", port, 0, error);
    while (read && rest) {
        char *value = strsep(&rest, ",");
        char *key = strsep(&value, "=");
        read = value ? add_setting(section, text_trim(key), text_trim(value), 0, error)
                     : refuse(error, ERROR_INVALID, "\"%s\" after a comma is not KEY=VALUE", key);
    }
    return read || section_blame(section, NULL, error);
}

bool sections_read_device_option(struct sections *sections, const char *text, struct error *error)
{
    char *copy = must_copy(text);
    even_out_spaces(copy);
    bool read = read_device_option(sections, copy, error);
    free(copy);
    return read;
}

void sections_finish(struct sections *sections)
{
    for (size_t i = 0; i < sections->count; i++) {
        struct section *section = &sections->items[i];
        for (size_t j = 0; j < section->count; j++) {
            free(section->settings[j].key);
            free(section->settings[j].value);
        }
        free(section->settings);
        free(section->kind);
        free(section->name);
    }
    free(sections->items);
    *sections = (struct sections){0};
}
