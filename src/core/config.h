/* What the core is to run, already checked. Channels are indexes into the driver's table. */
#pragma once

#include "core/condition.h"
#include "drivers/link.h"

#define PORT_AUTO "auto"

enum { NAME_SIZE = 33, PORT_SIZE = 256, MAX_DEVICES = 256 };

struct channel_config {
    int channel;
    struct channel_settings settings;
    int32_t limit;
    char alias[NAME_SIZE];
};

struct device_config {
    char name[NAME_SIZE];
    char port[PORT_SIZE];
    const struct driver *driver;
    struct link_settings link;
    usec_t ttl;                      /* 0 for none */
    struct channel_config *channels; /* those that the configuration mentions, by rising index */
    size_t channel_count;
};

enum { WHOLE_DEVICE = -1 };

struct term {
    size_t device; /* an index into hub_config.devices */
    int channel;   /* or WHOLE_DEVICE */
    struct comparison comparison;
};

struct interlock_config {
    char name[NAME_SIZE];
    struct term when;
    struct term *blocks;
    size_t block_count;
    bool blocks_all;
    bool estop;
};

struct hub_config {
    struct device_config *devices;
    size_t device_count;
    struct interlock_config *interlocks;
    size_t interlock_count;
};

void hub_config_finish(struct hub_config *config);

/* Whether its port has to be found. */
bool device_config_is_auto(const struct device_config *config);
void device_config_copy(struct device_config *to, const struct device_config *from);
bool device_config_equal(const struct device_config *a, const struct device_config *b);
/* A link with these settings, which borrows the name and the aliases; or NULL with an error. */
struct link *device_config_link(const struct device_config *config, struct error *error);
/* The configured settings of a channel, which are the defaults if it is not mentioned. */
struct channel_settings device_config_settings(const struct device_config *config, int channel);
