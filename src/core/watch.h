/* Calls that wait for a condition: waits, and runs, which drive outputs meanwhile. */
#pragma once

#include "core/outputs.h"

/* A timeout of 0 is for ever. */
bool watch_wait(struct client *client, const struct condition *until, usec_t timeout, void *token,
                struct error *error);
bool watch_run(struct client *client, const struct output_request *request,
               const struct condition *until, usec_t timeout, void *token, struct error *error);

/* Answers the waits that are met, on the devices that have `waits_due`. */
void waits_review(struct hub *hub);

/* Each concerns the calls whose condition reads `device`. */
void waits_fail(struct device *device, const char *reason);
void runs_conclude(struct device *device); /* reviews only those whose condition is met */
void runs_review(struct device *device);
void runs_cancel(struct device *device);

/* Stops watching a call's condition, if it still is. */
void watch_remove(struct call *call);
/* Tells the driver anew which channels interlocks and runs depend on. */
void watch_update_critical(struct device *device);
/* Likewise which are of interest at all. That list can be long, so it is redone once a cycle. */
void watch_refresh(struct device *device);
