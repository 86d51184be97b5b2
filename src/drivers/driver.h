/*
 * What a driver is. It does no I/O and reads no clock: bytes and link->now go in; bytes, readings
 * and a deadline come out, all through the calls of link.h.
 */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "drivers/channel.h"

struct link;
struct driver_method;

enum { DRIVER_MAX_OPTIONS = 8 };

enum option_type { OPTION_BOOLEAN, OPTION_INTEGER, OPTION_DURATION, OPTION_CHOICE };

/* A key of the driver's own in a device's configuration. A list ends with one that has no name. */
struct driver_option {
    const char *name;
    enum option_type type;
    int64_t initial, min, max;
    const char *const *choices; /* ends with NULL; the value is the index */
};

struct driver {
    const char *name;
    const char *product;      /* "ROBO TX Controller" */
    const char *silence_cure; /* completes "the port opens but is silent: ..." */
    int baud;
    bool seven_even;    /* 7E1, not 8N1 */
    bool heeds_silence; /* it acts on short gaps, so no byte may lie unread when it is called */
    bool polls;         /* it asks for inputs one by one, as link->watched and link->critical say */
    usec_t period;
    usec_t ttl; /* the default for its motors; 0 for none */

    /* The channels of one unit. Channel i of unit u has the index u * channel_count + i. */
    const struct channel_spec *channels;
    int channel_count;
    int unit_count;

    const struct driver_option *options; /* values in link->settings.options, in this order */
    const struct driver_method *methods; /* may be NULL */
    size_t state_size;                   /* of link->driver_state, zeroed once, at creation */

    /* Optional. Checks the settings as a whole, and tells the link what channels follow from them.
     */
    bool (*declare)(struct link *link, struct error *error);
    /* A port has just been opened: forget the last connection. advance() follows. */
    void (*start)(struct link *link);
    /* Bytes came, split anywhere. advance() follows unless the link was lost. */
    void (*receive)(struct link *link, const uint8_t *bytes, size_t size);
    /*
     * Does what is due, and returns when to be called next. It is also called, at any time, after
     * anything in the link has changed: outputs, settings, jobs, `stop_program` or `closing`.
     */
    usec_t (*advance)(struct link *link);
};

/* Ends with NULL. */
extern const struct driver *const drivers[];

/* In any letter case; NULL if there is none. */
const struct driver *driver_named(const char *name);
struct channel_name driver_channel_name(const struct driver *driver, int index);
