/* Opens and closes terminals, and keeps their links. */
#include "sim/ftsim/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "base/memory.h"

#define OPEN_FLAGS (O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)

enum { SOME_OTHER_BAUD = 1 };

static const struct {
    int baud;
    speed_t speed;
} speeds[] = {{9600, B9600}, {19200, B19200}, {38400, B38400}, {57600, B57600}, {115200, B115200}};

static bool make_raw(int fd, int baud)
{
    struct termios settings;
    if (tcgetattr(fd, &settings) < 0)
        return false;
    cfmakeraw(&settings);
    settings.c_cflag |= CLOCAL | CREAD;
    for (size_t i = 0; i < COUNT_OF(speeds); i++) {
        if (speeds[i].baud == baud)
            cfsetspeed(&settings, speeds[i].speed);
    }
    return tcsetattr(fd, TCSANOW, &settings) == 0;
}

int terminal_host_baud(const struct terminal *terminal)
{
    struct termios settings;
    if (terminal->existing || tcgetattr(terminal->slave, &settings) < 0)
        return 0;
    for (size_t i = 0; i < COUNT_OF(speeds); i++) {
        if (speeds[i].speed == cfgetospeed(&settings))
            return speeds[i].baud;
    }
    return SOME_OTHER_BAUD;
}

static bool open_existing(struct terminal *terminal, int baud, struct error *error)
{
    terminal->fd = open(terminal->path, OPEN_FLAGS);
    return (terminal->fd >= 0 && make_raw(terminal->fd, baud)) ||
           refuse(error, ERROR_DEVICE, "Cannot use %s as a terminal: %s", terminal->path,
                  strerror(errno));
}

static bool open_pair(struct terminal *terminal, int baud, struct error *error)
{
    terminal->fd = posix_openpt(OPEN_FLAGS);
    if (terminal->fd >= 0 && unlockpt(terminal->fd) == 0 &&
        ptsname_r(terminal->fd, terminal->node, sizeof terminal->node) == 0)
        terminal->slave = open(terminal->node, OPEN_FLAGS);
    return (terminal->slave >= 0 && make_raw(terminal->slave, baud)) ||
           refuse(error, ERROR_DEVICE, "Cannot make a pseudo-terminal: %s", strerror(errno));
}

bool terminal_link(const struct terminal *terminal, struct error *error)
{
    struct stat status;
    if (lstat(terminal->path, &status) == 0) {
        if (!S_ISLNK(status.st_mode))
            return refuse(error, ERROR_INVALID,
                          "%s exists and is not a symbolic link: name a path for the link, or "
                          "use --tty to serve a terminal that exists",
                          terminal->path);
        unlink(terminal->path);
    }
    return symlink(terminal->node, terminal->path) == 0 ||
           refuse(error, ERROR_INVALID, "Cannot make the link %s: %s", terminal->path,
                  strerror(errno));
}

bool terminal_is_linked(const struct terminal *terminal)
{
    char target[sizeof terminal->node] = "";
    return terminal->fd >= 0 && !terminal->existing &&
           readlink(terminal->path, target, sizeof target - 1) > 0 &&
           strcmp(target, terminal->node) == 0;
}

bool terminal_open(struct terminal *terminal, int baud, struct error *error)
{
    terminal->slave = -1;
    terminal->node[0] = '\0';
    if (terminal->existing ? open_existing(terminal, baud, error)
                           : open_pair(terminal, baud, error))
        return true;
    terminal_close(terminal);
    return false;
}

void terminal_close(struct terminal *terminal)
{
    if (terminal->fd < 0)
        return;
    if (terminal_is_linked(terminal))
        unlink(terminal->path);
    if (terminal->slave >= 0)
        close(terminal->slave);
    /* Or close() would wait for the far end to take what is left. */
    if (terminal->existing)
        tcflush(terminal->fd, TCOFLUSH);
    close(terminal->fd);
    terminal->fd = -1;
}

void terminal_release(const struct terminal *terminal)
{
    tcflush(terminal->slave, TCIFLUSH);
    ioctl(terminal->slave, TIOCNXCL);
}
