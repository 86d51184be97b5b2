#include "core/trace.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "core/device.h"
#include "core/subscription.h"

/* One more than is shown: received bytes gather in the slot after the newest. */
enum { SLOTS = TRACE_DEPTH + 1, STRIDE_STEP = 32 };

static void widen(struct trace_ring *ring, size_t size)
{
    size_t stride = (size + STRIDE_STEP - 1) / STRIDE_STEP * STRIDE_STEP;
    uint8_t *bytes = must_alloc(SLOTS * stride);
    for (size_t slot = 0; ring->bytes && slot <= ring->count && slot < SLOTS; slot++)
        memcpy(bytes + slot * stride, ring->bytes + slot * ring->stride, ring->stride);
    free(ring->bytes);
    ring->bytes = bytes;
    ring->stride = stride;
    if (!ring->entries)
        ring->entries = must_alloc(SLOTS * sizeof *ring->entries);
}

static void put(struct trace_ring *ring, size_t offset, const void *bytes, size_t size)
{
    if (offset + size > ring->stride || !ring->bytes)
        widen(ring, offset + size);
    memcpy(ring->bytes + ring->count % SLOTS * ring->stride + offset, bytes, size);
}

static void commit(struct device *device, enum trace_direction direction, struct trace_entry entry)
{
    struct trace *trace = &device->trace;
    struct trace_ring *ring = &trace->rings[direction];
    entry.number = trace->count++;
    ring->entries[ring->count++ % SLOTS] = entry;
    if (trace->followers)
        subscriptions_mark_frame(device);
}

void trace_name_received(struct device *device, const char *note)
{
    struct trace *trace = &device->trace;
    if (trace->gathered)
        commit(device, TRACE_IN,
               (struct trace_entry){0, trace->gathered_at, note, trace->gathered});
    trace->gathered = 0;
}

static void record(struct device *device, enum trace_direction direction, const void *bytes,
                   size_t size, const char *note)
{
    size = size < TRACE_MAX_FRAME ? size : TRACE_MAX_FRAME;
    trace_name_received(device, "bytes");
    put(&device->trace.rings[direction], 0, bytes, size);
    commit(device, direction, (struct trace_entry){0, device->hub->now, note, size});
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
        size_t part = TRACE_MAX_FRAME - trace->gathered;
        part = size < part ? size : part;
        put(&trace->rings[TRACE_IN], trace->gathered, bytes, part);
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

void trace_finish(struct trace *trace)
{
    for (int direction = 0; direction < TRACE_DIRECTIONS; direction++) {
        free(trace->rings[direction].entries);
        free(trace->rings[direction].bytes);
    }
}

/* By bisection: the first of a ring's kept entries whose number is at least `from`, else `count`.
 */
static uint64_t first_from(const struct trace_ring *ring, uint64_t from)
{
    uint64_t low = ring->count > TRACE_DEPTH ? ring->count - TRACE_DEPTH : 0;
    for (uint64_t high = ring->count; low < high;) {
        uint64_t middle = low + (high - low) / 2;
        if (ring->entries[middle % SLOTS].number < from)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool trace_read(const struct trace *trace, uint64_t from, struct trace_frame *frame)
{
    bool found = false;
    for (int direction = 0; direction < TRACE_DIRECTIONS; direction++) {
        const struct trace_ring *ring = &trace->rings[direction];
        uint64_t at = first_from(ring, from);
        size_t slot = at % SLOTS;
        if (at == ring->count || (found && ring->entries[slot].number > frame->entry.number))
            continue;
        *frame =
            (struct trace_frame){ring->entries[slot], direction, ring->bytes + slot * ring->stride};
        found = true;
    }
    return found;
}
