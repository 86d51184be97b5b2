/* Keys like M1.limit. They are tried out on a link of their own, which knows what is allowed. */
#include <string.h>

#include "base/memory.h"
#include "base/suggest.h"
#include "base/text.h"
#include "core/keys.h"
#include "drivers/control.h"
#include "drivers/lookup.h"

int setting_find_channel(const struct link *link, const char *name, struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    int index = link_find_possible(link, name, error);
    if (index < 0) {
        CHANNELS_FOREACH(other, &link->possible)
            suggestion_offer(&suggestion, channel_name(&link->channels[other]).text);
        error_set(error, ERROR_INVALID, "%s, a %s with these settings, has no channel \"%s\"%s",
                  link->name, link->driver->product, name, suggestion_hint(&suggestion));
    }
    if (index < 0 || link_pair_shows(link, index))
        return index;
    const struct channel *channel = &link->channels[index];
    const struct channel *motor = channel->spec->pair ? &link->channels[channel->pair] : channel;
    error_set(error, ERROR_INVALID, "%s does not exist while %s.mode is %s",
              channel_name(channel).text, channel_name(motor).text, channel_mode(motor)->name);
    return -1;
}

static bool read_mode(struct link *link, int index, const char *text, struct error *error)
{
    const struct channel *channel = &link->channels[index];
    if (channel->spec->pair)
        return refuse(error, ERROR_INVALID, "%s has no mode of its own: set %s.mode",
                      channel_name(channel).text,
                      channel_name(&link->channels[channel->pair]).text);
    int mode = channel_find_mode(channel, text, error);
    if (mode >= 0)
        link_configure(link, index, (struct channel_settings){.mode = (uint8_t)mode});
    return mode >= 0;
}

static bool read_alias(struct link *link, int index, const char *text, struct error *error)
{
    if (!setting_check_name("a channel", text, error))
        return false;
    int other = link_find_possible(link, text, error);
    if (other >= 0)
        return refuse(error, ERROR_INVALID, "\"%s\" already names %s", text,
                      channel_name(&link->channels[other]).text);
    link->channels[index].alias = text;
    return true;
}

static bool read_invert(struct link *link, int index, const char *text, struct error *error)
{
    struct channel *channel = &link->channels[index];
    return setting_to_boolean("invert", text, &channel->settings.invert, error) &&
           (!channel->settings.invert || channel_check_invert(channel, &channel->settings, error));
}

static bool read_threshold(struct link *link, int index, const char *text, struct error *error)
{
    struct channel *channel = &link->channels[index];
    int64_t threshold;
    if (!setting_to_integer("threshold", text, 0, INT32_MAX, &threshold, error) ||
        !channel_check_threshold(channel, &channel->settings, threshold, error))
        return false;
    channel->settings.threshold = (int32_t)threshold;
    return true;
}

static bool read_limit(struct link *link, int index, const char *text, struct error *error)
{
    struct channel *channel = &link->channels[index];
    int64_t max = channel_mode(channel)->max;
    int64_t limit;
    if (!channel_is_output(channel))
        return refuse(error, ERROR_INVALID, "%s is an input, and only outputs have a limit",
                      channel_name(channel).text);
    if (strchr(text, ','))
        return refuse(error, ERROR_INVALID, "\"%s\" has a comma: write a decimal point", text);
    if (strchr(text, '%') && text[0] != '-'
            ? !channel_parse_share(channel, text, max, &limit, error)
            : !setting_to_integer("limit, unless a share like 60%,", text, 0, max, &limit, error))
        return false;
    channel->limit = (int32_t)limit;
    return true;
}

/* In the order in which they are read. Modes come first, since they decide what else exists. */
static const struct channel_key {
    const char *name;
    bool (*read)(struct link *link, int index, const char *text, struct error *error);
} channel_keys[] = {
    {"mode", read_mode},           {"alias", read_alias}, {"invert", read_invert},
    {"threshold", read_threshold}, {"limit", read_limit},
};

