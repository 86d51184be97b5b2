/* Opening and closing a port. Both may block: call them from an errand. */
#pragma once

#include "base/error.h"
#include "port/usb.h"

#define BLUETOOTH_PREFIX "bluetooth:"

struct port_request {
    char path[256]; /* a tty, or BLUETOOTH_PREFIX and an address */
    int baud;
    bool seven_even;
    const struct usb_kind *usb_kind; /* of the controller that is expected; may be NULL */
};

struct port_result {
    int fd;    /* non-blocking and exclusive; -1 on failure */
    int cause; /* an errno */
    char reason[ERROR_MESSAGE_SIZE];
    char usb_serial[64];
};

void port_open(const struct port_request *request, struct port_result *result);
void port_close(int fd);

/* Whether the port is a radio link, which needs longer timeouts. */
bool port_is_bluetooth(const char *path);

/* For the two kinds of port. Closes the descriptor, if there is one, and is false. */
bool port_fail(struct port_result *result, int cause, const char *format, ...) PRINTF_LIKE(3, 4);
