/* The firmware update: the sequence of the vendor's library, with a check after each file. */
#include <string.h>

#include "base/memory.h"
#include "drivers/link.h"
#include "drivers/txc/methods.h"
#include "drivers/txc/script.h"

enum { MAX_FILES = 40, FLASH_SIZE = 896 * 1024 };

/* In the order of installation. A pattern that begins with a dot is the end of a name. */
enum { PHASE0, BOOT_IMAGE, PROGRAM, LIBRARY, LANGUAGE, PARTS };
static const char *const patterns[PARTS] = {PHASE0_FILE, BOOT_IMAGE_FILE, ".eno", "RoboLib.dll",
                                            ".lang"};

#define WHAT_IT_TAKES "phase0.bin, boot_fs.img, RoboLib.dll, one .eno file and the .lang files"

struct firmware_file {
    int part;
    const struct upload *upload;
    struct txc_path staged, installed; /* a boot file is only staged */
};

struct firmware {
    struct firmware_file files[MAX_FILES];
    size_t count;
};

static int part_named(const char *name)
{
    const char *extension = strrchr(name, '.');
    for (int part = 0; part < PARTS && extension; part++) {
        if (strcasecmp(patterns[part][0] == '.' ? extension : name, patterns[part]) == 0)
            return part;
    }
    return -1;
}

static bool is_boot_file(const struct firmware_file *file)
{
    return file->part <= BOOT_IMAGE;
}

static bool read_file(const struct method_call *call, const char *name, const json_t *json,
                      struct firmware_file *file, struct error *error)
{
    int64_t id;
    file->part = part_named(name);
    if (file->part < 0)
        return refuse(error, ERROR_INVALID,
                      "\"%.80s\" is no part of a firmware, which is " WHAT_IT_TAKES, name);
    if (!json_to_integer(json, &id))
        return refuse(error, ERROR_INVALID,
                      "files must give %.80s the number that upload.append returned", name);
    if (patterns[file->part][0] != '.')
        name = patterns[file->part];
    file->upload = method_claim_upload(call, id, error);
    return file->upload &&
           txc_make_path(is_boot_file(file) ? "ramdisk" : "flash", name, &file->staged, error) &&
           txc_make_path("system", name, &file->installed, error);
}

static int compare_files(const void *first, const void *second)
{
    const struct firmware_file *a = first, *b = second;
    return a->part != b->part ? a->part - b->part : strcasecmp(a->staged.name, b->staged.name);
}

static bool check_distinct(const struct firmware *firmware, struct error *error)
{
    for (const struct firmware_file *a = firmware->files; a < firmware->files + firmware->count;
         a++) {
        for (const struct firmware_file *b = firmware->files; b < a; b++) {
            if (compare_files(a, b) == 0 || a->upload == b->upload)
                return refuse(error, ERROR_INVALID,
                              "%s and %s are the same file: give each its own name and upload",
                              b->staged.name, a->staged.name);
        }
    }
    return true;
}

static bool check_complete(const struct firmware *firmware, struct error *error)
{
    int counts[PARTS] = {0};
    size_t size = 0;
    for (size_t i = 0; i < firmware->count; i++) {
        counts[firmware->files[i].part]++;
        size += is_boot_file(&firmware->files[i]) ? 0 : firmware->files[i].upload->size;
    }
    for (int part = 0; part < PARTS; part++) {
        if (counts[part] == 0 || (counts[part] > 1 && part != LANGUAGE))
            return refuse(error, ERROR_INVALID, "There is %s %s file: a firmware is " WHAT_IT_TAKES,
                          counts[part] ? "more than one" : "no", patterns[part]);
    }
    return size <= FLASH_SIZE ||
           refuse(error, ERROR_INVALID,
                  "The files have %zu bytes, and the flash disk holds %d: check that they are a "
                  "ROBO TX Controller's",
                  size, FLASH_SIZE);
}

static bool read_firmware(const struct method_call *call, struct firmware *firmware,
                          struct error *error)
{
    json_t *files = json_object_get(call->params, "files");
    if (json_object_size(files) > MAX_FILES)
        return refuse(error, ERROR_INVALID, "A firmware has at most %d files", MAX_FILES);
    const char *name;
    json_t *upload;
    json_object_foreach(files, name, upload) {
        if (!read_file(call, name, upload, &firmware->files[firmware->count++], error))
            return false;
    }
    qsort(firmware->files, firmware->count, sizeof firmware->files[0], compare_files);
    return check_distinct(firmware, error) && check_complete(firmware, error);
}

/* /system is touched only once every file is known to be on the controller. */
static void add_steps(struct txc_script *script, const struct firmware *firmware)
{
    const struct firmware_file *first = firmware->files + PROGRAM;
    const struct firmware_file *end = firmware->files + firmware->count;
    const struct firmware_file *file;
    for (file = firmware->files; file < first; file++)
        script_add_upload(script, &file->staged, file->upload);
    script_add(script, "clean_disk flash");
    script_add(script, "auto_sync off");
    for (file = first; file < end; file++)
        script_add_upload(script, &file->staged, file->upload);
    script_add(script, "flush_disk flash");
    for (file = first; file < end; file++) {
        script_add(script, "copy %s %s", file->staged.argument, file->installed.argument);
        script_add_check(script, EXPECT_STORED, &file->installed, file->upload);
    }
    script_add(script, "flush_disk system")->always = true;
    for (file = first; file < end; file++)
        script_add(script, "del %s", file->staged.argument);
    script_add(script, "flush_disk flash");
    script_add(script, "auto_sync on")->always = true;
}

struct job *txc_prepare_firmware(const struct method_call *call, struct error *error)
{
    struct firmware firmware = {0};
    if (call->link->settings.bluetooth) {
        error_set(error, ERROR_UNSUPPORTED,
                  "Firmware is not updated over Bluetooth: connect the controller by USB");
        return NULL;
    }
    if (!method_require_force(call,
                              "erases the user's programs, has not been tried on hardware, and "
                              "could leave the controller unable to start",
                              error) ||
        !read_firmware(call, &firmware, error))
        return NULL;
    struct txc_script *script = script_create(JOB_UNSTOPPABLE);
    script->reports_commands = true;
    add_steps(script, &firmware);
    return script_complete(script, error);
}
