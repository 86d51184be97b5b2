/* A device's descriptor in the loop: the port half of the real hub_host. */
#pragma once

#include "core/device.h"

void wire_open(struct device *device);
void wire_read(struct device *device);
void wire_write(struct device *device, const uint8_t *bytes, size_t size);
void wire_close(struct device *device);
/* At exit: forgets the ports that are still open, without waiting for them to close. */
void wires_abandon(struct hub *hub);
