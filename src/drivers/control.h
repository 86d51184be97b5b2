/* The owner's side of a link: the core's, or a test's. No policy lives here. */
#pragma once

#include "drivers/link.h"

/* The driver's defaults, for a cable. */
struct link_settings link_default_settings(const struct driver *driver);

/* Returns a link that is down, or NULL if the driver refuses the settings. `name` is borrowed. */
struct link *link_create(const struct driver *driver, const struct link_settings *settings,
                         const char *name, struct error *error);
void link_destroy(struct link *link);

/* A port has been opened. Set `observer` first, and call link_step() next. */
void link_start(struct link *link, usec_t now);
/*
 * Hands the driver any bytes and lets it do what is due; returns when to step next. Afterwards look
 * at `state`, and take `changed`, `layout_changed` and `finished`. The calls below only mark the
 * link, so follow them with a step too.
 */
usec_t link_step(struct link *link, usec_t now, const uint8_t *bytes, size_t size);
/* The first half of a step, so that the owner can act on a reading before the next request. */
void link_receive(struct link *link, usec_t now, const uint8_t *bytes, size_t size);

/* Also drops any of their readings that is too old for a condition to rest on. */
void link_set_critical(struct link *link, const struct channel_set *inputs);

/* Only while online. */
void link_command(struct link *link, int index, int64_t value);
/* Asks anew for the safe value that an output has, which ends a movement that has no lease. */
void link_repeat_stop(struct link *link, int index);
/* Whether the controller has confirmed an output's command as of `serial`, or a newer one. */
bool link_confirmed_since(const struct link *link, int index, uint64_t serial);

/* The change has taken effect once `settled` reaches the `settings_serial` that this leaves. */
void link_configure(struct link *link, int index, struct channel_settings settings);
bool channel_settings_equal(const struct channel_settings *a, const struct channel_settings *b);
/* False for the face of a pair that its mode hides. */
bool link_pair_shows(const struct link *link, int index);

/* The job comes back on `finished`, from where the owner destroys it. */
void link_submit(struct link *link, struct job *job);
void link_cancel(struct link *link, struct job *job);

/* Shared by the files that make up a link. */
void link_lay_out(struct link *link);
void link_reset_value(struct link *link, int index);
void link_reset_values(struct link *link);
void link_expire_readings(struct link *link);
