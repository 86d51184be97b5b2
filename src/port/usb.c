#include "port/usb.h"

#include <systemd/sd-device.h>

#include "base/text.h"

void usb_serial_number(dev_t tty, char *serial, size_t size)
{
    sd_device *device = NULL, *usb;
    const char *value = "";
    if (sd_device_new_from_devnum(&device, 'c', tty) >= 0 &&
        sd_device_get_parent_with_subsystem_devtype(device, "usb", "usb_device", &usb) >= 0)
        sd_device_get_sysattr_value(usb, "serial", &value);
    text_format(serial, size, "%s", value);
    sd_device_unref(device);
}
