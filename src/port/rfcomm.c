#include "port/rfcomm.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/socket.h>

/* The kernel's interface, whose header only BlueZ installs. */
enum { PROTOCOL_RFCOMM = 3, SERIAL_CHANNEL = 1 };

struct rfcomm_address {
    sa_family_t family;
    uint8_t address[BLUETOOTH_ADDRESS_SIZE];
    uint8_t channel;
};

/* Setting up a link takes about 3.5 s. */
enum { CONNECT_SECONDS = 15 };

bool rfcomm_parse_address(const char *text, uint8_t address[BLUETOOTH_ADDRESS_SIZE])
{
    for (int i = BLUETOOTH_ADDRESS_SIZE - 1; i >= 0; i--, text += 3) {
        if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]) ||
            text[2] != (i ? ':' : '\0'))
            return false;
        address[i] = (uint8_t)strtoul(text, NULL, 16);
    }
    return true;
}

bool rfcomm_open(const char *address, struct port_result *result)
{
    struct rfcomm_address remote = {.family = AF_BLUETOOTH, .channel = SERIAL_CHANNEL};
    if (!rfcomm_parse_address(address, remote.address))
        return port_fail(result, EINVAL, "%s is not a Bluetooth address", address);
    result->fd = socket(AF_BLUETOOTH, SOCK_STREAM | SOCK_CLOEXEC, PROTOCOL_RFCOMM);
    if (result->fd < 0)
        return port_fail(result, errno,
                         "Bluetooth is not available (%m): fit an adapter and install bluez");
    struct timeval patience = {.tv_sec = CONNECT_SECONDS};
    setsockopt(result->fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    if (connect(result->fd, (struct sockaddr *)&remote, sizeof remote) < 0)
        return port_fail(result, errno,
                         "cannot reach %s (%m): switch it on, unplug its USB cable, and pair it "
                         "with bluetoothctl (PIN 1234)",
                         address);
    fcntl(result->fd, F_SETFL, O_NONBLOCK);
    return true;
}
