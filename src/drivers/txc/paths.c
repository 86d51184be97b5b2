/* Vets the text that clients send to the controller, so that none can add a shell command. */
#include <string.h>

#include "base/text.h"
#include "drivers/txc/script.h"

/* What is left of a shell line beside `xrecv "/ramdisk/" 1234567`. */
enum { MAX_FILE_NAME = 52 };

static const char *const disks[] = {"ramdisk", "flash", "system", NULL};

bool txc_check_text(const char *what, const char *text, size_t max, const char *forbidden,
                    struct error *error)
{
    const char *except = forbidden[0] ? " other than " : "";
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (*at < ' ' || *at > '~' || strchr(forbidden, *at))
            return refuse(error, ERROR_INVALID,
                          "Character %td of %s is not allowed: it takes printable ASCII%s%s",
                          (const char *)at - text + 1, what, except, forbidden);
    }
    if (strlen(text) > max)
        return refuse(error, ERROR_INVALID, "%zu characters are too many: %s takes at most %zu",
                      strlen(text), what, max);
    return true;
}

bool txc_make_path(const char *disk, const char *name, struct txc_path *path, struct error *error)
{
    if (!txc_check_text("a file name", name, MAX_FILE_NAME, "\"/\\*?" SHELL_OPERATORS, error))
        return false;
    if (!name[strspn(name, ". ")] || name[0] == ' ' || name[strlen(name) - 1] == ' ')
        return refuse(error, ERROR_INVALID,
                      "\"%s\" is no file name: give more than dots, with no space at either end, "
                      "as in /flash/My Prog.bin",
                      name);
    const char *quote = strchr(name, ' ') ? "\"" : "";
    path->disk = disk;
    text_copy(path->name, sizeof path->name, name);
    text_format(path->whole, sizeof path->whole, "/%s/%s", disk, name);
    text_format(path->argument, sizeof path->argument, "%s%s%s", quote, path->whole, quote);
    return true;
}

/* Returns what follows the disk and its slash, or NULL. */
static const char *read_disk(const char *text, struct txc_path *path, struct error *error)
{
    const char *name = text + (text[0] == '/');
    size_t length = strcspn(name, "/");
    for (const char *const *disk = disks; *disk; disk++) {
        if (strlen(*disk) == length && strncasecmp(name, *disk, length) == 0) {
            *path = (struct txc_path){.disk = *disk};
            return name + length + (name[length] == '/');
        }
    }
    error_set(error, ERROR_INVALID,
              "\"%.80s\" is on no disk: a path begins with /ramdisk, /flash or /system", text);
    return NULL;
}

bool txc_parse_disk(const char *text, struct txc_path *path, struct error *error)
{
    const char *rest = read_disk(text, path, error);
    if (rest && rest[0])
        return refuse(error, ERROR_INVALID, "\"%.80s\" is not a disk: give /%s alone", text,
                      path->disk);
    return rest != NULL;
}

bool txc_parse_path(const char *text, struct txc_path *path, struct error *error)
{
    const char *name = read_disk(text, path, error);
    return name && txc_make_path(path->disk, name, path, error);
}
