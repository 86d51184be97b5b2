/* What sysfs knows about the USB device behind a tty. */
#pragma once

#include <sys/types.h>

/* Leaves `serial` empty if there is none. */
void usb_serial_number(dev_t tty, char *serial, size_t size);
