/* The state of ftcli top, which panel.c keeps, keys.c acts on and draw.c shows. */
#pragma once

#include "cli/cli.h"

enum { HISTORY_LENGTH = 48, DEVICE_ROWS = 4 };

struct top {
    struct cli *cli;
    bool estop;
    char estop_reason[128];
    json_t *devices;  /* as device.list gives them */
    json_t *rates;    /* by device name */
    char device[128]; /* the one shown, or "" */

    /* Of the device shown. */
    json_t *description;
    json_t *channels;     /* its descriptions, outputs first */
    json_t *values;       /* by channel name, as are the next two */
    json_t *history;      /* arrays of samples, oldest first */
    json_t *driven;       /* our outputs: {call, asked, accepted?} of the last io.set */
    int64_t subscription; /* or 0 */
    bool stale;           /* its channels may have changed */
    int cursor, scroll;

    usec_t next_refresh, next_sample, next_renewal;
    char message[CLI_MESSAGE_SIZE];
    bool unicode;
    bool quit;
};

/* panel.c */
void top_take_notification(struct cli *cli, const char *method, json_t *params);
/* Does what is due, and returns when to come back. */
usec_t top_keep_up(struct top *top);
/* Stops what we drive, and shows another device. */
void top_show_device(struct top *top, const char *name);
/* The place in the list of the device shown, or -1. */
int top_device_index(const struct top *top);
/* The first of the DEVICE_ROWS devices that are on the screen. */
int top_first_device(const struct top *top);
/* Moves a failure to the message line. False if it is one that must end the program. */
bool top_absorb_failure(struct top *top);
void top_free(struct top *top);

/* keys.c. After a hang, only keys that cannot start anything count. */
void top_take_key(struct top *top, int key, bool after_hang);

/* draw.c */
void top_start_colours(void);
void top_draw(struct top *top);

static inline bool is_output(const json_t *channel)
{
    return text_at(channel, "direction")[0] == 'o';
}
