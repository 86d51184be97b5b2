/* What the control socket offers beyond properties: the shell's record, and the disks. */
#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "sim/txc/state.h"

#define PATH_PARAM                                                                                 \
    {                                                                                              \
        "path", PARAM_STRING, "Such as /flash/name.bin.", .required = true                         \
    }

static json_t *list_commands(struct unit *unit, const json_t *params, struct error *error)
{
    (void)params, (void)error;
    const struct txsim *tx = unit_state(unit);
    return json_pack("{s:o, s:o}", "executed", json_copy(tx->shell.executed), "rejected",
                     json_copy(tx->shell.rejected));
}

static json_t *list_files(struct unit *unit, const json_t *params, struct error *error)
{
    (void)params, (void)error;
    const struct txsim *tx = unit_state(unit);
    json_t *files = must(json_object());
    for (const struct txsim_disk *disk = tx->disks; disk < tx->disks + TXSIM_DISKS; disk++) {
        const struct txsim_file *file;
        TAILQ_FOREACH(file, &disk->files, link) {
            char path[5 * TXSIM_FILE_NAME_SIZE];
            text_format(path, sizeof path, "/%s/%s", disk->name, file->name);
            json_object_set_new(files, path, json_integer((json_int_t)file->size));
        }
    }
    return json_pack("{s:o}", "files", files);
}

static bool read_path(struct unit *unit, const json_t *params, struct txsim_path *path,
                      struct error *error)
{
    struct txsim *tx = unit_state(unit);
    const char *text = json_string_value(json_object_get(params, "path"));
    if (txsim_path_parse(tx->disks, text, path) && path->name[0])
        return true;
    return refuse(error, ERROR_INVALID, "\"%s\" is not a file in /ramdisk, /flash or /system.",
                  text);
}

static json_t *read_file(struct unit *unit, const json_t *params, struct error *error)
{
    struct txsim_path path;
    if (!read_path(unit, params, &path, error))
        return NULL;
    const struct txsim_file *file = txsim_file_find(&path);
    if (!file) {
        error_set(error, ERROR_INVALID, "There is no file \"%s\" on %s; sim.txc.files lists them.",
                  path.name, path.disk->name);
        return NULL;
    }
    uint8_t *zeros = file->data ? NULL : must_alloc(file->size + 1);
    char *hex = must_alloc(2 * file->size + 1);
    text_hex(hex, 2 * file->size + 1, zeros ? zeros : file->data, file->size, "");
    json_t *result = json_pack("{s:I, s:s}", "size", (json_int_t)file->size, "hex", hex);
    free(hex);
    free(zeros);
    return result;
}

static json_t *write_file(struct unit *unit, const json_t *params, struct error *error)
{
    struct txsim_path path;
    if (!read_path(unit, params, &path, error))
        return NULL;
    const json_t *text = json_object_get(params, "text"), *zeros = json_object_get(params, "size");
    size_t size = text ? json_string_length(text) : (size_t)json_number_value(zeros);
    if (text && zeros)
        error_set(error, ERROR_INVALID, "Give text or size, not both.");
    else if (!txsim_file_write(&path, (const uint8_t *)json_string_value(text), size))
        error_set(error, ERROR_LIMIT, "%zu bytes do not fit on %s, where %zu are free.", size,
                  path.disk->name, txsim_disk_free(path.disk));
    else
        return json_object();
    return NULL;
}

const struct model_method txsim_methods[] = {
    {{"sim.txc.commands", "Lists the last 1000 lines that the shell was given, oldest first.",
      PARAMS(DEVICE_PARAM),
      RESULT({"executed", "array", "Those that named a command, whether or not it succeeded."},
             {"rejected", "array", "The others."})},
     list_commands},
    {{"sim.txc.files", "Lists the files on all disks.", PARAMS(DEVICE_PARAM),
      RESULT({"files", "object", "The size of each, by path."})},
     list_files},
    {{"sim.txc.file.read", "Reads a file.", PARAMS(DEVICE_PARAM, PATH_PARAM),
      RESULT({"size", "integer", "In bytes."}, {"hex", "string", "Two digits a byte."})},
     read_file},
    {{"sim.txc.file.write", "Puts a file on a disk.",
      PARAMS(DEVICE_PARAM, PATH_PARAM, {"text", PARAM_STRING, "What it holds."},
             {"size", PARAM_INTEGER, "Or this many zeros.", .max = TXSIM_DISK_MAX})},
     write_file},
    {{0}},
};
