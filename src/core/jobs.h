/* The safety rules as they apply to a driver's jobs, and the jobs' way back to their callers. */
#pragma once

#include "core/device.h"

/* If this returns true the job is the core's; if not, the caller's to destroy. */
bool jobs_submit(struct client *client, struct device *device, struct job *job, void *token,
                 struct error *error);

/* Cancels all that have none of the `spared` flags and, unless it is 0, one of the `only` flags. */
void jobs_cancel(struct device *device, unsigned spared, unsigned only);
bool jobs_any(const struct device *device, unsigned flag);
bool jobs_any_cancelled(const struct device *device, unsigned flag);
/* The counters that a job has yet to zero or load. */
struct channel_set jobs_zeroing(const struct device *device);

/* For a device's step: passes on progress and results. */
void jobs_collect(struct device *device);
