#include "port/open.h"

#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/text.h"
#include "port/rfcomm.h"
#include "port/tty.h"

static bool is_address(const char *path)
{
    return strncasecmp(path, BLUETOOTH_PREFIX, strlen(BLUETOOTH_PREFIX)) == 0;
}

bool port_is_bluetooth(const char *path)
{
    return is_address(path) || strncmp(path, "/dev/rfcomm", strlen("/dev/rfcomm")) == 0;
}

bool port_fail(struct port_result *result, int cause, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_vformat(result->reason, sizeof result->reason, format, arguments);
    va_end(arguments);
    result->cause = cause;
    if (result->fd >= 0)
        close(result->fd);
    result->fd = -1;
    return false;
}

void port_open(const struct port_request *request, struct port_result *result)
{
    *result = (struct port_result){.fd = -1};
    if (is_address(request->path))
        rfcomm_open(request->path + strlen(BLUETOOTH_PREFIX), result);
    else
        tty_open(request, result);
}

/* Output is not flushed: the last frame written may be a stop. */
void port_close(int fd)
{
    ioctl(fd, TIOCNXCL); /* on a pseudo-terminal the flag would outlive us */
    close(fd);
}
