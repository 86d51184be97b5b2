/* ftcli txc: the TX Controller's files, shell and firmware. */
#include <dirent.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/print.h"
#include "cli/upload.h"

enum { COMMAND_SIZE = 1024 }; /* far beyond what the daemon takes, so that it gives the limit */

/* {device, KEY: value, force?}. Takes `value`. */
static json_t *params_with(const struct cli *cli, const char *key, json_t *value)
{
    return json_pack("{ss so so*}", "device", cli->arguments[0], key, value, "force",
                     option_given(&cli->options, OPTION_FORCE) ? json_true() : NULL);
}

bool run_txc_upload(struct cli *cli)
{
    json_t *upload = upload_file(cli, cli->arguments[1]);
    if (!upload)
        return false;
    json_t *params = must(params_with(cli, "upload", upload));
    json_object_set_new(params, "path", json_string(cli->arguments[2]));
    return show_with_progress(cli, "txc.file.upload", params);
}

static void show_output(json_t *result)
{
    print_text(json_object_get(result, "output"));
}

static bool run_in_shell(struct cli *cli, const char *command, size_t length)
{
    json_t *params = params_with(cli, "command", json_stringn(command, length));
    return cli_show(cli, "txc.shell", params, show_output);
}

/* A byte at a time, to notice a lost daemon at the prompt. Returns the length, or -1 at the end. */
static int read_command(struct cli *cli, char line[COMMAND_SIZE])
{
    int length = 0;
    while (cli_turn(cli, NEVER, STDIN_FILENO)) {
        if (poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 0) <= 0)
            continue;
        char byte;
        if (read(STDIN_FILENO, &byte, 1) <= 0)
            return length > 0 ? length : -1;
        if (byte == '\n')
            return length > 0 && line[length - 1] == '\r' ? length - 1 : length;
        if (length < COMMAND_SIZE - 1)
            line[length++] = byte;
    }
    return -1;
}

/* A person is told of a refusal and goes on; a script stops at it. */
static bool converse(struct cli *cli)
{
    bool interactive = isatty(STDIN_FILENO);
    if (!cli_do(cli, "device.describe", on_device(cli->arguments[0])))
        return false;
    while (flush_output(cli)) {
        if (interactive) {
            fprintf(stderr, "%s> ", phrase_of_text(cli->arguments[0]).text);
            fflush(stderr);
        }
        char line[COMMAND_SIZE];
        int length = read_command(cli, line);
        if (length < 0 && interactive)
            fputc('\n', stderr);
        if (length < 0 || (length == 4 && memcmp(line, "exit", 4) == 0))
            break;
        if (length == 0 || run_in_shell(cli, line, (size_t)length))
            continue;
        if (!interactive || cli->status == EXIT_NO_DAEMON)
            break;
        print_note("%s", cli->message);
        cli_forget_failure(cli);
    }
    return cli->status == EXIT_DONE;
}

bool run_txc_shell(struct cli *cli)
{
    if (cli->argument_count == 1)
        return converse(cli);
    /* Not cleaned: the daemon must see, and refuse, what was really given. */
    char command[COMMAND_SIZE];
    size_t length = 0;
    for (int i = 1; i < cli->argument_count && length < sizeof command; i++)
        length += (size_t)snprintf(command + length, sizeof command - length, "%s%s",
                                   i > 1 ? " " : "", cli->arguments[i]);
    return run_in_shell(cli, command, strlen(command));
}

/* The vendor's folders also hold release notes and the like. */
static int is_firmware_file(const struct dirent *entry)
{
    static const char *const endings[] = {".bin", ".img", ".eno", ".dll", ".lang", NULL};
    const char *ending = strrchr(entry->d_name, '.');
    return entry->d_name[0] != '.' && ending && text_find(endings, ending) >= 0;
}

static bool add_firmware_file(struct cli *cli, const char *name, json_t *files)
{
    char *path;
    if (asprintf(&path, "%s/%s", cli->arguments[1], name) < 0)
        abort();
    json_t *upload = upload_file(cli, path);
    free(path);
    return upload && (json_object_set_new(files, name, upload) == 0 ||
                      cli_fail(cli, EXIT_REFUSED, "the name %s is not UTF-8", name));
}

static bool upload_firmware(struct cli *cli, json_t *files)
{
    const char *folder = cli->arguments[1];
    struct dirent **entries;
    int count = scandir(folder, &entries, is_firmware_file, alphasort);
    if (count < 0)
        return cli_fail(cli, EXIT_REFUSED, "cannot read the folder %s: %m", folder);
    bool going = count > 0 || cli_fail(cli, EXIT_REFUSED,
                                       "%s holds no .bin, .img, .eno, .dll or .lang file", folder);
    for (int i = 0; i < count; i++) {
        going = going && add_firmware_file(cli, entries[i]->d_name, files);
        free(entries[i]);
    }
    free(entries);
    return going;
}

bool run_txc_firmware(struct cli *cli)
{
    if (!option_given(&cli->options, OPTION_FORCE))
        return cli_fail(cli, EXIT_REFUSED,
                        "a firmware update erases the user's programs and has not been tried on "
                        "hardware: add --force to go ahead");
    json_auto_t *files = must(json_object());
    if (!upload_firmware(cli, files) ||
        !show_with_progress(cli, "txc.firmware.update",
                            params_with(cli, "files", json_incref(files))))
        return false;
    print_note("the update is complete: switch the controller off and on again");
    return true;
}
