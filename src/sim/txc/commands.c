/*
 * The commands of the remote shell. Only the output of `dir` and `get_ser_num` is known from the
 * real controller; all other texts, and every error text, are made up.
 */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "sim/txc/state.h"

enum { LAST_MINOR_WITHOUT_SYNC = 3 };
enum operand { NONE, WORD, DISK, OLD_FILE, NEW_FILE };

struct call {
    struct txsim *tx;
    FILE *out;
    char **words;
    struct txsim_path paths[2];
};

/* Each command returns NULL, or what went wrong. */
struct command {
    const char *name;
    const char *(*run)(struct call *call);
    enum operand operands[2];
    bool is_recent; /* firmware up to 1.03 lacks it */
};

static const char *version(struct call *call)
{
    fprintf(call->out, "Firmware 1.%02d\r\n", (int)call->tx->options.firmware_minor);
    return NULL;
}

static const char *serial_number(struct call *call)
{
    fprintf(call->out, "%s\r\n", call->tx->options.serial);
    return NULL;
}

static const char *board_version(struct call *call)
{
    fputs("C\r\n", call->out);
    return NULL;
}

static const char *eeprom(struct call *call)
{
    const struct txsim *tx = call->tx;
    fprintf(call->out, "Name: %s\r\nSerial number: %s\r\nBluetooth address: %s\r\n",
            tx->areas[0].name, tx->options.serial, tx->areas[0].address);
    return NULL;
}

static void print_dotted(FILE *out, size_t number)
{
    size_t scale = 1;
    while (number / scale >= 1000)
        scale *= 1000;
    fprintf(out, "%zu", number / scale);
    while ((scale /= 1000) > 0)
        fprintf(out, ".%03zu", number / scale % 1000);
}

static const char *directory(struct call *call)
{
    const struct txsim_disk *disk = call->paths[0].disk;
    const struct txsim_file *file;
    int files = 0, width = (int)call->tx->options.dir_width;
    fprintf(call->out, "Content of directory \"%s\"\r\n%*s ..\r\n", disk->name, width, "<DIR>");
    TAILQ_FOREACH(file, &disk->files, link) {
        fprintf(call->out, "%*zu %s\r\n", width, file->size, file->name);
        files++;
    }
    fprintf(call->out, "1 dirs, %d files, %zu bytes\r\n", files, txsim_disk_used(disk));
    print_dotted(call->out, txsim_disk_free(disk));
    fputs(" bytes of ", call->out);
    print_dotted(call->out, (size_t)disk->capacity);
    fprintf(call->out, " bytes are free on device \"%s\"\r\n", disk->name);
    return NULL;
}

static const char *type(struct call *call)
{
    const struct txsim_file *file = txsim_file_find(&call->paths[0]);
    if (file->data)
        fwrite(file->data, 1, file->size, call->out);
    if (!file->data || file->data[file->size - 1] != '\n')
        fputs("\r\n", call->out);
    return NULL;
}

static const char *delete_file(struct call *call)
{
    txsim_file_delete(&call->paths[0]);
    txsim_disk_changed(call->tx, call->paths[0].disk);
    return NULL;
}

static const char *copy(struct call *call)
{
    const struct txsim_file *file = txsim_file_find(&call->paths[0]);
    if (!txsim_file_write(&call->paths[1], file->data, file->size))
        return "disk full";
    txsim_disk_changed(call->tx, call->paths[1].disk);
    return NULL;
}

static const char *rename_file(struct call *call)
{
    struct txsim_file *file = txsim_file_find(&call->paths[0]);
    const struct txsim_file *other = txsim_file_find(&call->paths[1]);
    if (call->paths[0].disk != call->paths[1].disk)
        return "not on the same disk";
    if (other && other != file)
        return "file exists";
    text_copy(file->name, sizeof file->name, call->paths[1].name);
    txsim_disk_changed(call->tx, call->paths[1].disk);
    return NULL;
}

static const char *clear(struct call *call, struct txsim_disk *disk, const char *keep)
{
    txsim_disk_clear(disk, keep);
    txsim_disk_changed(call->tx, disk);
    return NULL;
}

static const char *clean_disk(struct call *call)
{
    struct txsim_disk *disk = call->paths[0].disk;
    if (disk == &call->tx->disks[TXSIM_SYSTEM])
        return NULL;
    return clear(call, disk, disk == &call->tx->disks[TXSIM_FLASH] ? "sys_par.ini" : NULL);
}

static const char *erase_disk(struct call *call)
{
    return clear(call, call->paths[0].disk, NULL);
}

