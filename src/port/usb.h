/* The controllers that have a USB id of their own, and what sysfs knows about them. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

struct usb_kind {
    const char *driver;
    const char *product_id; /* as sysfs writes it */
    bool serial_is_unique;  /* else the unit must be asked who it is */
    const char *no_tty;     /* the cause and the cure, for one that has no tty */
};

/* One such controller, plugged in. */
struct usb_port {
    const struct usb_kind *kind;
    char plug[48];  /* where it is and its address there, which is new each time it is plugged in */
    char path[256]; /* of its tty; empty if it has none */
    char serial[64];
};

enum { USB_MAX_PORTS = 64 };

struct usb_ports {
    struct usb_port items[USB_MAX_PORTS];
    size_t count;
};

/* NULL for a driver whose controllers sit behind any adapter. */
const struct usb_kind *usb_kind_of(const char *driver);

/* The rest read sysfs, and may block. None opens a port. */

bool udev_is_running(void);
/* Where udev runs, a tty counts once it has its permissions and its links. */
void usb_scan(struct usb_ports *ports);
/* Whether a controller of this kind is plugged in and has no tty. */
bool usb_lacks_tty(const struct usb_kind *kind);
/* Leaves `serial` empty if there is none. */
void usb_serial_number(dev_t tty, char *serial, size_t size);
/* The milliseconds for which an FTDI adapter holds input back; 0 for any other port. */
int usb_latency_timer(dev_t tty);
