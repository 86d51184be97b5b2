/*
 * The core in virtual time, on a toy controller that has one of everything the core knows about:
 * a pair, an output that holds, an extension, moves, pauses and a stored program.
 */
#pragma once

#include "core/call.h"
#include "core/device.h"

enum { M1, O1, O2, M2, M3, SERVO, I1, I2, C1, TOY_UNIT_SIZE, TOY_CHANNELS = 2 * TOY_UNIT_SIZE };
enum { TOY_MOVE = JOB_FIRST_OWN_KIND, TOY_SHELL, TOY_START, TOY_STOP };
enum { TOYS = 3 };

#define TOY_ROUND_TRIP MSEC(2)
#define TOY_JOB_TIME MSEC(40)

/* Both request and reply. */
struct toy_frame {
    int64_t values[TOY_CHANNELS];
    bool extension;
};

struct toy {
    int64_t inputs[TOY_CHANNELS];
    int64_t outputs[TOY_CHANNELS]; /* as last told */
    bool extension, silent, unplugged;
    int frames, opens;
    usec_t reply_at;
    struct device *holder; /* of its port */
};

struct toy_world {
    struct hub *hub;
    usec_t now;
    struct toy toys[TOYS]; /* on the ports "0", "1" and "2" */
    struct device *porting[4 * TOYS];
    size_t porting_count; /* devices whose port is opening or closing */
    bool storing, stored_estop;
    /* Optional: sees each frame before the controller does. */
    void (*on_frame)(struct toy_world *world, struct device *device, const struct toy_frame *frame);
};

/* M2 and M3 are tied. */
extern const struct driver toy_driver;

void toy_world_init(struct toy_world *world);
void toy_world_finish(struct toy_world *world);
/* Goes to the next thing that happens, or to `limit`; then it is false. */
bool toy_world_step(struct toy_world *world, usec_t limit);
void toy_world_run(struct toy_world *world, usec_t duration);
void toy_unplug(struct toy_world *world, int toy);

/* Named "a", "b" or "c". */
struct device_config toy_config(int toy);
int toy_of(const struct device *device);
struct device *toy_device(const struct toy_world *world, int toy);
struct job *toy_job(int kind);
