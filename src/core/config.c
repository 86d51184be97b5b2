#include "core/config.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "drivers/control.h"

void hub_config_finish(struct hub_config *config)
{
    for (size_t i = 0; i < config->device_count; i++)
        free(config->devices[i].channels);
    for (size_t i = 0; i < config->interlock_count; i++)
        free(config->interlocks[i].blocks);
    free(config->devices);
    free(config->interlocks);
    *config = (struct hub_config){0};
}

bool device_config_is_auto(const struct device_config *config)
{
    return strcmp(config->port, PORT_AUTO) == 0;
}

void device_config_copy(struct device_config *to, const struct device_config *from)
{
    *to = *from;
    to->channels = must_resize(NULL, from->channel_count, sizeof *to->channels);
    for (size_t i = 0; i < from->channel_count; i++)
        to->channels[i] = from->channels[i];
}

static bool link_settings_equal(const struct link_settings *a, const struct link_settings *b)
{
    return a->period == b->period && a->timeout == b->timeout && a->bluetooth == b->bluetooth &&
           strcmp(a->match, b->match) == 0 &&
           memcmp(a->options, b->options, sizeof a->options) == 0;
}

static bool channel_config_equal(const struct channel_config *a, const struct channel_config *b)
{
    return a->channel == b->channel && channel_settings_equal(&a->settings, &b->settings) &&
           a->limit == b->limit && strcmp(a->alias, b->alias) == 0;
}

bool device_config_equal(const struct device_config *a, const struct device_config *b)
{
    if (strcmp(a->name, b->name) != 0 || strcmp(a->port, b->port) != 0 || a->driver != b->driver ||
        !link_settings_equal(&a->link, &b->link) || a->ttl != b->ttl ||
        a->channel_count != b->channel_count)
        return false;
    for (size_t i = 0; i < a->channel_count; i++) {
        if (!channel_config_equal(&a->channels[i], &b->channels[i]))
            return false;
    }
    return true;
}

struct link *device_config_link(const struct device_config *config, struct error *error)
{
    struct link *link = link_create(config->driver, &config->link, config->name, error);
    for (size_t i = 0; link && i < config->channel_count; i++) {
        const struct channel_config *wanted = &config->channels[i];
        struct channel *channel = &link->channels[wanted->channel];
        link_configure(link, wanted->channel, wanted->settings);
        channel->limit = wanted->limit;
        channel->alias = wanted->alias[0] ? wanted->alias : NULL;
    }
    return link;
}

struct channel_settings device_config_settings(const struct device_config *config, int channel)
{
    for (size_t i = 0; i < config->channel_count; i++) {
        if (config->channels[i].channel == channel)
            return config->channels[i].settings;
    }
    return (struct channel_settings){0};
}
