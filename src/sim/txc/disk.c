/* Files in memory. */
#include "sim/txc/disk.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

void txsim_disk_init(struct txsim_disk *disk, const char *name)
{
    disk->name = name;
    TAILQ_INIT(&disk->files);
}

static void remove_file(struct txsim_disk *disk, struct txsim_file *file)
{
    TAILQ_REMOVE(&disk->files, file, link);
    free(file->data);
    free(file);
}

void txsim_disk_clear(struct txsim_disk *disk, const char *keep)
{
    struct txsim_file *file, *next;
    TAILQ_FOREACH_SAFE(file, &disk->files, link, next) {
        if (!keep || strcasecmp(file->name, keep) != 0)
            remove_file(disk, file);
    }
}

size_t txsim_disk_used(const struct txsim_disk *disk)
{
    size_t used = 0;
    const struct txsim_file *file;
    TAILQ_FOREACH(file, &disk->files, link)
        used += file->size;
    return used;
}

size_t txsim_disk_free(const struct txsim_disk *disk)
{
    size_t used = txsim_disk_used(disk), capacity = (size_t)disk->capacity;
    return used < capacity ? capacity - used : 0;
}

bool txsim_path_parse(struct txsim_disk disks[TXSIM_DISKS], const char *text,
                      struct txsim_path *path)
{
    text += *text == '/';
    size_t length = strcspn(text, "/");
    const char *name = text + length + (text[length] == '/');
    if (strchr(name, '/') || strlen(name) >= sizeof path->name)
        return false;
    text_copy(path->name, sizeof path->name, name);
    for (int i = 0; i < TXSIM_DISKS; i++) {
        path->disk = &disks[i];
        if (strlen(disks[i].name) == length && strncasecmp(disks[i].name, text, length) == 0)
            return true;
    }
    return false;
}

struct txsim_file *txsim_file_find(const struct txsim_path *path)
{
    struct txsim_file *file;
    TAILQ_FOREACH(file, &path->disk->files, link) {
        if (strcasecmp(file->name, path->name) == 0)
            return file;
    }
    return NULL;
}

bool txsim_file_fits(const struct txsim_path *path, size_t size)
{
    const struct txsim_file *old = txsim_file_find(path);
    return size <= txsim_disk_free(path->disk) + (old ? old->size : 0);
}

bool txsim_file_write(const struct txsim_path *path, const uint8_t *data, size_t size)
{
    if (!txsim_file_fits(path, size))
        return false;
    struct txsim_file *file = must_alloc(sizeof *file);
    text_copy(file->name, sizeof file->name, path->name);
    file->size = size;
    /* Copied first: `data` may be that of the file being replaced. */
    if (data && size > 0)
        file->data = memcpy(must_alloc(size), data, size);
    txsim_file_delete(path);
    TAILQ_INSERT_TAIL(&path->disk->files, file, link);
    return true;
}

bool txsim_file_delete(const struct txsim_path *path)
{
    struct txsim_file *file = txsim_file_find(path);
    if (!file)
        return false;
    remove_file(path->disk, file);
    return true;
}
