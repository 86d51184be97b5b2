#include "core/keys.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "base/duration.h"
#include "base/memory.h"
#include "base/suggest.h"
#include "base/text.h"
#include "drivers/control.h"
#include "port/rfcomm.h"

#define BLUETOOTH_TIMEOUT SEC(1)

bool setting_to_boolean(const char *key, const char *text, bool *value, struct error *error)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1", NULL};
    int found = text_find(words, text);
    *value = found % 2 == 1;
    return found >= 0 || refuse(error, ERROR_INVALID, "%s is yes or no, not \"%s\"", key, text);
}

bool setting_to_integer(const char *key, const char *text, int64_t min, int64_t max, int64_t *value,
                        struct error *error)
{
    return (text_to_integer(text, value) && *value >= min && *value <= max) ||
           refuse(error, ERROR_INVALID,
                  "%s is a whole number from %" PRId64 " to %" PRId64 ", not \"%s\"", key, min, max,
                  text);
}

bool setting_check_name(const char *what, const char *name, struct error *error)
{
    size_t length = strlen(name);
    bool valid = length > 0 && length < NAME_SIZE && name[0] != '-';
    for (size_t i = 0; valid && i < length; i++)
        valid = isalnum((unsigned char)name[i]) || name[i] == '_' || name[i] == '-';
    return valid ||
           refuse(
               error, ERROR_INVALID,
               "\"%.60s\" cannot name %s: use 1 to %d of A-Z, a-z, 0-9, _ and -, with no - first",
               name, what, NAME_SIZE - 1);
}

static bool to_duration(const char *key, const char *text, usec_t min, usec_t max, usec_t *value,
                        struct error *error)
{
    return duration_parse(text, value, error) &&
           ((*value >= min && *value <= max) ||
            refuse(error, ERROR_INVALID, "%s is from %s to %s, not %s", key,
                   duration_format(min).text, duration_format(max).text, text));
}

static bool read_driver(struct device_config *config, const char *text, struct error *error)
{
    config->driver = driver_named(text);
    if (config->driver) {
        config->link = link_default_settings(config->driver);
        config->ttl = config->driver->ttl;
        return true;
    }
    char known[128] = "";
    for (const struct driver *const *driver = drivers; *driver; driver++)
        text_list_add(known, sizeof known, (*driver)->name);
    return refuse(error, ERROR_INVALID, "there is no driver \"%s\"; there are %s", text, known);
}

static void set_bluetooth(struct device_config *config, bool bluetooth)
{
    config->link.bluetooth = bluetooth;
    config->link.timeout =
        bluetooth ? BLUETOOTH_TIMEOUT : link_default_settings(config->driver).timeout;
}

static bool read_port(struct device_config *config, const char *text, struct error *error)
{
    size_t prefix = strlen(BLUETOOTH_PREFIX);
    uint8_t address[BLUETOOTH_ADDRESS_SIZE];
    if (!text[0] || strlen(text) >= sizeof config->port)
        return refuse(error, ERROR_INVALID,
                      "port is a path of at most %d bytes, auto, or bluetooth:ADDRESS",
                      PORT_SIZE - 1);
    text_copy(config->port, sizeof config->port, strcasecmp(text, PORT_AUTO) ? text : PORT_AUTO);
    if (device_config_is_auto(config) && !usb_kind_of(config->driver->name))
        return refuse(error, ERROR_INVALID,
                      "a %s has no USB id to be found by: give its port's path (see "
                      "/dev/serial/by-id)",
                      config->driver->product);
    set_bluetooth(config, port_is_bluetooth(text));
    if (strncasecmp(text, BLUETOOTH_PREFIX, prefix) != 0)
        return true;
    for (size_t i = 0; text[i]; i++)
        config->port[i] = (char)(i < prefix ? tolower : toupper)((unsigned char)text[i]);
    return rfcomm_parse_address(text + prefix, address) ||
           refuse(error, ERROR_INVALID, "\"%s\" is not a Bluetooth address like 00:13:7B:53:10:E7",
                  text + prefix);
}

static bool read_bluetooth(struct device_config *config, const char *text, struct error *error)
{
    bool bluetooth;
    if (!setting_to_boolean("bluetooth", text, &bluetooth, error))
        return false;
    if (!bluetooth && config->link.bluetooth)
        return refuse(error, ERROR_INVALID, "%s is a Bluetooth port", config->port);
    set_bluetooth(config, bluetooth);
    return true;
}

static bool read_match(struct device_config *config, const char *text, struct error *error)
{
    text_copy(config->link.match, sizeof config->link.match, text);
    return (text[0] && strlen(text) < sizeof config->link.match) ||
           refuse(error, ERROR_INVALID, "match is a name or a serial number of 1 to %d bytes",
                  LINK_NAME_SIZE - 1);
}

static bool read_period(struct device_config *config, const char *text, struct error *error)
{
    return to_duration("period", text, MSEC(1), SEC(1), &config->link.period, error);
}

static bool read_timeout(struct device_config *config, const char *text, struct error *error)
{
    return to_duration("timeout", text, MSEC(10), SEC(600), &config->link.timeout, error);
}

static bool read_ttl(struct device_config *config, const char *text, struct error *error)
{
    config->ttl = 0;
    return strcasecmp(text, "off") == 0 ||
           to_duration("ttl, unless off,", text, MSEC(10), SEC(3600), &config->ttl, error);
}

