/*
 * A driver's target reads its input as a script for the stage. The first byte picks a setup; then
 * commands, calls and waits alternate with damage to the controller's true replies. When the script
 * ends so does the damage: every call must be answered, and the device be back with its motors off.
 */
#pragma once

#include "fuzz/stage.h"

/* Each list ends with NULL. */
struct repertoire {
    const char *driver;
    const char *const *setups; /* "MODEL[,KEY=VALUE...]", then a line for each key of the device */
    const char *const *calls;  /* "METHOD PARAMS", as for stage_call(); the device is implied */
    /* Optional: whether a delivery may be damaged, and what makes a damaged one look sound. */
    bool (*is_prey)(const struct delivery_bytes *delivery);
    void (*disguise)(struct delivery_bytes *delivery);
    /* Optional: runs before the script. */
    void (*prepare)(struct stage *stage);
};

void script_play(const struct repertoire *repertoire, struct input *input);
