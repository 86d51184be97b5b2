/* The methods for the controller's disks. */
#include <string.h>

#include "drivers/txc/listing.h"
#include "drivers/txc/methods.h"
#include "drivers/txc/script.h"

static bool is_on(const struct txc_path *path, const char *disk)
{
    return strcmp(path->disk, disk) == 0;
}

static bool read_path(const struct method_call *call, const char *name, struct txc_path *path,
                      struct error *error)
{
    return txc_parse_path(param_text(call->params, name, ""), path, error);
}

/* For a file that is to be written or removed. */
static bool read_target(const struct method_call *call, const char *name, struct txc_path *path,
                        struct error *error)
{
    if (!read_path(call, name, path, error))
        return false;
    if (strcasecmp(path->name, PHASE0_FILE) == 0 || strcasecmp(path->name, BOOT_IMAGE_FILE) == 0)
        return method_require_force(
            call, "names a boot file, which the controller may install as it finds it", error);
    return !is_on(path, "system") ||
           method_require_force(call, "changes /system, which holds the firmware", error);
}

static bool read_from_and_to(const struct method_call *call, struct txc_path *from,
                             struct txc_path *to, struct error *error)
{
    if (!read_path(call, "from", from, error) || !read_target(call, "to", to, error))
        return false;
    return strcasecmp(from->whole, to->whole) != 0 ||
           refuse(error, ERROR_INVALID, "Both paths mean %s: give two different ones", to->whole);
}

struct job *txc_prepare_list(const struct method_call *call, struct error *error)
{
    struct txc_path disk;
    if (!txc_parse_disk(param_text(call->params, "path", "/flash"), &disk, error))
        return NULL;
    struct txc_script *script = script_create(0);
    script_add_check(script, EXPECT_LISTING, &disk, NULL);
    return script_complete(script, error);
}

json_t *txc_list_result(const struct job *job)
{
    struct listing listing;
    struct listed_file file;
    json_t *files = json_array();
    listing_open(&listing, ((const struct txc_script *)job)->output.text);
    while (listing_next(&listing, &file))
        json_array_append_new(
            files, json_pack("{sssI}", "name", file.name, "size", (json_int_t)file.size));
    return json_pack("{sosI}", "files", files, "free", (json_int_t)listing.free);
}

struct job *txc_prepare_read(const struct method_call *call, struct error *error)
{
    struct txc_path path;
    if (!read_path(call, "path", &path, error))
        return NULL;
    struct txc_script *script = script_create(0);
    script_add_check(script, EXPECT_SMALL_FILE, &path, NULL);
    script_add(script, "type %s", path.argument);
    return script_complete(script, error);
}

struct job *txc_prepare_upload(const struct method_call *call, struct error *error)
{
    struct txc_path path;
    if (!read_target(call, "path", &path, error))
        return NULL;
    const struct upload *upload =
        method_claim_upload(call, param_integer(call->params, "upload", 0), error);
    if (!upload)
        return NULL;
    struct txc_script *script = script_create(JOB_ENDS_WITH_CLIENT);
    script_add_upload(script, &path, upload);
    return script_complete(script, error);
}

struct job *txc_prepare_delete(const struct method_call *call, struct error *error)
{
    struct txc_path path;
    if (!read_target(call, "path", &path, error))
        return NULL;
    struct txc_script *script = script_create(0);
    script_add_check(script, EXPECT_FILE, &path, NULL);
    script_add(script, "del %s", path.argument);
    script_add_check(script, EXPECT_GONE, &path, NULL);
    return script_complete(script, error);
}

struct job *txc_prepare_copy(const struct method_call *call, struct error *error)
{
    struct txc_path from, to;
    if (!read_from_and_to(call, &from, &to, error))
        return NULL;
    struct txc_script *script = script_create(0);
    script_add_check(script, EXPECT_FILE, &from, NULL);
    script_add_check(script, EXPECT_ROOM, &to, NULL);
    script_add(script, "copy %s %s", from.argument, to.argument);
    script_add_check(script, EXPECT_STORED, &to, NULL);
    return script_complete(script, error);
}

struct job *txc_prepare_file_rename(const struct method_call *call, struct error *error)
{
    struct txc_path from, to;
    if (!read_from_and_to(call, &from, &to, error))
        return NULL;
    if (!is_on(&from, to.disk)) {
        error_set(error, ERROR_INVALID, "A file stays on its disk: copy it, and then delete it");
        return NULL;
    }
    struct txc_script *script = script_create(0);
    script_add_check(script, EXPECT_FILE, &from, NULL);
    script_add_check(script, EXPECT_UNUSED_NAME, &to, NULL);
    script_add(script, "ren %s %s", from.argument, to.argument);
    script_add_check(script, EXPECT_STORED, &to, NULL);
    return script_complete(script, error);
}

struct job *txc_prepare_clean(const struct method_call *call, struct error *error)
{
    struct txc_path disk;
    if (!txc_parse_disk(param_text(call->params, "path", ""), &disk, error) ||
        !method_require_force(call, "deletes every file on the disk", error))
        return NULL;
    if (is_on(&disk, "system")) {
        error_set(error, ERROR_INVALID,
                  "/system holds the firmware: only /flash and /ramdisk can be cleaned");
        return NULL;
    }
    struct txc_script *script = script_create(0);
    script_add(script, "clean_disk %s", disk.disk);
    script_add_check(script, EXPECT_EMPTY_DISK, &disk, NULL);
    return script_complete(script, error);
}
