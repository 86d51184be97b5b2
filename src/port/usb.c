#include "port/usb.h"

#include <stdlib.h>
#include <string.h>
#include <systemd/sd-device.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"

#define FISCHERTECHNIK "221d"

/* A TX Controller's USB serial number looks like a constant. */
static const struct usb_kind kinds[] = {
    {"txc", "1000", false,
     "a ROBO TX Controller is plugged in but has no tty: run sudo modprobe cdc_acm, and plug it "
     "in anew"},
    {"smart", "0005", true,
     "a BT Smart Controller is plugged in but has no tty: install ftd's udev rules and plug it in "
     "anew, or run sudo modprobe ftdi_sio; echo 221d 0005 | sudo tee "
     "/sys/bus/usb-serial/drivers/ftdi_sio/new_id"},
};

const struct usb_kind *usb_kind_of(const char *driver)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (strcmp(kinds[i].driver, driver) == 0)
            return &kinds[i];
    }
    return NULL;
}

bool udev_is_running(void)
{
    return access("/run/udev/control", F_OK) == 0;
}

/* Empty if there is none. It lives as long as the device. */
static const char *attribute(sd_device *device, const char *name)
{
    const char *value;
    return sd_device_get_sysattr_value(device, name, &value) >= 0 ? value : "";
}

static void find_tty(sd_device *usb, struct usb_port *port)
{
    sd_device_enumerator *ttys = NULL;
    const char *path = "";
    if (sd_device_enumerator_new(&ttys) >= 0 &&
        sd_device_enumerator_add_match_subsystem(ttys, "tty", true) >= 0 &&
        sd_device_enumerator_add_match_parent(ttys, usb) >= 0 &&
        (udev_is_running() || sd_device_enumerator_allow_uninitialized(ttys) >= 0)) {
        sd_device *tty = sd_device_enumerator_get_device_first(ttys);
        if (tty)
            sd_device_get_devname(tty, &path);
    }
    text_copy(port->path, sizeof port->path, path);
    sd_device_enumerator_unref(ttys);
}

static void add_if_known(sd_device *usb, struct usb_ports *ports)
{
    const char *place = "";
    sd_device_get_sysname(usb, &place);
    for (size_t i = 0; i < COUNT_OF(kinds) && ports->count < USB_MAX_PORTS; i++) {
        if (strcmp(attribute(usb, "idProduct"), kinds[i].product_id) != 0)
            continue;
        struct usb_port *port = &ports->items[ports->count++];
        port->kind = &kinds[i];
        text_format(port->plug, sizeof port->plug, "%s#%s", place, attribute(usb, "devnum"));
        text_format(port->serial, sizeof port->serial, "%s", attribute(usb, "serial"));
        find_tty(usb, port);
    }
}

void usb_scan(struct usb_ports *ports)
{
    sd_device_enumerator *all = NULL;
    ports->count = 0;
    if (sd_device_enumerator_new(&all) >= 0 &&
        sd_device_enumerator_add_match_subsystem(all, "usb", true) >= 0 &&
        sd_device_enumerator_add_match_sysattr(all, "idVendor", FISCHERTECHNIK, true) >= 0 &&
        sd_device_enumerator_allow_uninitialized(all) >= 0) {
        for (sd_device *usb = sd_device_enumerator_get_device_first(all); usb;
             usb = sd_device_enumerator_get_device_next(all))
            add_if_known(usb, ports);
    }
    sd_device_enumerator_unref(all);
}

bool usb_lacks_tty(const struct usb_kind *kind)
{
    struct usb_ports ports;
    usb_scan(&ports);
    for (size_t i = 0; i < ports.count; i++) {
        if (ports.items[i].kind == kind && !ports.items[i].path[0])
            return true;
    }
    return false;
}

void usb_serial_number(dev_t tty, char *serial, size_t size)
{
    sd_device *device = NULL, *usb;
    bool on_usb =
        sd_device_new_from_devnum(&device, 'c', tty) >= 0 &&
        sd_device_get_parent_with_subsystem_devtype(device, "usb", "usb_device", &usb) >= 0;
    text_format(serial, size, "%s", on_usb ? attribute(usb, "serial") : "");
    sd_device_unref(device);
}

int usb_latency_timer(dev_t tty)
{
    sd_device *device = NULL, *adapter;
    int64_t milliseconds;
    bool known =
        sd_device_new_from_devnum(&device, 'c', tty) >= 0 &&
        sd_device_get_parent_with_subsystem_devtype(device, "usb-serial", NULL, &adapter) >= 0 &&
        text_to_integer(attribute(adapter, "latency_timer"), &milliseconds);
    sd_device_unref(device);
    return known ? (int)milliseconds : 0;
}
