#include "drivers/lookup.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/suggest.h"
#include "base/text.h"
#include "drivers/control.h"

static int find_by_name(const struct link *link, const char *name)
{
    int unit = 0;
    if (strncasecmp(name, "ext", 3) == 0 && name[3] >= '1' && name[3] <= '9' && name[4] == '.') {
        unit = name[3] - '0';
        name += 5;
    }
    const struct driver *driver = link->driver;
    for (int i = 0; unit < driver->unit_count && i < driver->channel_count; i++) {
        if (strcasecmp(driver->channels[i].name, name) == 0)
            return unit * driver->channel_count + i;
    }
    return -1;
}

static int find_by_alias(const struct link *link, const char *name)
{
    for (int index = 0; index < link->channel_count; index++) {
        const char *alias = link->channels[index].alias;
        if (alias && strcasecmp(alias, name) == 0)
            return index;
    }
    return -1;
}

int link_find_possible(const struct link *link, const char *name, struct error *error)
{
    int index = find_by_name(link, name);
    if (index < 0)
        index = find_by_alias(link, name);
    if (index >= 0 && channels_have(&link->possible, index))
        return index;

    struct suggestion suggestion = {.typed = name};
    CHANNELS_FOREACH(other, &link->listed) {
        suggestion_offer(&suggestion, channel_name(&link->channels[other]).text);
        if (link->channels[other].alias)
            suggestion_offer(&suggestion, link->channels[other].alias);
    }
    error_set(error, ERROR_INVALID, "%s has no channel \"%.48s\"%s; ftcli describe %s lists them",
              link->name, name, suggestion_hint(&suggestion), link->name);
    return -1;
}

int link_find_shown(const struct link *link, const char *name, struct error *error)
{
    int index = link_find_possible(link, name, error);
    if (index < 0 || link_pair_shows(link, index))
        return index;
    const struct channel *channel = &link->channels[index];
    bool terminal = channel->spec->pair != NULL;
    const struct channel *motor = terminal ? &link->channels[channel->pair] : channel;
    error_set(error, ERROR_INVALID, "%s is not available while %s is %s: ftcli mode %s %s=%s",
              channel_name(channel).text, channel_name(motor).text,
              terminal ? "a motor" : "two outputs", link->name, channel_name(motor).text,
              terminal ? "outputs" : "motor");
    return -1;
}

int link_find_channel(const struct link *link, const char *name, struct error *error)
{
    int index = link_find_shown(link, name, error);
    if (index < 0 || link->state != LINK_ONLINE || channels_have(&link->present, index))
        return index;
    const struct channel *channel = &link->channels[index];
    error_set(error, ERROR_INVALID, "%s has no %s: %s", link->name, channel_name(channel).text,
              channel->unit ? "that extension is not connected" : "this unit lacks it");
    return -1;
}

int link_find_output(const struct link *link, const char *name, struct error *error)
{
    int index = link_find_channel(link, name, error);
    if (index < 0 || channel_is_output(&link->channels[index]))
        return index;
    error_set(error, ERROR_INVALID, "%s is an input, and this needs an output",
              channel_name(&link->channels[index]).text);
    return -1;
}

int channel_find_mode(const struct channel *channel, const char *name, struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    char known[128] = "";
    for (int i = 0; channel->spec->modes[i].name; i++) {
        const char *mode = channel->spec->modes[i].name;
        if (strcasecmp(mode, name) == 0)
            return i;
        suggestion_offer(&suggestion, mode);
        text_list_add(known, sizeof known, mode);
    }
    error_set(error, ERROR_INVALID, "%s has no mode \"%.48s\"%s; it has %s",
              channel_name(channel).text, name, suggestion_hint(&suggestion), known);
    return -1;
}

/* Reads a percentage with up to three decimals, as thousandths of a percent. */
static bool parse_percentage(const char *text, int64_t *thousandths)
{
    size_t whole = strspn(text, "0123456789");
    size_t fraction = text[whole] == '.' ? strspn(text + whole + 1, "0123456789") : 0;
    const char *end = text + whole + (fraction ? fraction + 1 : 0);
    if (whole == 0 || whole > 6 || fraction > 3 || strcmp(end + strspn(end, " "), "%") != 0)
        return false;
    *thousandths = strtol(text, NULL, 10);
    for (size_t i = 0; i < 3; i++)
        *thousandths = *thousandths * 10 + (i < fraction ? text[whole + 1 + i] - '0' : 0);
    return true;
}

bool channel_parse_share(const struct channel *channel, const char *text, int64_t whole,
                         int64_t *value, struct error *error)
{
    enum { ALL = 100 * 1000 };
    int64_t share;
    if (!parse_percentage(text + (*text == '-' || *text == '+'), &share))
        return refuse(
            error, ERROR_INVALID,
            "\"%.48s\" is not a value for %s: give a whole number or a share such as 50%%", text,
            channel_name(channel).text);
    if (share > ALL)
        return refuse(error, ERROR_INVALID, "%s is too much for %s: a share is at most 100%%", text,
                      channel_name(channel).text);
    *value = (share * whole + ALL / 2) / ALL * (*text == '-' ? -1 : 1);
    return true;
}

bool channel_check_value(const struct channel *channel, int64_t value, struct error *error)
{
    const struct mode *mode = channel_mode(channel);
    int64_t min = mode->min < 0 ? -channel->limit : 0;
    if (value >= min && value <= channel->limit)
        return true;
    return refuse(error, ERROR_INVALID, "%" PRId64 " is out of range: %s takes %" PRId64 " to %d%s",
                  value, channel_name(channel).text, min, channel->limit,
                  channel->limit < mode->max ? ", by its configured limit" : "");
}

bool channel_check_invert(const struct channel *channel, const struct channel_settings *settings,
                          struct error *error)
{
    const struct mode *mode = &channel->spec->modes[settings->mode];
    if (channel_is_output(channel) ? mode->min < 0 : mode->invertible)
        return true;
    return refuse(error, ERROR_INVALID, "%s cannot be inverted in mode %s",
                  channel_name(channel).text, mode->name);
}

bool channel_check_threshold(const struct channel *channel, const struct channel_settings *settings,
                             int64_t threshold, struct error *error)
{
    const struct mode *mode = &channel->spec->modes[settings->mode];
    if (mode->threshold_max == 0)
        return refuse(error, ERROR_INVALID, "%s takes no threshold in mode %s",
                      channel_name(channel).text, mode->name);
    if (threshold < 1 || threshold > mode->threshold_max)
        return refuse(error, ERROR_INVALID, "%s takes a threshold from 1 to %d in mode %s",
                      channel_name(channel).text, mode->threshold_max, mode->name);
    return true;
}
