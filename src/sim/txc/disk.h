/* The controller's three disks, each one flat directory of limited size. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/list.h"

enum { TXSIM_RAMDISK, TXSIM_FLASH, TXSIM_SYSTEM, TXSIM_DISKS };
enum { TXSIM_FILE_NAME_SIZE = 128 };

struct txsim_file {
    TAILQ_ENTRY(txsim_file) link;
    char name[TXSIM_FILE_NAME_SIZE];
    size_t size;
    uint8_t *data; /* NULL for a file of zeros, so that the firmware's files take no memory */
};

struct txsim_disk {
    const char *name;
    int64_t capacity;
    TAILQ_HEAD(, txsim_file) files;
};

struct txsim_path {
    struct txsim_disk *disk;
    char name[TXSIM_FILE_NAME_SIZE]; /* empty for the disk itself */
};

void txsim_disk_init(struct txsim_disk *disk, const char *name);
/* Deletes every file but the one named `keep`, which may be NULL. */
void txsim_disk_clear(struct txsim_disk *disk, const char *keep);
size_t txsim_disk_used(const struct txsim_disk *disk);
size_t txsim_disk_free(const struct txsim_disk *disk);

/* Reads "flash", "/flash" or "/flash/name". */
bool txsim_path_parse(struct txsim_disk disks[TXSIM_DISKS], const char *text,
                      struct txsim_path *path);
/* The file at `path`, in any letter case, or NULL. */
struct txsim_file *txsim_file_find(const struct txsim_path *path);
/* The room of a file that would be replaced counts as free. */
bool txsim_file_fits(const struct txsim_path *path, size_t size);
/* Stores a copy of `data`, or zeros if that is NULL. Changes nothing if it does not fit. */
bool txsim_file_write(const struct txsim_path *path, const uint8_t *data, size_t size);
/* False if there is no such file. */
bool txsim_file_delete(const struct txsim_path *path);
