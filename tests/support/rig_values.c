/* The rig's options and values, by name, at both ends of the wire. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/duration.h"
#include "base/memory.h"
#include "base/text.h"
#include "drivers/lookup.h"
#include "support/rig.h"

struct setting {
    char key[64], value[256];
};

/* Takes the first of "KEY=VALUE,..."; false when none is left. */
static bool take_setting(const char **list, struct setting *setting)
{
    if (*list)
        *list += strspn(*list, ", ");
    if (!*list || !**list)
        return false;
    int length = (int)strcspn(*list, ",");
    int key = (int)strcspn(*list, "=");
    RIG_REQUIRE(key < length, "not KEY=VALUE: %s", *list);
    text_format(setting->key, sizeof setting->key, "%.*s", key, *list);
    text_format(setting->value, sizeof setting->value, "%.*s", length - key - 1, *list + key + 1);
    *list += length;
    return true;
}

static int64_t parse_value(const struct setting *setting, enum option_type type,
                           const char *const *choices)
{
    struct error error;
    int64_t value = -1;
    bool good;
    if (type == OPTION_INTEGER) {
        good = text_to_integer(setting->value, &value);
    } else if (type == OPTION_DURATION) {
        good = duration_parse(setting->value, &value, &error);
    } else if (type == OPTION_CHOICE) {
        value = text_find(choices, setting->value);
        good = value >= 0;
    } else {
        int place = text_find(CHOICES("no", "yes", "false", "true", "0", "1"), setting->value);
        value = place % 2;
        good = place >= 0;
    }
    RIG_REQUIRE(good, "%s cannot be %s", setting->key, setting->value);
    return value;
}

static void set_driver_option(const struct driver *driver, struct link_settings *settings,
                              const struct setting *setting)
{
    for (int i = 0; driver->options && driver->options[i].name; i++) {
        const struct driver_option *option = &driver->options[i];
        if (strcmp(option->name, setting->key) == 0) {
            settings->options[i] = parse_value(setting, option->type, option->choices);
            return;
        }
    }
    if (strcmp(setting->key, "period") == 0)
        settings->period = parse_value(setting, OPTION_DURATION, NULL);
    else if (strcmp(setting->key, "timeout") == 0)
        settings->timeout = parse_value(setting, OPTION_DURATION, NULL);
    else if (strcmp(setting->key, "bluetooth") == 0)
        settings->bluetooth = parse_value(setting, OPTION_BOOLEAN, NULL);
    else if (strcmp(setting->key, "match") == 0)
        text_copy(settings->match, sizeof settings->match, setting->value);
    else
        ck_abort_msg("%s has no option %s", driver->name, setting->key);
}

static void configure_channel(struct link *link, struct setting *setting)
{
    struct error error;
    char *key = strrchr(setting->key, '.');
    RIG_REQUIRE(key, "not CHANNEL.KEY: %s", setting->key);
    *key++ = '\0';
    int index = link_find_possible(link, setting->key, &error);
    RIG_REQUIRE(index >= 0, "%s", error.message);
    struct channel_settings settings = link->channels[index].settings;
    if (strcmp(key, "mode") == 0) {
        int mode = channel_find_mode(&link->channels[index], setting->value, &error);
        RIG_REQUIRE(mode >= 0, "%s", error.message);
        settings.mode = (uint8_t)mode;
    } else if (strcmp(key, "invert") == 0) {
        settings.invert = parse_value(setting, OPTION_BOOLEAN, NULL);
    } else {
        RIG_REQUIRE(strcmp(key, "threshold") == 0, "a channel has no setting %s", key);
        settings.threshold = (int32_t)parse_value(setting, OPTION_INTEGER, NULL);
    }
    link_configure(link, index, settings);
}

struct link *rig_make_link(const char *driver_name, const char *options, struct error *error)
{
    const struct driver *driver = driver_named(driver_name);
    RIG_REQUIRE(driver, "there is no driver %s", driver_name);
    struct link_settings settings = link_default_settings(driver);
    struct setting setting;
    for (const char *rest = options; take_setting(&rest, &setting);) {
        if (!strchr(setting.key, '.'))
            set_driver_option(driver, &settings, &setting);
    }
    struct link *link = link_create(driver, &settings, driver->name, error);
    for (const char *rest = options; link && take_setting(&rest, &setting);) {
        if (strchr(setting.key, '.'))
            configure_channel(link, &setting);
    }
    return link;
}

void rig_configure(struct rig *rig, const char *settings)
{
    for (struct setting setting; take_setting(&settings, &setting);)
        configure_channel(rig->link, &setting);
    rig_touch(rig);
}

int rig_channel(const struct rig *rig, const char *name)
{
    struct error error;
    int index = link_find_possible(rig->link, name, &error);
    RIG_REQUIRE(index >= 0, "%s", error.message);
    return index;
}

int64_t rig_read(const struct rig *rig, const char *channel)
{
    return rig->link->channels[rig_channel(rig, channel)].value;
}

void rig_command(struct rig *rig, const char *channel, int64_t value)
{
    struct error error;
    RIG_REQUIRE(rig->link->state == LINK_ONLINE, "%s is set while not online", channel);
    int index = link_find_output(rig->link, channel, &error);
    RIG_REQUIRE(index >= 0, "%s", error.message);
    link_command(rig->link, index, value);
    rig_touch(rig);
}

void rig_make_safe(struct rig *rig)
{
    struct link *link = rig->link;
    for (int i = 0; link->state == LINK_ONLINE && i < link->channel_count; i++) {
        const struct channel *channel = &link->channels[i];
        if (channel_is_output(channel) && channel->wanted != channel_safe_value(channel))
            link_command(link, i, channel_safe_value(channel));
    }
}

static struct slot fresh_slot(struct rig *rig, const char *name, bool text)
{
    struct error error;
    struct slot slot;
    unit_refresh(rig->unit, rig_now(rig));
    RIG_REQUIRE(unit_find(rig->unit, name, &slot, &error), "%s", error.message);
    RIG_REQUIRE((slot.property->type == PROPERTY_TEXT) == text, "%s is of another type", name);
    return slot;
}

int64_t rig_sim_get(struct rig *rig, const char *name)
{
    struct slot slot = fresh_slot(rig, name, false);
    return slot_number(&slot);
}

const char *rig_sim_text(struct rig *rig, const char *name)
{
    return fresh_slot(rig, name, true).field;
}

void rig_sim_configure(struct rig *rig, const char *settings)
{
    struct error error;
    for (struct setting setting; take_setting(&settings, &setting);)
        RIG_REQUIRE(unit_set(rig->unit, rig_now(rig), setting.key, setting.value, &error), "%s",
                    error.message);
}

void rig_sim_set(struct rig *rig, const char *name, int64_t value)
{
    char setting[100];
    text_format(setting, sizeof setting, "%s=%" PRId64, name, value);
    rig_sim_configure(rig, setting);
}

void rig_fault(struct rig *rig, struct fault fault)
{
    struct error error;
    RIG_REQUIRE(unit_fault(rig->unit, rig_now(rig), &fault, &error), "%s", error.message);
}
