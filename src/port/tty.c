#include "port/tty.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/major.h>
#include <linux/serial.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

#include "port/access.h"
#include "port/usb.h"

static bool is_pseudo_terminal(const struct stat *status)
{
    unsigned number = major(status->st_rdev);
    return number >= UNIX98_PTY_SLAVE_MAJOR &&
           number < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT;
}

static bool fail_in_use(const char *path, struct port_result *result)
{
    return port_fail(result, EBUSY, "%s is in use by %s: stop it, or give this device another port",
                     path, access_lock_holder(path).text);
}

static bool fail_to_open(const char *path, int cause, struct port_result *result)
{
    switch (cause) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
        return port_fail(result, ENOENT,
                         "no such port: %s is not there; plug the controller in, or correct the "
                         "path (see /dev/serial/by-id)",
                         path);
    case EACCES:
        return port_fail(result, cause, "no permission to open %s: %s", path,
                         access_cure(path, geteuid()).text);
    case EPERM:
        return port_fail(result, cause,
                         "no permission to open %s: the service's sandbox forbids it; add a "
                         "DeviceAllow= line with systemctl edit ftd",
                         path);
    case EBUSY:
        return fail_in_use(path, result);
    default:
        errno = cause;
        return port_fail(result, cause, "cannot open %s: %m", path);
    }
}

/*
 * TIOCEXCL does not keep root out, and flock() binds only programs that ask, so we use both and
 * heed both. On a pseudo-terminal the flag outlives whoever set it, and proves nothing.
 */
static bool claim(int fd, const struct stat *status)
{
    int exclusive = 0;
    if (!is_pseudo_terminal(status))
        ioctl(fd, TIOCGEXCL, &exclusive);
    return !exclusive && flock(fd, LOCK_EX | LOCK_NB) == 0 && ioctl(fd, TIOCEXCL) == 0;
}

static bool set_line(int fd, const struct port_request *request, const struct stat *status)
{
    /* Every flag is set afresh, since cfmakeraw() keeps some of the last user's. */
    struct termios line;
    if (tcgetattr(fd, &line) < 0)
        return false;
    /* A pseudo-terminal has no parity, and some C libraries call asking for it an error. */
    bool parity = request->seven_even && !is_pseudo_terminal(status);
    line.c_iflag = parity ? INPCK : 0; /* so a damaged character reads as NUL */
    line.c_oflag = line.c_lflag = 0;
    line.c_cflag = CLOCAL | CREAD | HUPCL | (parity ? CS7 | PARENB : CS8);
    line.c_cc[VMIN] = 1; /* with 0, an empty read would look like a hang-up */
    line.c_cc[VTIME] = 0;
    return cfsetspeed(&line, (speed_t)request->baud) == 0 && tcsetattr(fd, TCSANOW, &line) == 0;
}

/* An FTDI adapter holds each reply back for 16 ms otherwise. Other ports may refuse, harmlessly. */
static void ask_for_low_latency(int fd)
{
    struct serial_struct serial;
    if (ioctl(fd, TIOCGSERIAL, &serial) < 0)
        return;
    serial.flags |= ASYNC_LOW_LATENCY;
    ioctl(fd, TIOCSSERIAL, &serial);
}

bool tty_open(const struct port_request *request, struct port_result *result)
{
    const char *path = request->path;
    /* Without waiting, an rfcomm tty would open before its link exists, and queue our frames. */
    int waiting = port_is_bluetooth(path) ? 0 : O_NONBLOCK;
    int fd = result->fd = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC | waiting);
    int cause = errno;
    if (fd < 0 && cause == ENOENT && request->usb_kind && usb_lacks_tty(request->usb_kind))
        return port_fail(result, ENODEV, "no such port: %s is not there, and %s", path,
                         request->usb_kind->no_tty);
    if (fd < 0)
        return fail_to_open(path, cause, result);
    struct stat status;
    if (fstat(fd, &status) < 0 || !isatty(fd))
        return port_fail(result, ENOTTY, "%s is not a serial port: correct the path", path);
    if (!claim(fd, &status))
        return fail_in_use(path, result);
    if (!set_line(fd, request, &status) || fcntl(fd, F_SETFL, O_NONBLOCK) < 0)
        return port_fail(result, errno, "cannot set %s to %d baud %s (%m): try another adapter",
                         path, request->baud, request->seven_even ? "7E1" : "8N1");
    ask_for_low_latency(fd);
    tcflush(fd, TCIOFLUSH);
    usb_serial_number(status.st_rdev, result->usb_serial, sizeof result->usb_serial);
    return true;
}
