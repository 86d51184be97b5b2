/* Within the core: how a device gets a port, loses it, and says so. */
#pragma once

#include "core/device.h"

/* Opens or closes the port as the link's state asks; returns when to look again. */
usec_t connection_tend(struct device *device);
/* The link's state has changed: tells the log and the clients. */
void connection_report(struct device *device);
void connection_tell_clients(struct device *device);