/* In the order in which they are read: the earlier ones set defaults for the later. */
static const struct device_key {
    const char *name;
    bool (*read)(struct device_config *config, const char *text, struct error *error);
    bool required;
} device_keys[] = {
    {"driver", read_driver, true},
    {"port", read_port, true},
    {"bluetooth", read_bluetooth},
    {"match", read_match},
    {"period", read_period},
    {"timeout", read_timeout},
    {"ttl", read_ttl},
};

static bool read_option(const struct driver_option *option, const char *text, int64_t *value,
                        struct error *error)
{
    bool yes = false;
    char known[128] = "";
    switch (option->type) {
    case OPTION_BOOLEAN:
        if (!setting_to_boolean(option->name, text, &yes, error))
            return false;
        *value = yes;
        return true;
    case OPTION_INTEGER:
        return setting_to_integer(option->name, text, option->min, option->max, value, error);
    case OPTION_DURATION:
        return to_duration(option->name, text, option->min, option->max, value, error);
    default:
        for (const char *const *choice = option->choices; *choice; choice++)
            text_list_add(known, sizeof known, *choice);
        *value = text_find(option->choices, text);
        return *value >= 0 || refuse(error, ERROR_INVALID, "%s is one of %s; not \"%s\"",
                                     option->name, known, text);
    }
}

/* Reads a key of the driver's own, and refuses one that nobody knows. */
static bool read_other(struct device_config *config, const struct setting *setting,
                       struct error *error)
{
    const struct driver_option *options = config->driver->options;
    struct suggestion suggestion = {.typed = setting->key};
    char known[200] = "";
    for (size_t i = 0; i < COUNT_OF(device_keys); i++) {
        if (strcasecmp(device_keys[i].name, setting->key) == 0)
            return true;
        suggestion_offer(&suggestion, device_keys[i].name);
        text_list_add(known, sizeof known, device_keys[i].name);
    }
    for (size_t i = 0; options && options[i].name; i++) {
        if (strcasecmp(options[i].name, setting->key) == 0)
            return read_option(&options[i], setting->value, &config->link.options[i], error);
        suggestion_offer(&suggestion, options[i].name);
        text_list_add(known, sizeof known, options[i].name);
    }
    return refuse(error, ERROR_INVALID,
                  "a %s device has no key \"%s\"%s; it has %s, and CHANNEL.SETTING",
                  config->driver->name, setting->key, suggestion_hint(&suggestion), known);
}

/* A required key that is missing has most likely been misspelt: that line is the one to show. */
static bool refuse_missing(const char *key, const struct setting *settings, size_t count,
                           const struct setting **culprit, struct error *error)
{
    for (size_t i = 0; i < count; i++) {
        *culprit = &settings[i];
        struct suggestion suggestion = {.typed = (*culprit)->key};
        suggestion_offer(&suggestion, key);
        if (suggestion.nearest[0] && suggestion.distance <= 2)
            return refuse(error, ERROR_INVALID, "there is no key \"%s\"%s", (*culprit)->key,
                          suggestion_hint(&suggestion));
    }
    *culprit = NULL;
    return refuse(error, ERROR_INVALID, "this device needs a line \"%s = ...\"", key);
}

static bool read_key(struct device_config *config, const struct device_key *key,
                     const struct setting *settings, size_t count, const struct setting **culprit,
                     struct error *error)
{
    for (size_t i = 0; i < count; i++) {
        *culprit = &settings[i];
        if (strcasecmp((*culprit)->key, key->name) == 0)
            return key->read(config, (*culprit)->value, error);
    }
    return !key->required || refuse_missing(key->name, settings, count, culprit, error);
}

bool device_config_read(struct device_config *config, const struct setting *settings, size_t count,
                        const struct setting **culprit, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(device_keys); i++) {
        if (!read_key(config, &device_keys[i], settings, count, culprit, error))
            return false;
    }
    for (*culprit = settings; *culprit < settings + count; ++*culprit) {
        if (!strchr((*culprit)->key, '.') && !read_other(config, *culprit, error))
            return false;
    }
    *culprit = NULL;
    struct link *link = device_config_link(config, error);
    bool read = link && channel_keys_read(config, link, settings, count, culprit, error);
    link_destroy(link);
    return read;
}

static void write_option(const struct driver_option *option, int64_t value, setting_visitor *visit,
                         void *context)
{
    char number[24];
    text_format(number, sizeof number, "%" PRId64, value);
    if (option->type == OPTION_BOOLEAN)
        visit(context, option->name, value ? "yes" : "no");
    else if (option->type == OPTION_DURATION)
        visit(context, option->name, duration_format(value).text);
    else
        visit(context, option->name,
              option->type == OPTION_CHOICE ? option->choices[value] : number);
}

void device_config_write(const struct device_config *config, setting_visitor *visit, void *context)
{
    const struct driver_option *options = config->driver->options;
    visit(context, "driver", config->driver->name);
    visit(context, "port", config->port);
    if (config->link.bluetooth)
        visit(context, "bluetooth", "yes");
    if (config->link.match[0])
        visit(context, "match", config->link.match);
    visit(context, "period", duration_format(config->link.period).text);
    visit(context, "timeout", duration_format(config->link.timeout).text);
    visit(context, "ttl", config->ttl ? duration_format(config->ttl).text : "off");
    for (size_t i = 0; options && options[i].name; i++)
        write_option(&options[i], config->link.options[i], visit, context);
    channel_keys_write(config, visit, context);
}