static const char *erase_flash_disks(struct call *call)
{
    clear(call, &call->tx->disks[TXSIM_FLASH], NULL);
    return clear(call, &call->tx->disks[TXSIM_SYSTEM], NULL);
}

static const char *erase_loader(struct call *call)
{
    call->tx->shell.erased = true;
    return NULL;
}

static const char *flush_disk(struct call *call)
{
    txsim_disk_changed(call->tx, call->paths[0].disk);
    call->tx->shell.unflushed[call->paths[0].disk - call->tx->disks] = false;
    return NULL;
}

static const char *auto_sync(struct call *call)
{
    int choice = text_find(CHOICES("off", "on"), call->words[1]);
    if (choice < 0)
        return "on or off expected";
    call->tx->shell.auto_sync = choice;
    return NULL;
}

static const char *receive_file(struct call *call)
{
    int64_t size;
    if (!text_to_integer(call->words[2], &size) || size < 0 || size > TXSIM_DISK_MAX)
        return "invalid size";
    txsim_xmodem_start(call->tx, &call->paths[0], (size_t)size);
    return NULL;
}

static const char *load(struct call *call)
{
    return txsim_program_load(call->tx, &call->paths[0]) ? NULL : "not a program";
}

static const char *run(struct call *call)
{
    txsim_program_run(call->tx);
    return call->tx->shell.program == TXSIM_NO_PROGRAM ? "no program loaded" : NULL;
}

static const char *stop(struct call *call)
{
    txsim_program_stop(call->tx);
    return NULL;
}

static const char *help(struct call *call);

static const struct command commands[] = {
    {"?", help},
    {"help", help},
    {"version", version},
    {"get_ser_num", serial_number},
    {"get_board_ver", board_version},
    {"get_eeprom", eeprom},
    {"clean_disk", clean_disk, {DISK}},
    {"erase_disk", erase_disk, {DISK}},
    {"erase_flashdisks", erase_flash_disks},
    {"erase_boot", erase_loader},
    {"erase_phase0", erase_loader},
    {"dir", directory, {DISK}},
    {"type", type, {OLD_FILE}},
    {"del", delete_file, {OLD_FILE}},
    {"copy", copy, {OLD_FILE, NEW_FILE}},
    {"format", erase_disk, {DISK, WORD}},
    {"ren", rename_file, {OLD_FILE, NEW_FILE}},
    {"xrecv", receive_file, {NEW_FILE, WORD}},
    {"load", load, {OLD_FILE}},
    {"run", run},
    {"stop", stop},
    {"flush_disk", flush_disk, {DISK}, .is_recent = true},
    {"auto_sync", auto_sync, {WORD}, .is_recent = true},
};

static bool is_offered(const struct txsim *tx, const struct command *command)
{
    return !command->is_recent || tx->options.firmware_minor > LAST_MINOR_WITHOUT_SYNC;
}

static const char *help(struct call *call)
{
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (is_offered(call->tx, &commands[i]))
            fprintf(call->out, "%s\r\n", commands[i].name);
    }
    return NULL;
}

static const char *read_path(struct call *call, int index, enum operand kind)
{
    struct txsim_path *path = &call->paths[index];
    const char *word = call->words[1 + index];
    if (index > 0 && !strchr(word, '/')) {
        /* A bare second name lies beside the first. */
        path->disk = call->paths[0].disk;
        text_copy(path->name, sizeof path->name, word);
    } else if (!txsim_path_parse(call->tx->disks, word, path)) {
        return "invalid path";
    }
    if ((kind == DISK) != (path->name[0] == '\0'))
        return "invalid path";
    if (kind == NEW_FILE && strlen(path->name) > (size_t)call->tx->options.name_limit)
        return "name too long";
    return kind == OLD_FILE && !txsim_file_find(path) ? "file not found" : NULL;
}

static const char *invoke(const struct command *command, struct call *call, int count)
{
    int wanted = (command->operands[0] != NONE) + (command->operands[1] != NONE);
    if (count != 1 + wanted)
        return "wrong number of arguments";
    for (int i = 0; i < wanted; i++) {
        enum operand kind = command->operands[i];
        const char *problem = kind == WORD ? NULL : read_path(call, i, kind);
        if (problem)
            return problem;
    }
    return command->run(call);
}

bool txsim_command_run(struct txsim *tx, int count, char **words, FILE *out)
{
    const struct command *found = NULL;
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcasecmp(commands[i].name, words[0]) == 0 && is_offered(tx, &commands[i]))
            found = &commands[i];
    }
    struct call call = {tx, out, words};
    const char *problem = found ? invoke(found, &call, count) : "unknown command";
    if (problem && tx->options.shell_errors)
        fprintf(out, "Error: %s\r\n", problem);
    return found != NULL;
}
