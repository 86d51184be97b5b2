/*
 * A device's last frames each way, and what happened between them. Every byte is kept as it came,
 * so that a saved trace can be played to a driver again.
 */
#pragma once

#include <stddef.h>

#include "base/clock.h"
#include "base/error.h"
#include "drivers/channel_set.h"

struct device;

enum { TRACE_DEPTH = 128, TRACE_MAX_FRAME = 1056 };

enum trace_direction { TRACE_OUT, TRACE_IN, TRACE_EVENT, TRACE_DIRECTIONS };

struct trace_frame {
    uint64_t number : 53; /* counts through all three directions */
    uint64_t size : 11;
    usec_t time;
    const char *note;
    uint8_t bytes[]; /* of an event, its text */
};

struct trace_ring {
    uint8_t *slots;
    size_t room;   /* for bytes in a slot. It only grows, so a steady cycle allocates nothing */
    size_t length; /* in slots */
    uint64_t count;
};

struct trace {
    struct trace_ring rings[TRACE_DIRECTIONS];
    uint64_t count;
    size_t gathered; /* received bytes that no note has named yet */
    usec_t gathered_at;
    size_t followers;
    struct channel_set watched, critical; /* as last recorded */
};

void trace_sent(struct device *device, const uint8_t *bytes, size_t size, const char *note);
void trace_received(struct device *device, const uint8_t *bytes, size_t size);
void trace_name_received(struct device *device, const char *note);
void trace_event(struct device *device, const char *format, ...) PRINTF_LIKE(2, 3);
void trace_command(struct device *device, int channel, int64_t value);
void trace_settings(struct device *device, int channel);
/* Records any change in what a driver that polls is asked to poll most. */
void trace_interest(struct device *device);
/* See device_warm(). */
void trace_warm(const struct trace *trace);
void trace_finish(struct trace *trace);

/* The oldest frame still kept whose number is at least `from`, or NULL. Valid until the next step.
 */
const struct trace_frame *trace_read(const struct trace *trace, uint64_t from,
                                     enum trace_direction *direction);
