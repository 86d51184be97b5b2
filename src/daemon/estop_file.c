#include "daemon/estop_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "core/estop.h"

#define HEADER "ftd-estop 1\n"

struct estop_file {
    struct loop *loop;
    char path[PATH_MAX];
    struct errand errand;
    bool engaged; /* these three are the errand's */
    char reason[sizeof((struct estop *)0)->reason];
    int failure;
};

static void restore(struct estop_file *file)
{
    char text[sizeof HEADER + sizeof file->reason] = "";
    int fd = open(file->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW);
    if (fd < 0 && errno == ENOENT)
        return;
    bool legible = fd >= 0 && read(fd, text, sizeof text - 1) > 0 &&
                   strncmp(text, HEADER, strlen(HEADER)) == 0;
    if (fd >= 0)
        close(fd);
    if (!legible)
        text_format(text, sizeof text, "%s cannot be read, so it counts as engaged", file->path);
    estop_restore(file->loop->hub, legible ? text_trim(text + strlen(HEADER)) : text);
}

struct estop_file *estop_file_open(struct loop *loop, const char *socket_path)
{
    struct estop_file *file = must_alloc(sizeof *file);
    const char *folders = getenv("STATE_DIRECTORY");
    file->loop = loop;
    if (folders && folders[0])
        snprintf(file->path, sizeof file->path, "%.*s/estop", (int)strcspn(folders, ":"), folders);
    else
        snprintf(file->path, sizeof file->path, "%s.estop", socket_path);
    restore(file);
    return file;
}

/* In place, not by renaming: half a file already means "engaged", and needs no room on the disk. */
static int create(const struct estop_file *file)
{
    int fd = open(file->path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0644);
    if (fd < 0)
        return errno;
    dprintf(fd, HEADER "%s\n", file->reason);
    int failure = fsync(fd) < 0 ? errno : 0;
    close(fd);
    return failure;
}

static void sync_folder(const char *path)
{
    char *copy = must_copy(path);
    int fd = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
    free(copy);
}

static void store_off_the_loop(struct errand *errand)
{
    struct estop_file *file = CONTAINER_OF(errand, struct estop_file, errand);
    if (file->engaged)
        file->failure = create(file);
    else
        file->failure = unlink(file->path) < 0 && errno != ENOENT ? errno : 0;
    sync_folder(file->path);
}

static void on_stored(struct errand *errand)
{
    struct estop_file *file = CONTAINER_OF(errand, struct estop_file, errand);
    char failure[ERROR_MESSAGE_SIZE];
    text_format(failure, sizeof failure, "cannot %s %s (%s): after a restart, the stop will be %s",
                file->engaged ? "write" : "remove", file->path, strerror(file->failure),
                file->engaged ? "forgotten" : "engaged again");
    estop_stored(file->loop->hub, file->failure ? failure : NULL);
}

void estop_file_store(struct estop_file *file)
{
    const struct estop *estop = &file->loop->hub->estop;
    file->engaged = estop->engaged;
    text_copy(file->reason, sizeof file->reason, estop->reason);
    file->errand = (struct errand){store_off_the_loop, on_stored};
    errand_start(file->loop->errands, &file->errand);
}

void estop_file_close(struct estop_file *file)
{
    if (!file->loop->hub->estop.storing) /* or a thread still has it */
        free(file);
}
