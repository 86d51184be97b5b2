/* Finds the daemon's socket, and explains why it cannot be reached. */
#include <errno.h>
#include <grp.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/text.h"
#include "client/client.h"

#define SYSTEM_SOCKET "/run/ftd/ftd.sock"

struct socket_paths client_socket_paths(const char *path)
{
    const char *chosen = secure_getenv("FTD_SOCKET");
    if (path || (chosen && *chosen))
        return (struct socket_paths){.explicit_path = path ? path : chosen};

    struct socket_paths paths = {.system = SYSTEM_SOCKET};
    const char *folder = secure_getenv("XDG_RUNTIME_DIR");
    if (folder && *folder)
        snprintf(paths.user, sizeof paths.user, "%s/ftd.sock", folder);
    return paths;
}

/* Returns a descriptor, or a negated errno. */
static int connect_to(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (strlen(path) >= sizeof address.sun_path)
        return -ENAMETOOLONG;
    if (!*path)
        return -ENOENT;
    text_copy(address.sun_path, sizeof address.sun_path, path);

    /* A child that inherited the connection would keep its leases alive. */
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -errno;
    while (connect(fd, (struct sockaddr *)&address, sizeof address) < 0) {
        int cause = errno;
        if (cause != EINTR) {
            close(fd);
            return -cause;
        }
    }
    return fd;
}

/* The socket's group, or that of the folder that hides it; false if joining would not help. */
static bool find_admitting_group(const char *path, gid_t *group)
{
    struct stat file;
    char folder[sizeof(struct sockaddr_un)];
    text_copy(folder, sizeof folder, path);
    bool visible = stat(path, &file) == 0;
    if (!visible && stat(dirname(folder), &file) < 0)
        return false;
    *group = file.st_gid;
    return file.st_mode & (visible ? S_IWGRP : S_IXGRP);
}

static int explain_denial(struct ftd *ftd, const char *path)
{
    gid_t id;
    if (!find_admitting_group(path, &id))
        return client_fail(ftd, FTD_ERROR_NO_DAEMON,
                           "no permission to use %s: only its owner may reach it", path);

    struct group entry, *found = NULL;
    char storage[8192], name[64];
    if (getgrgid_r(id, &entry, storage, sizeof storage, &found) == 0 && found)
        text_copy(name, sizeof name, found->gr_name);
    else
        snprintf(name, sizeof name, "%u", (unsigned)id);
    return client_fail(ftd, FTD_ERROR_NO_DAEMON,
                       "no permission to use %s, which is for the group %s: join it with "
                       "\"sudo usermod -aG %s $USER\", then log in again",
                       path, name, name);
}

static bool is_absent(int result)
{
    return result == -ENOENT || result == -ECONNREFUSED;
}

int client_open_socket(struct ftd *ftd, const struct socket_paths *paths)
{
    bool has_user = paths->user[0];
    int fd = has_user ? connect_to(paths->user) : -ENOENT;
    if (fd >= 0)
        return fd;

    /* Whatever kept us from the user's socket: after su, it is some other user's. */
    const char *path = paths->explicit_path ? paths->explicit_path : paths->system;
    fd = connect_to(path);
    if (fd >= 0)
        return fd;
    if (fd == -EACCES)
        return explain_denial(ftd, path);
    if (is_absent(fd))
        return client_fail(ftd, FTD_ERROR_NO_DAEMON,
                           "no daemon listens at %s%s%s: start one with \"sudo systemctl start "
                           "ftd\", or try \"ftd --demo\"",
                           paths->user, has_user ? " or " : "", path);
    errno = -fd;
    return client_fail(ftd, FTD_ERROR_NO_DAEMON, "cannot connect to %s: %m", path);
}
