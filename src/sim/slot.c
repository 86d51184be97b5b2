/* Finds, reads and sets the fields of a model by their names. */
#include "sim/slot.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/duration.h"
#include "base/memory.h"
#include "base/text.h"

static void locate(struct slot *slot, void *state)
{
    const struct property *property = slot->property;
    size_t size = property->type == PROPERTY_TEXT ? property->size : sizeof(int64_t);
    slot->field = (char *)state + property->offset + (size_t)slot->extension * property->stride +
                  (size_t)slot->index * size;
}

bool slot_next(const struct property *table, void *state, struct slot *slot)
{
    if (!slot->property) {
        slot->property = table;
    } else if (++slot->index >= slot->property->count) {
        slot->index = 0;
        if (++slot->extension > slot->property->extensions)
            *slot = (struct slot){.property = slot->property + 1};
    }
    if (!slot->property || !slot->property->name)
        return false;
    locate(slot, state);
    return true;
}

/* Takes a number from 1 to `most` off the front of `*text`; 0 if there is none. */
static int take_number(const char **text, int most)
{
    if (**text < '1' || **text > '9')
        return 0;
    char *end;
    long number = strtol(*text, &end, 10);
    *text = end;
    return number <= most ? (int)number : 0;
}

static bool matches(const char *name, struct slot *slot)
{
    const struct property *property = slot->property;
    if (property->extensions > 0 && strncasecmp(name, "ext", 3) == 0 && strchr(name, '.')) {
        name += 3;
        slot->extension = take_number(&name, property->extensions);
        if (slot->extension == 0 || *name++ != '.')
            return false;
    }
    const char *mark = strchr(property->name, '#');
    if (!mark)
        return strcasecmp(name, property->name) == 0;
    size_t stem = (size_t)(mark - property->name);
    if (strncasecmp(name, property->name, stem) != 0)
        return false;
    name += stem;
    slot->index = take_number(&name, property->count) - 1;
    return slot->index >= 0 && strcasecmp(name, mark + 1) == 0;
}

bool slot_find(const struct property *table, void *state, const char *name, struct slot *slot)
{
    for (const struct property *property = table; property && property->name; property++) {
        *slot = (struct slot){.property = property};
        if (matches(name, slot)) {
            locate(slot, state);
            return true;
        }
    }
    return false;
}

struct slot_name slot_name(const struct slot *slot)
{
    struct slot_name name;
    const char *pattern = slot->property->name;
    const char *mark = strchr(pattern, '#');
    if (mark)
        text_format(name.text, sizeof name.text, "%.*s%d%s", (int)(mark - pattern), pattern,
                    slot->index + 1, mark + 1);
    else
        text_copy(name.text, sizeof name.text, pattern);
    if (slot->extension > 0)
        text_format(name.text, sizeof name.text, "ext%d.%s", slot->extension, name.text);
    return name;
}

void property_describe(const struct property *property, char *out, size_t size)
{
    switch (property->type) {
    case PROPERTY_INTEGER:
        text_format(out, size, "%" PRId64 "..%" PRId64, property->min, property->max);
        break;
    case PROPERTY_DURATION:
        text_copy(out, size, "a duration such as 20ms, or off");
        break;
    case PROPERTY_CHOICE:
        out[0] = '\0';
        for (const char *const *choice = property->choices; *choice; choice++)
            text_list_add(out, size, *choice);
        text_format(out, size, "one of %s", out);
        break;
    case PROPERTY_TEXT:
        text_format(out, size, "up to %zu Latin-1 characters", property->size - 1);
        break;
    }
}

/* Converts from UTF-8. With `out` NULL it only tells whether the text would fit. */
static bool to_latin1(const char *text, char *out, size_t size)
{
    size_t length = 0;
    for (const uint8_t *at = (const uint8_t *)text; *at; at++, length++) {
        uint8_t byte = *at;
        if ((byte == 0xC2 || byte == 0xC3) && (at[1] & 0xC0) == 0x80)
            byte = (uint8_t)(byte << 6 | (*++at & 0x3F));
        else if (byte >= 0x80)
            return false;
        if (out)
            out[length] = (char)byte;
    }
    if (out)
        memset(out + length, 0, size - length);
    return length < size;
}

static bool parse(const struct property *property, const char *text, int64_t *value)
{
    struct error ignored;
    switch (property->type) {
    case PROPERTY_INTEGER:
        return text_to_integer(text, value) && *value >= property->min && *value <= property->max;
    case PROPERTY_DURATION:
        *value = NEVER;
        return strcasecmp(text, "off") == 0 || duration_parse(text, value, &ignored);
    case PROPERTY_CHOICE:
        *value = text_find(property->choices, text);
        return *value >= 0;
    case PROPERTY_TEXT:
        return to_latin1(text, NULL, property->size);
    }
    return false;
}

bool slot_check(const struct slot *slot, const char *text, struct error *error)
{
    int64_t value;
    if (parse(slot->property, text, &value))
        return true;
    char takes[200];
    property_describe(slot->property, takes, sizeof takes);
    return refuse(error, ERROR_INVALID, "%s takes %s, not \"%s\"", slot_name(slot).text, takes,
                  text);
}

bool slot_set(const struct slot *slot, const char *text, struct error *error)
{
    if (!slot_check(slot, text, error))
        return false;
    if (slot->property->type == PROPERTY_TEXT)
        return to_latin1(text, slot->field, slot->property->size);
    return parse(slot->property, text, slot->field);
}

static json_t *latin1_to_json(const uint8_t *bytes, size_t size)
{
    char *text = must_alloc(2 * size + 1);
    size_t length = 0;
    for (size_t i = 0; i < size && bytes[i]; i++) {
        if (bytes[i] >= 0x80)
            text[length++] = (char)(0xC0 | bytes[i] >> 6);
        text[length++] = (char)(bytes[i] >= 0x80 ? bytes[i] & 0xBF : bytes[i]);
    }
    json_t *json = json_string(text);
    free(text);
    return must(json);
}

json_t *slot_to_json(const struct slot *slot)
{
    const struct property *property = slot->property;
    if (property->type == PROPERTY_TEXT)
        return latin1_to_json(slot->field, property->size);
    int64_t value = slot_number(slot);
    if (property->type == PROPERTY_CHOICE)
        return must(json_string(property->choices[value]));
    if (property->type == PROPERTY_DURATION)
        return must(json_string(value == NEVER ? "off" : duration_format(value).text));
    return must(json_integer(value));
}

void slots_init(const struct property *table, void *state)
{
    for (struct slot slot = {0}; slot_next(table, state, &slot);) {
        struct error error;
        bool valid = !slot.property->initial || slot_set(&slot, slot.property->initial, &error);
        assert(valid);
        (void)valid;
    }
}
