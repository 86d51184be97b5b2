/* Changing channels' settings at run time. */
#pragma once

#include "core/device.h"

struct settings_change {
    int channel; /* an input, or the motor of a pair */
    struct channel_settings settings;
};

/* All or none. Answered once the inputs have settled. */
bool settings_apply(struct client *client, struct device *device,
                    const struct settings_change *changes, size_t count, void *token,
                    struct error *error);

/* Refuses a channel that an interlock or a run depends on. */
bool settings_check_unwatched(const struct device *device, int channel, struct error *error);

/* Puts a channel, or its pair, back as configured: an interlock was written with that in mind. */
void settings_restore(struct device *device, int channel);
