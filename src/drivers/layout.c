/* Which of a driver's channels a device has, and in which modes. */
#include <string.h>

#include "drivers/control.h"

struct channel_name channel_name(const struct channel *channel)
{
    struct channel_name name = {"ext0."};
    size_t prefix = channel->unit ? strlen(name.text) : 0;
    name.text[3] = (char)('0' + channel->unit);
    memset(name.text + prefix, 0, sizeof name.text - prefix);
    memcpy(name.text + prefix, channel->spec->name,
           strnlen(channel->spec->name, sizeof name.text - prefix - 1));
    return name;
}

struct channel_name driver_channel_name(const struct driver *driver, int index)
{
    return channel_name(&(struct channel){.spec = &driver->channels[index % driver->channel_count],
                                          .unit = (uint8_t)(index / driver->channel_count)});
}

static void join_pair(struct link *link, int terminal)
{
    struct channel *channel = &link->channels[terminal];
    int first = channel->unit * link->driver->channel_count;
    for (int motor = first; motor < first + link->driver->channel_count; motor++) {
        if (strcmp(link->channels[motor].spec->name, channel->spec->pair) != 0)
            continue;
        channel->pair = (int16_t)motor;
        if (link->channels[motor].pair < 0)
            link->channels[motor].pair = (int16_t)terminal;
    }
}

void link_lay_out(struct link *link)
{
    const struct driver *driver = link->driver;
    for (int index = 0; index < link->channel_count; index++) {
        const struct channel_spec *spec = &driver->channels[index % driver->channel_count];
        struct channel *channel = &link->channels[index];
        *channel = (struct channel){.spec = spec, .value = VALUE_UNKNOWN, .pair = -1};
        channel->unit = (uint8_t)(index / driver->channel_count);
        channel->holds = spec->holds;
        channel->wanted = channel_safe_value(channel);
        channel->limit = channel_is_output(channel) ? (int32_t)spec->modes[0].max : 0;
        if (channel->unit == 0 || !spec->main_only)
            channels_add(&link->possible, index);
    }
    for (int index = 0; index < link->channel_count; index++) {
        const struct channel *channel = &link->channels[index];
        if (channel->spec->pair)
            join_pair(link, index);
        link_set_present(link, index, channel->unit == 0 && !channel->spec->optional);
    }
}

bool link_pair_shows(const struct link *link, int index)
{
    const struct channel *channel = &link->channels[index];
    if (channel->pair < 0)
        return true;
    if (channel->spec->pair)
        return link->channels[channel->pair].settings.mode == PAIR_OUTPUTS;
    return channel->settings.mode == PAIR_MOTOR;
}

static void relist(struct link *link, int index)
{
    bool listed = channels_have(&link->present, index) && link_pair_shows(link, index);
    if (listed == channels_have(&link->listed, index))
        return;
    if (listed)
        channels_add(&link->listed, index);
    else
        channels_remove(&link->listed, index);
    link->layout_changed = true;
    link_reset_value(link, index);
}

void link_set_present(struct link *link, int index, bool present)
{
    if (present && channels_have(&link->possible, index))
        channels_add(&link->present, index);
    else
        channels_remove(&link->present, index);
    relist(link, index);
}

void link_set_unit_present(struct link *link, int unit, bool present)
{
    for (int i = 0; i < link->driver->channel_count; i++)
        link_set_present(link, unit * link->driver->channel_count + i, present);
}

void link_rule_out(struct link *link, int index)
{
    channels_remove(&link->possible, index);
    link_set_present(link, index, false);
}

void link_set_holds(struct link *link, int index, bool holds)
{
    link->channels[index].holds = holds;
    link_reset_value(link, index);
}

bool channel_settings_equal(const struct channel_settings *a, const struct channel_settings *b)
{
    return a->mode == b->mode && a->invert == b->invert && a->threshold == b->threshold;
}

void link_configure(struct link *link, int index, struct channel_settings settings)
{
    struct channel *channel = &link->channels[index];
    if (channel_settings_equal(&channel->settings, &settings))
        return;
    channel->settings = settings;
    link->settings_serial = ++link->serial;
    if (!channel_is_output(channel)) {
        channel->serial = link->serial;
        link_reset_value(link, index);
    } else if (channel->pair >= 0 && !channel->spec->pair) {
        relist(link, index);
        relist(link, channel->pair);
        relist(link, channel->pair + 1);
    }
}
