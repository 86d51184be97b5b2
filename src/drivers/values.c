/* What a link's channels hold: readings and how long they last, commands and their confirmation. */
#include "drivers/control.h"

static void serve(struct link *link, int index, int64_t value)
{
    struct channel *channel = &link->channels[index];
    if (channel->value != value) {
        channel->value = value;
        channels_add(&link->changed, index);
    }
}

void link_reset_value(struct link *link, int index)
{
    struct channel *channel = &link->channels[index];
    bool output = channel_is_output(channel);
    bool served = link->state == LINK_ONLINE && channels_have(&link->listed, index);
    channel->wanted = channel_safe_value(channel);
    channels_remove(&link->stopping, index);
    serve(link, index, output && served ? channel->wanted : VALUE_UNKNOWN);
}

void link_reset_values(struct link *link)
{
    for (int index = 0; index < link->channel_count; index++)
        link_reset_value(link, index);
    link->next_expiry = NEVER;
}

static int64_t in_mode(const struct channel *channel, int64_t value)
{
    const struct mode *mode = channel_mode(channel);
    value = value > mode->max ? mode->max : value < mode->min ? mode->min : value;
    if (!channel->settings.invert || !mode->invertible)
        return value;
    if (mode->min < 0)
        return -value > mode->max ? mode->max : -value;
    return mode->max == 1 ? !value : value;
}

static void publish_standing(struct link *link, int index, int64_t value)
{
    const struct channel *channel = &link->channels[index];
    if (channel->wanted == VALUE_UNKNOWN && !channels_have(&link->stopping, index))
        serve(link, index, channel->settings.invert && value != VALUE_UNKNOWN ? -value : value);
}

static usec_t expiry_of(const struct link *link, int index)
{
    usec_t expires = link->channels[index].expires;
    if (link->critical_life >= link->reading_life || !channels_have(&link->critical, index))
        return expires;
    return expires - link->reading_life + link->critical_life;
}

void link_publish(struct link *link, int index, int64_t value)
{
    link_publish_dated(link, index, value, link->asked_at);
}

void link_publish_dated(struct link *link, int index, int64_t value, usec_t asked_at)
{
    struct channel *channel = &link->channels[index];
    if (link->state != LINK_ONLINE || !channels_have(&link->listed, index))
        return;
    if (channel_is_output(channel)) {
        publish_standing(link, index, value);
        return;
    }
    /* Dated from the request: after a stall of ours, a reply may have lain unread for long. */
    channel->expires = asked_at + link->reading_life;
    usec_t expires = expiry_of(link, index);
    if (value == VALUE_UNKNOWN || channel->serial > link->settled || expires <= link->now) {
        serve(link, index, VALUE_UNKNOWN);
        return;
    }
    link->next_expiry = earlier(link->next_expiry, expires);
    serve(link, index, in_mode(channel, value));
}

/* Looks half a life early, so that readings which are being renewed never need a wake-up. */
void link_expire_readings(struct link *link)
{
    if (link->now < link->next_expiry - link->reading_life / 2)
        return;
    link->next_expiry = NEVER;
    CHANNELS_FOREACH(index, &link->listed) {
        const struct channel *channel = &link->channels[index];
        if (channel_is_output(channel) || channel->value == VALUE_UNKNOWN)
            continue;
        usec_t expires = expiry_of(link, index);
        if (expires <= link->now)
            serve(link, index, VALUE_UNKNOWN);
        else
            link->next_expiry = earlier(link->next_expiry, expires);
    }
}

void link_set_critical(struct link *link, const struct channel_set *inputs)
{
    link->critical = *inputs;
    link->next_expiry = link->now;
    link_expire_readings(link);
}

void link_settle(struct link *link, uint64_t settings_serial)
{
    if (settings_serial > link->settled)
        link->settled = settings_serial;
}

void link_repeat_stop(struct link *link, int index)
{
    link->stop_serial = link->channels[index].serial = ++link->serial;
    channels_add(&link->stopping, index);
}

void link_command(struct link *link, int index, int64_t value)
{
    struct channel *channel = &link->channels[index];
    if (channel->wanted == value)
        return;
    channel->wanted = value;
    if (value == channel_safe_value(channel)) {
        link_repeat_stop(link, index);
    } else {
        channel->serial = ++link->serial;
        channels_remove(&link->stopping, index);
        serve(link, index, value);
    }
}

int64_t link_output(const struct link *link, int index)
{
    const struct channel *channel = &link->channels[index];
    bool flips = channel->settings.invert && channel->wanted != VALUE_UNKNOWN;
    return flips ? -channel->wanted : channel->wanted;
}

void link_pair_levels(const struct link *link, int motor, int levels[2])
{
    const struct channel *channel = &link->channels[motor];
    if (channel->settings.mode == PAIR_OUTPUTS) {
        levels[0] = (int)link_output(link, channel->pair);
        levels[1] = (int)link_output(link, channel->pair + 1);
        return;
    }
    int speed = (int)link_output(link, motor);
    levels[0] = speed > 0 ? speed : 0;
    levels[1] = speed < 0 ? -speed : 0;
}

bool link_confirmed_since(const struct link *link, int index, uint64_t serial)
{
    const struct channel *channel = &link->channels[index];
    uint64_t needed = channel->serial < serial ? channel->serial : serial;
    return link->confirmed >= needed || channel->confirmed >= needed;
}

bool link_output_confirmed(const struct link *link, int index)
{
    return link_confirmed_since(link, index, link->serial);
}

bool link_outputs_confirmed(const struct link *link)
{
    CHANNELS_FOREACH(index, &link->present) {
        if (channel_is_output(&link->channels[index]) && !link_output_confirmed(link, index))
            return false;
    }
    return true;
}

static void serve_confirmed_stops(struct link *link)
{
    CHANNELS_FOREACH(index, &link->stopping) {
        if (link_output_confirmed(link, index))
            link_reset_value(link, index);
    }
}

void link_confirm(struct link *link, const struct exchange *exchange)
{
    if (exchange->serial > link->confirmed) {
        link->confirmed = exchange->serial;
        serve_confirmed_stops(link);
    }
}

void link_confirm_channel(struct link *link, const struct exchange *exchange, int index)
{
    link->channels[index].confirmed = exchange->serial;
    serve_confirmed_stops(link);
}
