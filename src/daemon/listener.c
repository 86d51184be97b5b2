#include "daemon/listener.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "base/text.h"
#include "port/access.h"

#define SYSTEM_FOLDER "/run/ftd"
#define SYSTEM_SOCKET SYSTEM_FOLDER "/ftd.sock"

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value && value[0] ? value : NULL;
}

static bool inherit(struct listener *listener, int count, struct error *error)
{
    int fd = SD_LISTEN_FDS_START;
    struct sockaddr_un address = {0};
    if (count != 1 || sd_is_socket_unix(fd, SOCK_STREAM, true, NULL, 0) <= 0 ||
        getsockname(fd, (struct sockaddr *)&address, &(socklen_t){sizeof address - 1}) < 0 ||
        !address.sun_path[0])
        return refuse(error, ERROR_INVALID,
                      "socket activation must pass one listening Unix stream socket with a path: "
                      "give ftd.socket a single ListenStream=/PATH, and no Accept=");
    fcntl(fd, F_SETFL, O_NONBLOCK);
    text_copy(listener->path, sizeof listener->path, address.sun_path);
    listener->fd = fd;
    return true;
}

bool listener_locate(struct listener *listener, const char *chosen, struct error *error)
{
    const char *path = chosen ? chosen : variable("FTD_SOCKET");
    const char *file = "";
    *listener = (struct listener){.fd = -1};
    int passed = sd_listen_fds(true);
    if (passed != 0)
        return inherit(listener, passed, error);
    if (!path && geteuid() == 0)
        path = SYSTEM_SOCKET;
    if (!path) {
        path = variable("XDG_RUNTIME_DIR");
        file = "/ftd.sock";
    }
    if (!path || !path[0])
        return refuse(error, ERROR_INVALID,
                      "there is no place for the socket: give --socket PATH, or set FTD_SOCKET or "
                      "XDG_RUNTIME_DIR");
    size_t size = sizeof listener->path;
    return (size_t)snprintf(listener->path, size, "%s%s", path, file) < size ||
           refuse(error, ERROR_INVALID, "%s%s is too long for a socket: the most is %zu bytes",
                  path, file, size - 1);
}

static bool remove_if_stale(const struct sockaddr_un *address, struct error *error)
{
    const char *path = address->sun_path;
    struct stat status;
    if (lstat(path, &status) < 0)
        return true;
    if (!S_ISSOCK(status.st_mode))
        return refuse(error, ERROR_INVALID, "%s is there and is no socket: choose another path",
                      path);
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    int cause = connect(probe, (const struct sockaddr *)address, sizeof *address) < 0 ? errno : 0;
    struct ucred holder = {0};
    getsockopt(probe, SOL_SOCKET, SO_PEERCRED, &holder, &(socklen_t){sizeof holder});
    close(probe);
    if (cause == ECONNREFUSED)
        return unlink(path) == 0 ||
               refuse(error, ERROR_INVALID, "cannot replace the stale socket %s: %m", path);
    return refuse(error, ERROR_BUSY,
                  "%s is in use by %s: stop that%s, or choose another path with --socket", path,
                  cause ? "another program" : access_process_name(holder.pid).text,
                  holder.pid == 1 ? " (systemctl stop ftd.socket ftd)" : "");
}

bool listener_open(struct listener *listener, struct error *error)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (listener->fd >= 0)
        return true;
    text_copy(address.sun_path, sizeof address.sun_path, listener->path);
    if (strcmp(listener->path, SYSTEM_SOCKET) == 0)
        mkdir(SYSTEM_FOLDER, 0755);
    if (!remove_if_stale(&address, error))
        return false;
    listener->fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    mode_t mask = umask(0117); /* for mode 0660 from the first moment */
    listener->ours =
        listener->fd >= 0 && bind(listener->fd, (struct sockaddr *)&address, sizeof address) == 0;
    umask(mask);
    return (listener->ours && listen(listener->fd, SOMAXCONN) == 0) ||
           refuse(error, ERROR_INVALID, "cannot listen on %s: %m", listener->path);
}

void listener_close(struct listener *listener)
{
    if (listener->ours)
        unlink(listener->path);
    if (listener->fd >= 0)
        close(listener->fd);
    listener->fd = -1;
    listener->ours = false;
}
