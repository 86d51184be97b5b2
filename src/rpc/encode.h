/* The core's structs as JSON. Each json_t is a new reference. */
#pragma once

#include <jansson.h>

#include "core/call.h"
#include "core/device.h"

enum { ENCODED_INTEGER_SIZE = 21 };

/* Returns the end, and writes no NUL. */
char *encode_integer(char *out, int64_t value);

/* Snapshots and frames are most of what we send, so each is written as text directly. */
struct direct_text {
    char *end;
    char text[256 + MAX_CHANNELS * (sizeof(struct channel_name) + ENCODED_INTEGER_SIZE + 4)];
};

/* Each begins an object. Add any further members, and then close it. */
void direct_snapshot(struct direct_text *out, const struct device *device,
                     const struct channel_set *channels);
void direct_snapshot_copy(struct direct_text *out, const struct snapshot *snapshot);
void direct_snapshot_of_nulls(struct direct_text *out, const struct driver *driver,
                              const char *device, const struct channel_set *channels);
void direct_frame(struct direct_text *out, const struct trace_frame *frame,
                  enum trace_direction direction);
/* `text` is plain. */
void direct_add_string(struct direct_text *out, const char *name, const char *text);
void direct_add_integer(struct direct_text *out, const char *name, int64_t value);
void direct_add_true(struct direct_text *out, const char *name);
/* Returns the size. */
size_t direct_close(struct direct_text *out);

json_t *encode_channel_names(const struct link *link, const struct channel_set *channels);
json_t *encode_client(const struct client *client);
/* `name_key` is what to call the device's name. */
json_t *encode_device(const struct device *device, const char *name_key);
