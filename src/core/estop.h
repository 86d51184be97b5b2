/* The emergency stop. */
#pragma once

#include "core/device.h"

/* Never refused. Answered once it is stored and all reachable devices have confirmed. */
void estop_engage(struct client *client, const char *reason, void *token);
/* Answered once it is stored. */
bool estop_clear(struct client *client, void *token, struct error *error);
/* Engages it with nobody to answer. The first reason stands. */
void estop_trip(struct hub *hub, const char *reason);
/* At start: engages it as it was stored. */
void estop_restore(struct hub *hub, const char *reason);
/* The host's answer to store_estop. `failure` is NULL, or says what went wrong. */
void estop_stored(struct hub *hub, const char *failure);

bool estop_check(const struct hub *hub, struct error *error);
/* Whether a device's controller is known to have stopped. */
bool estop_confirmed_by(const struct device *device);

/* For a device's step, and for hub_settle(). */
void estop_review(struct device *device);
void estop_answer_calls(struct hub *hub);
