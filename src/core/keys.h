/* A device's configuration as KEY = VALUE text, to and from one table of keys. */
#pragma once

#include "core/config.h"

struct setting {
    char *key, *value;
    int line;
};

/*
 * Fills in all of `config` but its name from settings in any order. On failure `*culprit` is the
 * setting at fault, or NULL if the fault is of the whole. Either way the caller frees `channels`.
 */
bool device_config_read(struct device_config *config, const struct setting *settings, size_t count,
                        const struct setting **culprit, struct error *error);

/* Gives every effective setting, such that reading them gives the same configuration. */
typedef void setting_visitor(void *context, const char *key, const char *value);
void device_config_write(const struct device_config *config, setting_visitor *visit, void *context);

/* Values that other sections take too. `key` is for the message. */
bool setting_to_boolean(const char *key, const char *text, bool *value, struct error *error);
bool setting_to_integer(const char *key, const char *text, int64_t min, int64_t max, int64_t *value,
                        struct error *error);
/* For devices, aliases and interlocks. Such a name needs no quoting in a shell, JSON or CSV. */
bool setting_check_name(const char *what, const char *name, struct error *error);
/* Like link_find_shown(), with the cure in the configuration's terms. */
int setting_find_channel(const struct link *link, const char *name, struct error *error);

/* The half of the above that deals with keys like M1.limit. */
bool channel_keys_read(struct device_config *config, struct link *link,
                       const struct setting *settings, size_t count, const struct setting **culprit,
                       struct error *error);
void channel_keys_write(const struct device_config *config, setting_visitor *visit, void *context);
