#include "daemon/config.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/suggest.h"
#include "base/text.h"

enum section_kind { SECTION_FTD, SECTION_DEVICE, SECTION_INTERLOCK };
static const char *const section_kinds[] = {"ftd", "device", "interlock", NULL};

enum { KEY_AUTODETECT, KEY_REALTIME };
static const char *const daemon_keys[] = {"autodetect", "realtime", NULL};

int config_find_key(const struct section *section, const struct setting *setting,
                    const char *const *keys, struct error *error)
{
    int found = text_find(keys, setting->key);
    if (found >= 0)
        return found;
    struct suggestion suggestion = {.typed = setting->key};
    char known[128] = "";
    for (; *keys; keys++) {
        suggestion_offer(&suggestion, *keys);
        text_list_add(known, sizeof known, *keys);
    }
    error_set(error, ERROR_INVALID, "[%s] has no key \"%s\"%s; it has %s", section->kind,
              setting->key, suggestion_hint(&suggestion), known);
    return -1;
}

static bool read_daemon_key(struct config *config, const struct section *section,
                            const struct setting *setting, struct error *error)
{
    int64_t priority = 0;
    switch (config_find_key(section, setting, daemon_keys, error)) {
    case KEY_AUTODETECT:
        return setting_to_boolean("autodetect", setting->value, &config->autodetect, error);
    case KEY_REALTIME:
        if (strcasecmp(setting->value, "off") != 0 &&
            !setting_to_integer("realtime, unless off,", setting->value, 1, 99, &priority, error))
            return false;
        config->realtime = (int)priority;
        return true;
    default:
        return false;
    }
}

static bool read_daemon(struct config *config, const struct section *section, struct error *error)
{
    for (size_t i = 0; i < section->count; i++) {
        if (!read_daemon_key(config, section, &section->settings[i], error))
            return section_blame(section, &section->settings[i], error);
    }
    return true;
}

/* `real` holds each port with its links followed, so that two names for one are seen as one. */
static bool check_apart(const struct device_config *device, const struct device_config *other,
                        const char *real, const char *other_real, struct error *error)
{
    if (!device_config_is_auto(device) || !device_config_is_auto(other))
        return strcmp(real, other_real) != 0 ||
               refuse(error, ERROR_INVALID, "%s is already the port of %s: a port has one device",
                      device->port, other->name);
    const char *match = device->link.match;
    const char *other_match = other->link.match;
    return device->driver != other->driver ||
           (match[0] && other_match[0] && strcasecmp(match, other_match) != 0) ||
           refuse(error, ERROR_INVALID,
                  "%s and %s could take each other's controller: give each a match of its own",
                  other->name, device->name);
}

static const struct setting *port_setting(const struct section *section)
{
    for (size_t i = 0; i < section->count; i++) {
        if (strcasecmp(section->settings[i].key, "port") == 0)
            return &section->settings[i];
    }
    return NULL;
}

static bool read_device(struct hub_config *hub, const struct section *section, char **real_ports,
                        struct error *error)
{
    size_t index = hub->device_count;
    if (index == MAX_DEVICES) {
        error_set(error, ERROR_INVALID, "there are over %d devices", MAX_DEVICES);
        return section_blame(section, NULL, error);
    }
    hub->devices = must_resize(hub->devices, ++hub->device_count, sizeof *hub->devices);
    struct device_config *device = &hub->devices[index];
    const struct setting *culprit;
    *device = (struct device_config){0};
    text_copy(device->name, sizeof device->name, section->name);
    if (!device_config_read(device, section->settings, section->count, &culprit, error))
        return section_blame(section, culprit, error);

    char *real = device_config_is_auto(device) ? NULL : realpath(device->port, NULL);
    real_ports[index] = real ? real : must_copy(device->port);
    for (size_t i = 0; i < index; i++) {
        if (!check_apart(device, &hub->devices[i], real_ports[index], real_ports[i], error))
            return section_blame(section, port_setting(section), error);
    }
    return true;
}

static bool check_header(const struct sections *sections, const struct section *section,
                         struct error *error)
{
    int kind = text_find(section_kinds, section->kind);
    if (kind < 0 || (kind == SECTION_FTD) != !section->name[0])
        return refuse(error, ERROR_INVALID,
                      "a section is [ftd], [device NAME] or [interlock NAME], not [%s%s%s]",
                      section->kind, section->name[0] ? " " : "", section->name);
    if (kind != SECTION_FTD &&
        !setting_check_name(kind == SECTION_DEVICE ? "a device" : "an interlock", section->name,
                            error))
        return false;
    if (kind == SECTION_DEVICE && strcasecmp(section->name, "all") == 0)
        return refuse(error, ERROR_INVALID,
                      "\"all\" cannot name a device: to an interlock it is all");
    for (const struct section *other = sections->items; other < section; other++) {
        if (!strcasecmp(other->kind, section->kind) && !strcasecmp(other->name, section->name))
            return refuse(error, ERROR_INVALID, "there is already a section [%s%s%s]", other->kind,
                          other->name[0] ? " " : "", other->name);
    }
    return true;
}

static bool read_all_but_interlocks(struct config *config, const struct sections *sections,
                                    char **real_ports, struct error *error)
{
    for (size_t i = 0; i < sections->count; i++) {
        const struct section *section = &sections->items[i];
        int kind = text_find(section_kinds, section->kind);
        if (!check_header(sections, section, error))
            return section_blame(section, NULL, error);
        if ((kind == SECTION_FTD && !read_daemon(config, section, error)) ||
            (kind == SECTION_DEVICE && !read_device(&config->hub, section, real_ports, error)))
            return false;
    }
    return true;
}

bool config_read(struct config *config, const struct sections *sections, struct error *error)
{
    char *real_ports[MAX_DEVICES] = {0};
    bool read = read_all_but_interlocks(config, sections, real_ports, error);
    for (size_t i = 0; i < MAX_DEVICES; i++)
        free(real_ports[i]);
    for (size_t i = 0; read && i < sections->count; i++) {
        if (text_find(section_kinds, sections->items[i].kind) == SECTION_INTERLOCK)
            read = config_read_interlock(&config->hub, &sections->items[i], error);
    }
    return read;
}

void config_finish(struct config *config)
{
    hub_config_finish(&config->hub);
}

static void print_setting(void *stream, const char *key, const char *value)
{
    bool bare =
        !strchr(" \"'", value[0]) && !strpbrk(value, "#;") && value[strlen(value) - 1] != ' ';
    const char *quote = bare ? "" : strchr(value, '"') ? "'" : "\"";
    fprintf(stream, "%s = %s%s%s\n", key, quote, value, quote);
}

void config_print(const struct config *config, FILE *stream)
{
    const struct hub_config *hub = &config->hub;
    fprintf(stream, "[ftd]\nautodetect = %s\n", config->autodetect ? "yes" : "no");
    if (config->realtime)
        fprintf(stream, "realtime = %d\n", config->realtime);
    else
        fputs("realtime = off\n", stream);
    for (size_t i = 0; i < hub->device_count; i++) {
        fprintf(stream, "\n[device %s]\n", hub->devices[i].name);
        device_config_write(&hub->devices[i], print_setting, stream);
    }
    for (size_t i = 0; i < hub->interlock_count; i++)
        config_print_interlock(hub, &hub->interlocks[i], stream);
}
