/* From the names and values that people write to a link's channels, with errors that help. */
#pragma once

#include "drivers/link.h"

/* Each takes a name or an alias in any letter case, and returns an index, or -1 with an error. */

/* Any channel that the configuration allows, present or not, and either face of a pair. */
int link_find_possible(const struct link *link, const char *name, struct error *error);
/* One that the mode of its pair shows. */
int link_find_shown(const struct link *link, const char *name, struct error *error);
/* One that is also present, unless the link is not online and so cannot tell. */
int link_find_channel(const struct link *link, const char *name, struct error *error);
int link_find_output(const struct link *link, const char *name, struct error *error);

int channel_find_mode(const struct channel *channel, const char *name, struct error *error);

/* Reads "-50%" as that share of `whole`, rounded to nearest. */
bool channel_parse_share(const struct channel *channel, const char *text, int64_t whole,
                         int64_t *value, struct error *error);
/* Against an output's range and limit. */
bool channel_check_value(const struct channel *channel, int64_t value, struct error *error);
/* Whether the mode in `settings` takes `invert`, and a threshold of that size. */
bool channel_check_invert(const struct channel *channel, const struct channel_settings *settings,
                          struct error *error);
bool channel_check_threshold(const struct channel *channel, const struct channel_settings *settings,
                             int64_t threshold, struct error *error);