static const struct channel_key *find_key(const char *name, struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    char known[64] = "";
    for (size_t i = 0; i < COUNT_OF(channel_keys); i++) {
        if (strcasecmp(channel_keys[i].name, name) == 0)
            return &channel_keys[i];
        suggestion_offer(&suggestion, channel_keys[i].name);
        text_list_add(known, sizeof known, channel_keys[i].name);
    }
    error_set(error, ERROR_INVALID, "a channel has no setting \"%s\"%s; it has %s", name,
              suggestion_hint(&suggestion), known);
    return NULL;
}

/* Reads the setting if it is for `key`. `seen` catches one channel under its name and its alias. */
static bool read_if(const struct channel_key *key, struct link *link, const struct setting *setting,
                    struct channel_set *seen, struct error *error)
{
    const char *dot = strrchr(setting->key, '.');
    if (!dot)
        return true;
    const struct channel_key *found = find_key(dot + 1, error);
    if (found != key)
        return found != NULL;
    char name[64];
    text_format(name, sizeof name, "%.*s", (int)(dot - setting->key), setting->key);
    int index = key->read == read_mode ? link_find_possible(link, name, error) : -1;
    if (index < 0)
        index = setting_find_channel(link, name, error);
    if (index < 0)
        return false;
    if (channels_have(seen, index))
        return refuse(error, ERROR_INVALID, "%s.%s is given twice",
                      channel_name(&link->channels[index]).text, key->name);
    channels_add(seen, index);
    return key->read(link, index, setting->value, error);
}

static int32_t full_limit(const struct channel_spec *spec)
{
    return channel_is_output(&(struct channel){.spec = spec}) ? (int32_t)spec->modes[0].max : 0;
}

static void keep_changed(struct device_config *config, const struct link *link)
{
    CHANNELS_FOREACH(index, &link->possible) {
        const struct channel *channel = &link->channels[index];
        if (!channel->alias && channel->limit == full_limit(channel->spec) &&
            channel_settings_equal(&channel->settings, &(struct channel_settings){0}))
            continue;
        config->channels =
            must_resize(config->channels, config->channel_count + 1, sizeof *config->channels);
        struct channel_config *kept = &config->channels[config->channel_count++];
        *kept = (struct channel_config){index, channel->settings, channel->limit};
        text_copy(kept->alias, sizeof kept->alias, channel->alias ? channel->alias : "");
    }
}

bool channel_keys_read(struct device_config *config, struct link *link,
                       const struct setting *settings, size_t count, const struct setting **culprit,
                       struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(channel_keys); i++) {
        struct channel_set seen = {0};
        for (*culprit = settings; *culprit < settings + count; ++*culprit) {
            if (!read_if(&channel_keys[i], link, *culprit, &seen, error))
                return false;
        }
    }
    keep_changed(config, link);
    return true;
}

struct writer {
    setting_visitor *visit;
    void *context;
    struct channel_name channel;
};

static PRINTF_LIKE(3, 4) void put(const struct writer *writer, const char *name, const char *format,
                                  ...)
{
    char key[48], value[48];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(value, sizeof value, format, arguments);
    va_end(arguments);
    text_format(key, sizeof key, "%s.%s", writer->channel.text, name);
    writer->visit(writer->context, key, value);
}

void channel_keys_write(const struct device_config *config, setting_visitor *visit, void *context)
{
    for (size_t i = 0; i < config->channel_count; i++) {
        const struct channel_config *own = &config->channels[i];
        const struct driver *driver = config->driver;
        const struct channel_spec *spec = &driver->channels[own->channel % driver->channel_count];
        struct writer writer = {visit, context, driver_channel_name(driver, own->channel)};
        if (own->settings.mode)
            put(&writer, "mode", "%s", spec->modes[own->settings.mode].name);
        if (own->alias[0])
            put(&writer, "alias", "%s", own->alias);
        if (own->settings.invert)
            put(&writer, "invert", "yes");
        if (own->settings.threshold)
            put(&writer, "threshold", "%d", own->settings.threshold);
        if (own->limit != full_limit(spec))
            put(&writer, "limit", "%d", own->limit);
    }
}
