/* The core's structs as JSON. Each json_t is a new reference. */
#pragma once

#include <jansson.h>

#include "core/call.h"
#include "core/device.h"

enum { ENCODED_INTEGER_SIZE = 21 };

/* Returns the end, and writes no NUL. */
char *encode_integer(char *out, int64_t value);

/*
 * Snapshots are most of what we send, so they are written as text directly. Their only strings are
 * the names of devices and channels, which need no escaping.
 */
struct snapshot_text {
    char *end;
    char text[256 + MAX_CHANNELS * (sizeof(struct channel_name) + ENCODED_INTEGER_SIZE + 4)];
};

/* Each begins a snapshot. Add any further members, and then close it. */
void snapshot_of_device(struct snapshot_text *out, const struct device *device,
                        const struct channel_set *channels);
void snapshot_of_copy(struct snapshot_text *out, const struct snapshot *snapshot);
void snapshot_of_nothing(struct snapshot_text *out, const struct driver *driver, const char *device,
                         const struct channel_set *channels);
void snapshot_add_integer(struct snapshot_text *out, const char *name, int64_t value);
void snapshot_add_true(struct snapshot_text *out, const char *name);
/* Returns the size. */
size_t snapshot_close(struct snapshot_text *out);

json_t *encode_channel_names(const struct link *link, const struct channel_set *channels);
json_t *encode_client(const struct client *client);
/* `name_key` is what to call the device's name. */
json_t *encode_device(const struct device *device, const char *name_key);
json_t *encode_frame(const struct trace_frame *frame);
