/* A channel: one named input or output of a controller, and what it holds now. */
#pragma once

#include "base/clock.h"
#include "drivers/channel_set.h"

/* No reading. For an output that holds, also its safe value: leave it where it is. */
#define VALUE_UNKNOWN INT64_MIN

/* A list of these ends with one that has no name. The first is the default. */
struct mode {
    const char *name;
    const char *unit; /* NULL for a bare number */
    int64_t min, max;
    /*
     * The input takes `invert` in this mode. link_publish() then flips a 0..1 reading and negates
     * a signed one; any other meaning, such as a counter's edge, is the driver's to give.
     */
    bool invertible;
    /* If not 0, the input takes a `threshold` up to this in this mode, which the driver applies. */
    int32_t threshold_max;
};

#define MODES(...) ((const struct mode[]){__VA_ARGS__, {0}})

/* The modes of a motor whose terminals can be two outputs, in this order. */
enum { PAIR_MOTOR, PAIR_OUTPUTS };

enum channel_kind { CHANNEL_INPUT, CHANNEL_COUNTER, CHANNEL_MOTOR, CHANNEL_OUTPUT };

struct channel_spec {
    const char *name;
    enum channel_kind kind;
    const struct mode *modes;
    const char *pair; /* of a terminal: its motor. The positive terminal is listed first */
    bool optional;    /* absent until the driver finds it, as all of an extension's are */
    bool main_only;   /* extensions lack it */
    bool holds;       /* 0 is a place to drive to, so the safe value is VALUE_UNKNOWN */
};

/* What may change at run time. */
struct channel_settings {
    int32_t threshold; /* 0 for the driver's own */
    uint8_t mode;
    bool invert;
};

struct channel {
    const struct channel_spec *spec;
    /* What clients are served. An output reads as stopped only once the controller confirms it. */
    int64_t value;
    int64_t wanted;  /* an output's command, before `invert` */
    uint64_t serial; /* the link's serial when the command, or an input's settings, last changed */
    union {
        uint64_t confirmed; /* of an output: see link_confirm_channel() */
        usec_t expires;     /* of an input's reading */
    };
    const char *refusal; /* set by the driver: why this output cannot be driven at all */
    const char *alias;
    struct channel_settings settings;
    int32_t limit; /* an output's largest allowed size */
    int16_t pair;  /* a terminal's motor, or a motor's first terminal; else -1 */
    uint8_t unit;  /* 0, or the extension's number */
    bool holds;
};

/* One output and a value for it. */
struct assignment {
    int channel;
    int64_t value;
};

struct channel_name {
    char text[24];
};

/* With the extension's prefix. */
struct channel_name channel_name(const struct channel *channel);

static inline const struct mode *channel_mode(const struct channel *channel)
{
    return &channel->spec->modes[channel->settings.mode];
}

static inline bool channel_is_output(const struct channel *channel)
{
    return channel->spec->kind == CHANNEL_MOTOR || channel->spec->kind == CHANNEL_OUTPUT;
}

static inline int64_t channel_safe_value(const struct channel *channel)
{
    return channel->holds ? VALUE_UNKNOWN : 0;
}
