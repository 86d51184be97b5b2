/* Interlocks: outputs that are blocked while a condition is true or unknown, whoever asks. */
#pragma once

#include "core/device.h"

struct interlock {
    char name[NAME_SIZE];
    struct condition when;
    struct condition *blocks; /* values of an output, or with WHOLE_DEVICE all of a device's */
    size_t block_count;
    bool blocks_all;
    bool estop;
};

/* `devices` runs parallel to config->devices. Live values are held to the new interlocks. */
void interlocks_install(struct hub *hub, const struct hub_config *config,
                        struct device *const *devices);
void interlocks_clear(struct hub *hub);

/* Acts on the interlocks that read `source`: ends leases, and engages the emergency stop. */
void interlocks_enforce(struct hub *hub, const struct device *source);

/* Refuses a value that is blocked now. A safe value is never asked about. */
bool interlocks_check(const struct device *device, struct assignment value, struct error *error);
/* Refuses while one would engage the emergency stop again. */
bool interlocks_check_clear(const struct hub *hub, struct error *error);

/* The first that reads or can block this device, or NULL. */
const struct interlock *interlock_on(const struct device *device);
bool interlocks_name_output(const struct device *device, int channel);
struct channel_set interlocks_inputs(const struct device *device);
