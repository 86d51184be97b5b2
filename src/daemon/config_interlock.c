/* An [interlock] section. Whatever could never act as it is written is refused. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/suggest.h"
#include "base/text.h"
#include "daemon/config.h"
#include "drivers/control.h"

enum { KEY_WHEN, KEY_BLOCK, KEY_ESTOP };
static const char *const interlock_keys[] = {"when", "block", "estop", NULL};

/* DEVICE [CHANNEL [OP VALUE]], in words. Those left out are empty. */
struct phrase {
    char device[64], channel[64], op[8], value[64];
};

static const char *take_word(const char *text, size_t length, char *word, size_t size)
{
    text_format(word, size, "%.*s", (int)length, text);
    return text + length + strspn(text + length, " ");
}

static struct phrase split_phrase(const char *text)
{
    struct phrase phrase;
    text = take_word(text, strcspn(text, " <>=!"), phrase.device, sizeof phrase.device);
    text = take_word(text, strcspn(text, " <>=!"), phrase.channel, sizeof phrase.channel);
    text = take_word(text, strspn(text, "<>=!"), phrase.op, sizeof phrase.op);
    take_word(text, strlen(text), phrase.value, sizeof phrase.value);
    return phrase;
}

static bool find_device(const struct hub_config *hub, const char *name, size_t *index,
                        struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    for (*index = 0; *index < hub->device_count; ++*index) {
        if (strcasecmp(hub->devices[*index].name, name) == 0)
            return true;
        suggestion_offer(&suggestion, hub->devices[*index].name);
    }
    return refuse(error, ERROR_INVALID,
                  "there is no [device %s]%s; write the device, then the channel", name,
                  suggestion_hint(&suggestion));
}

static bool read_comparison(const struct phrase *phrase, const struct channel *channel,
                            struct comparison *comparison, struct error *error)
{
    int op = text_find(compare_op_names, phrase->op);
    if (op < 0)
        return refuse(error, ERROR_INVALID, "after %s comes one of == != < <= > >=, and a number",
                      phrase->channel);
    comparison->op = op;
    if (!text_to_integer(phrase->value, &comparison->value))
        return refuse(error, ERROR_INVALID,
                      "after %s comes a whole number with no unit, not \"%s\"", phrase->op,
                      phrase->value);
    return comparison_check(*comparison, channel, error);
}

static bool read_when(const struct phrase *phrase, const struct channel *channel,
                      struct comparison *comparison, struct error *error)
{
    return read_comparison(phrase, channel, comparison, error) &&
           (comparison_check(comparison_negate(*comparison), channel, error) ||
            refuse(error, ERROR_INVALID, "%s %s %s is always true while %s.mode is %s",
                   phrase->channel, phrase->op, phrase->value, channel_name(channel).text,
                   channel_mode(channel)->name));
}

static bool read_block(const struct phrase *phrase, const struct channel *channel,
                       struct comparison *comparison, struct error *error)
{
    if (!channel_is_output(channel))
        return refuse(error, ERROR_INVALID, "%s is an input, and only outputs can be blocked",
                      phrase->channel);
    if (!phrase->op[0] && !phrase->value[0])
        return true;
    if (!read_comparison(phrase, channel, comparison, error))
        return false;
    const struct mode *mode = channel_mode(channel);
    bool only_zero = comparison->op == OP_EQ
                         ? comparison->value == 0
                         : !comparison_holds(*comparison, mode->max) && mode->min == 0 &&
                               !comparison_holds(*comparison, 1);
    return !only_zero || refuse(error, ERROR_INVALID, "this blocks only 0, which is never blocked");
}

typedef bool comparison_reader(const struct phrase *phrase, const struct channel *channel,
                               struct comparison *comparison, struct error *error);

