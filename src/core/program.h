/*
 * A stored program that we start is a lease on the whole device. It counts from the request, not
 * from the answer, because a program can be running though the answer was lost.
 */
#pragma once

#include "core/device.h"

/* `owner` is NULL for a latched one. */
void program_claim(struct device *device, struct client *owner);
/* Ends the lease, if there is one: the program is stopped now, or when we next reach it. */
void program_condemn(struct device *device, enum lease_end why);
/* Anyone may stop a program. Its owner is told. */
void program_stopped_by(struct device *device, const struct client *client);
/* A reload replaces a device that may be out of reach: its successor sees to the stop. */
void program_hand_over(const struct device *old, struct device *successor);
/* For a device's step. */
void program_follow(struct device *device);
