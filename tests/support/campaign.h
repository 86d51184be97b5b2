/*
 * A seeded campaign of faults against a driver, in virtual time and across the wrap of 32-bit
 * clocks. Each episode changes commands and inputs at random, and injects one fault or a burst:
 * lost, extra, changed, doubled or late bytes either way, silence, or a reset. The test fails if
 *
 * - the device is not online, with true readings and outputs, 2 s after the last fault;
 * - the driver sends a value that is not the present command;
 * - a wrong reading is served, or an output takes a value that nobody asked for, after a kind of
 *   fault that is not declared invisible. Those that are, are counted and printed.
 *
 * $FTD_FAULTS overrides the number of faults, and $FTD_SEED the seed. Link with $(RIG_LIBS).
 */
#pragma once

#include "support/random.h"
#include "support/rig.h"

/* A list of these ends with one that has no channel. */
struct campaign_value {
    const char *channel;
    int low, high;        /* of what is commanded, or set on the model */
    const char *property; /* the model's; NULL if it has the channel's name */
    int step;             /* if not 0, only `low` plus multiples of this are used */
    /* Optional: the reading for a value of the property, or the property for a command. */
    int64_t (*convert)(int64_t value);
};

/* Sets of faults. */
#define DAMAGED_REPLY(kind) (1U << (kind))
#define DAMAGED_REQUEST(kind) (1U << 16 << (kind))
/* Two or more at once, which can cancel out. Without this, a burst is judged by its members. */
#define ANY_BURST (1U << 15)

struct campaign {
    const char *driver, *driver_options, *model, *model_options; /* as for rig_create() */
    const struct campaign_value *outputs;                        /* whose safe value is 0 */
    const struct campaign_value *inputs;
    int faults; /* 0 for 100,000 */
    int reach;  /* faults hit one of the next this many bytes: about two of the longest frame */

    /* Whether each output that the frame carries is 0 or as in `commands`, in `outputs`' order. */
    bool (*frame_is_asked_for)(const struct rig_frame *frame, const int64_t *commands);
    /* FAULT_LOSE, _EXTRA, _FLIP, _DOUBLE and _LATE that the protocol cannot see. */
    unsigned may_misread, may_misdrive;

    /* Optional. Frames are forgotten after each episode. */
    void (*after_step)(struct rig *rig);
    void (*before_episode)(struct rig *rig, struct random *random); /* while online */
    void (*after_episode)(struct rig *rig, unsigned faults);
    void *context; /* for these hooks */
};

void campaign_run(const struct campaign *campaign);
void *campaign_context(const struct rig *rig);