static bool read_term(const struct hub_config *hub, const char *text, comparison_reader *read,
                      struct term *term, struct error *error)
{
    struct phrase phrase = split_phrase(text);
    *term = (struct term){.channel = WHOLE_DEVICE, .comparison.op = OP_ANY};
    if (!find_device(hub, phrase.device, &term->device, error))
        return false;
    bool whole = !phrase.channel[0] || strcasecmp(phrase.channel, "all") == 0;
    if (whole && read == read_block && !phrase.op[0] && !phrase.value[0])
        return true;
    struct link *link = must(device_config_link(&hub->devices[term->device], error));
    term->channel = setting_find_channel(link, phrase.channel, error);
    bool valid = term->channel >= 0 &&
                 read(&phrase, &link->channels[term->channel], &term->comparison, error);
    link_destroy(link);
    return valid;
}

static bool read_blocks(const struct hub_config *hub, const char *text,
                        struct interlock_config *interlock, struct error *error)
{
    char *copy = must_copy(text);
    bool read = true;
    for (char *rest = copy; read && rest;) {
        const char *item = text_trim(strsep(&rest, ","));
        if (strcasecmp(item, "all") == 0) {
            interlock->blocks_all = true;
            continue;
        }
        interlock->blocks =
            must_resize(interlock->blocks, interlock->block_count + 1, sizeof *interlock->blocks);
        read =
            read_term(hub, item, read_block, &interlock->blocks[interlock->block_count++], error);
    }
    free(copy);
    return read;
}

static bool read_key(const struct hub_config *hub, int key, const char *text,
                     struct interlock_config *interlock, struct error *error)
{
    switch (key) {
    case KEY_WHEN:
        return read_term(hub, text, read_when, &interlock->when, error);
    case KEY_BLOCK:
        return read_blocks(hub, text, interlock, error);
    case KEY_ESTOP:
        return setting_to_boolean("estop", text, &interlock->estop, error);
    default:
        return false;
    }
}

bool config_read_interlock(struct hub_config *hub, const struct section *section,
                           struct error *error)
{
    hub->interlocks =
        must_resize(hub->interlocks, hub->interlock_count + 1, sizeof *hub->interlocks);
    struct interlock_config *interlock = &hub->interlocks[hub->interlock_count++];
    *interlock = (struct interlock_config){.when.channel = WHOLE_DEVICE};
    text_copy(interlock->name, sizeof interlock->name, section->name);
    for (size_t i = 0; i < section->count; i++) {
        const struct setting *setting = &section->settings[i];
        int key = config_find_key(section, setting, interlock_keys, error);
        if (!read_key(hub, key, setting->value, interlock, error))
            return section_blame(section, setting, error);
    }
    /* With nothing to block, a sensor that fails would leave the machine unguarded. */
    interlock->blocks_all |= interlock->estop && !interlock->block_count;
    if (interlock->when.channel == WHOLE_DEVICE)
        error_set(error, ERROR_INVALID,
                  "this interlock needs a line like \"when = crane I2 == 1\"");
    else if (!interlock->block_count && !interlock->blocks_all)
        error_set(error, ERROR_INVALID,
                  "this interlock needs a line like \"block = crane M1 > 0\" or \"block = all\"");
    else
        return true;
    return section_blame(section, NULL, error);
}

static void print_term(const struct hub_config *hub, const char *key, const struct term *term,
                       FILE *stream)
{
    const struct device_config *device = &hub->devices[term->device];
    fprintf(stream, "%s = %s", key, device->name);
    if (term->channel != WHOLE_DEVICE)
        fprintf(stream, " %s", driver_channel_name(device->driver, term->channel).text);
    if (term->comparison.op != OP_ANY)
        fprintf(stream, " %s %" PRId64, compare_op_names[term->comparison.op],
                term->comparison.value);
    fputc('\n', stream);
}

void config_print_interlock(const struct hub_config *hub, const struct interlock_config *interlock,
                            FILE *stream)
{
    fprintf(stream, "\n[interlock %s]\n", interlock->name);
    print_term(hub, "when", &interlock->when, stream);
    if (interlock->blocks_all)
        fputs("block = all\n", stream);
    for (size_t i = 0; i < interlock->block_count; i++)
        print_term(hub, "block", &interlock->blocks[i], stream);
    fprintf(stream, "estop = %s\n", interlock->estop ? "yes" : "no");
}
