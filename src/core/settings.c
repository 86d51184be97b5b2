#include "core/settings.h"

#include "base/text.h"
#include "core/call.h"
#include "core/interlock.h"
#include "drivers/control.h"

/* A motor and its two terminals, or an input alone. */
static struct channel_set affected_by(const struct link *link, int index)
{
    struct channel_set channels = {0};
    int terminal = link->channels[index].pair;
    channels_add(&channels, index);
    if (terminal >= 0) {
        channels_add(&channels, terminal);
        channels_add(&channels, terminal + 1);
    }
    return channels;
}

bool settings_check_unwatched(const struct device *device, int channel, struct error *error)
{
    const struct link *link = device->link;
    if (!channels_have(&link->critical, channel))
        return true;
    struct channel_set interlocked = interlocks_inputs(device);
    return refuse(error, ERROR_BUSY, "%s of %s must stay as it is, because %s depends on it",
                  channel_name(&link->channels[channel]).text, link->name,
                  channels_have(&interlocked, channel) ? "an interlock" : "a run");
}

static bool check_output_free(const struct device *device, int index, struct error *error)
{
    const struct channel *channel = &device->link->channels[index];
    const struct lease *lease = lease_of(device, index);
    char what[80];
    text_format(what, sizeof what, "%s of %s", channel_name(channel).text, device->config.name);
    if (lease && lease->owner)
        return client_refuse_busy(lease->owner, what, error);

    const char *why = NULL;
    if (channel->value != 0 && channel->value != VALUE_UNKNOWN)
        why = "is on: release it first";
    else if (channel->limit < channel->spec->modes[0].max)
        why = "has a limit in the configuration";
    else if (interlocks_name_output(device, index))
        why = "is named by an interlock";
    return !why || refuse(error, ERROR_BUSY, "The pair keeps its mode, because %s %s", what, why);
}

static bool check_change(const struct device *device, const struct settings_change *change,
                         struct error *error)
{
    const struct link *link = device->link;
    if (channel_settings_equal(&link->channels[change->channel].settings, &change->settings))
        return true;
    struct channel_set channels = affected_by(link, change->channel);
    CHANNELS_FOREACH(index, &channels) {
        if (!settings_check_unwatched(device, index, error) ||
            (channel_is_output(&link->channels[index]) && !check_output_free(device, index, error)))
            return false;
    }
    return true;
}

static void change_settings(struct device *device, int index, struct channel_settings settings)
{
    if (channel_settings_equal(&device->link->channels[index].settings, &settings))
        return;
    struct channel_set channels = affected_by(device->link, index);
    struct lease *lease, *next;
    TAILQ_FOREACH_SAFE(lease, &device->leases, entry, next) {
        if (!channels_overlap(&lease->channels, &channels))
            continue;
        if (lease->owner)
            lease_end(lease, LEASE_RELOAD);
        else
            lease_drop(lease, &channels);
    }
    link_configure(device->link, index, settings);
    trace_settings(device, index);
    device->link->layout_changed = true;
    device_touch(device);
}

bool settings_apply(struct client *client, struct device *device,
                    const struct settings_change *changes, size_t count, void *token,
                    struct error *error)
{
    if (!device_check_drivable(device, error) || !call_check_room(client, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!check_change(device, &changes[i], error))
            return false;
    }
    for (size_t i = 0; i < count; i++)
        change_settings(device, changes[i].channel, changes[i].settings);
    call_create(client, device, token)->settings_serial = device->link->settings_serial;
    return true;
}

void settings_restore(struct device *device, int channel)
{
    const struct channel *named = &device->link->channels[channel];
    int index = named->spec->pair ? named->pair : channel;
    change_settings(device, index, device_config_settings(&device->config, index));
}
