#include "core/trace.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "base/memory.h"
#include "base/text.h"
#include "core/device.h"
#include "core/subscription.h"

/* One more than is shown: received bytes gather in the slot after the newest. */
enum { SLOTS = TRACE_DEPTH + 1, ALIGNMENT = _Alignof(struct trace_frame) };
/* A device that nobody commands has hardly any events. */
enum { FIRST_EVENT_SLOTS = 4 };

/* Enough for most devices, so that their rings are never moved and leave no holes in the heap. */
static const size_t first_room[TRACE_DIRECTIONS] = {80, 96, 16};

static struct trace_frame *slot_of(const struct trace_ring *ring, uint64_t count)
{
    size_t stride = sizeof(struct trace_frame) + ring->room;
    return (struct trace_frame *)(void *)(ring->slots + count % SLOTS * stride);
}

static void enlarge(struct trace_ring *ring, size_t size, size_t length)
{
    struct trace_ring old = *ring;
    ring->length = length;
    ring->room = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    ring->slots = must_resize(NULL, length, sizeof(struct trace_frame) + ring->room);
    for (size_t slot = 0; slot <= old.count && slot < old.length; slot++)
        memcpy(slot_of(ring, slot), slot_of(&old, slot), sizeof(struct trace_frame) + old.room);
    free(old.slots);
}

static void put(struct trace *trace, enum trace_direction direction, size_t offset,
                const void *bytes, size_t size)
{
    struct trace_ring *ring = &trace->rings[direction];
    bool few = direction == TRACE_EVENT && ring->count < FIRST_EVENT_SLOTS;
    size_t length = few ? FIRST_EVENT_SLOTS : SLOTS;
    if (offset + size > ring->room || length > ring->length)
        enlarge(ring, MAX(MAX(offset + size, ring->room), first_room[direction]), length);
    memcpy(slot_of(ring, ring->count)->bytes + offset, bytes, size);
}

static void commit(struct device *device, enum trace_direction direction, size_t size, usec_t time,
                   const char *note)
{
    struct trace *trace = &device->trace;
    struct trace_ring *ring = &trace->rings[direction];
    *slot_of(ring, ring->count++) = (struct trace_frame){trace->count++, size, time, note};
    if (trace->followers)
        subscriptions_mark_frame(device);
}

void trace_name_received(struct device *device, const char *note)
{
    struct trace *trace = &device->trace;
    if (trace->gathered)
        commit(device, TRACE_IN, trace->gathered, trace->gathered_at, note);
    trace->gathered = 0;
}

static void record(struct device *device, enum trace_direction direction, const void *bytes,
                   size_t size, const char *note)
{
    size = MIN(size, TRACE_MAX_FRAME);
    trace_name_received(device, "bytes");
    put(&device->trace, direction, 0, bytes, size);
    commit(device, direction, size, device->hub->now, note);
}

void trace_sent(struct device *device, const uint8_t *bytes, size_t size, const char *note)
{
    record(device, TRACE_OUT, bytes, size, note);
}

void trace_received(struct device *device, const uint8_t *bytes, size_t size)
{
    struct trace *trace = &device->trace;
    while (size > 0) {
        if (trace->gathered == TRACE_MAX_FRAME)
            trace_name_received(device, "bytes");
        size_t part = MIN(size, TRACE_MAX_FRAME - trace->gathered);
        put(trace, TRACE_IN, trace->gathered, bytes, part);
        trace->gathered += part;
        trace->gathered_at = device->hub->now;
        bytes += part;
        size -= part;
    }
}

void trace_event(struct device *device, const char *format, ...)
{
    char text[128];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, sizeof text, format, arguments);
    va_end(arguments);
    record(device, TRACE_EVENT, text, strlen(text) + 1, NULL);
}

void trace_command(struct device *device, int channel, int64_t value)
{
    struct channel_name name = channel_name(&device->link->channels[channel]);
    if (value == VALUE_UNKNOWN)
        trace_event(device, "set %s hold", name.text);
    else
        trace_event(device, "set %s %" PRId64, name.text, value);
}

void trace_settings(struct device *device, int channel)
{
    const struct channel *changed = &device->link->channels[channel];
    trace_event(device, "configure %s %s %d %d", channel_name(changed).text,
                channel_mode(changed)->name, changed->settings.invert, changed->settings.threshold);
}

static int interest_in(const struct channel_set *watched, const struct channel_set *critical,
                       int channel)
{
    return channels_have(watched, channel) + 2 * channels_have(critical, channel);
}

void trace_interest(struct device *device)
{
    const struct link *link = device->link;
    struct trace *trace = &device->trace;
    if (!link->driver->polls)
        return;
    for (int channel = 0; channel < link->channel_count; channel++) {
        int interest = interest_in(&link->watched, &link->critical, channel);
        if (interest != interest_in(&trace->watched, &trace->critical, channel))
            trace_event(device, "watch %s %d", channel_name(&link->channels[channel]).text,
                        interest);
    }
    trace->watched = link->watched;
    trace->critical = link->critical;
}

void trace_warm(const struct trace *trace)
{
    for (const struct trace_ring *ring = trace->rings; ring < trace->rings + TRACE_EVENT; ring++) {
        if (ring->slots)
            memory_warm(slot_of(ring, ring->count), sizeof(struct trace_frame) + ring->room);
    }
}

void trace_finish(struct trace *trace)
{
    for (int direction = 0; direction < TRACE_DIRECTIONS; direction++)
        free(trace->rings[direction].slots);
}

/* By bisection: the first of a ring's kept entries whose number is at least `from`, else `count`.
 */
static uint64_t first_from(const struct trace_ring *ring, uint64_t from)
{
    uint64_t low = ring->count > TRACE_DEPTH ? ring->count - TRACE_DEPTH : 0;
    for (uint64_t high = ring->count; low < high;) {
        uint64_t middle = low + (high - low) / 2;
        if (slot_of(ring, middle)->number < from)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const struct trace_frame *trace_read(const struct trace *trace, uint64_t from,
                                     enum trace_direction *direction)
{
    const struct trace_frame *oldest = NULL;
    for (int each = 0; each < TRACE_DIRECTIONS; each++) {
        const struct trace_ring *ring = &trace->rings[each];
        uint64_t at = first_from(ring, from);
        if (at < ring->count && (!oldest || slot_of(ring, at)->number < oldest->number)) {
            oldest = slot_of(ring, at);
            *direction = each;
        }
    }
    return oldest;
}
