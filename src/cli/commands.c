/* Every command, and finding the one that was typed. */
#include "cli/commands.h"

#include <string.h>

#include "base/suggest.h"
#include "base/text.h"

const struct command commands[] = {
    {"list", "", "show the devices and their states", run_list},
    {"status", "", "show the emergency stop and the clients", run_status, .hello = HELLO_ALWAYS},
    {"describe", "DEV", "show a device's channels, modes and owners", run_describe, 1, 1},
    {"stats", "DEV", "show a device's rate, timing and errors", run_stats, 1, 1},
    {"top", "[DEV]", "watch and drive everything on one screen", run_top, 0, 1, TAKES(TTL),
     HELLO_ALWAYS,
     .details = "Keys: Tab chooses a device, Up and Down a channel. Left and Right drive an\n"
                "output and 0 stops it. m changes a mode and r resets a counter. The space bar\n"
                "engages the emergency stop and C clears it. q quits.\n\n"
                "Outputs driven from here stop when you go to another device, and when top\n"
                "exits, hangs or is suspended.\n"},
    {"get", "DEV [CH...]", "read channels, by default all", run_get, 1, ANY_NUMBER},
    {"watch", "DEV [CH...]", "print channels as they change", run_watch, 1, ANY_NUMBER,
     TAKES(EVERY_CYCLE) | TAKES(COUNT) | TAKES(CSV), HELLO_ALWAYS,
     .details = "The first line has every channel, and later ones what has changed. While the\n"
                "device is not online its values are unknown.\n"},
    {"wait", "DEV CONDITION", "wait until a condition such as 'I1<15' holds", run_wait, 2, 2,
     TAKES(TIMEOUT), HELLO_ALWAYS,
     .details = "Without --timeout it waits for ever. It changes no output.\n"},
    {"set", "DEV CH=VALUE...", "drive outputs while it runs", run_set, 2, ANY_NUMBER,
     TAKES(FOR) | TAKES(UNTIL) | TAKES(LATCH) | TAKES(TIMEOUT) | TAKES(TTL), HELLO_ALWAYS,
     .details = "A value is a whole number, true, false, or a share such as -50%.\n\n"
                "The outputs stop when the command exits, however it exits, and on Ctrl-Z. With\n"
                "no option it holds them until interrupted. It exits 1 if it loses them.\n"
                "With --until the daemon stops them, after --timeout (30s) at the latest.\n"
                "Only with --latch do they stay on after the exit, until \"ftcli off\".\n"},
    {"off", "DEV [CH...]", "stop latched outputs, by default all", run_off, 1, ANY_NUMBER,
     .details = "It exits once the controller has confirmed. An output that a running program\n"
                "owns stays on, and the exit status is then 1: \"ftcli estop\" stops those too.\n"},
    {"mode", "DEV CH=MODE...", "choose what inputs measure, or split a motor", run_mode, 2,
     ANY_NUMBER,
     .details = "\"ftcli describe\" lists the modes. M1=outputs makes a motor's terminals the\n"
                "outputs O1 and O2, and M1=motor joins them. Modes stay after the exit.\n"},
    /* No hello: a daemon that is full grants a newcomer one call. */
    {"estop", "[REASON...]", "engage the emergency stop, or clear it", run_estop, 0, ANY_NUMBER,
     TAKES(CLEAR), HELLO_NEVER,
     .details =
         "Every output of every device stops, whoever owns it, and stays off after the\n"
         "exit and after a restart, until --clear. It exits 1 if a device did not confirm.\n"},
    {"trace", "DEV", "show the last frames on a device's wire", run_trace, 1, 1, TAKES(FOLLOW),
     HELLO_ALWAYS, .details = "To save a trace for a bug report: ftcli trace DEV > trace.json\n"},
    {"doctor", "[CONFIG]", "look for what keeps ftd or a controller from working", run_doctor, 0, 1,
     .details = "It works while the daemon is down, opens no port, and changes no output. As root\n"
                "it sees every process that holds a port. CONFIG is a file to check in the place\n"
                "of the usual one. It exits 1 if it finds a problem, or 3 with no daemon.\n"},
    {"call", "METHOD [KEY=VALUE...]", "call any method", run_call, 1, ANY_NUMBER, TAKES(FOLLOW),
     HELLO_IF_RANKED,
     .details = "A VALUE is JSON or a number such as 0x4f if it reads as one, and otherwise text.\n"
                "A dot in a KEY goes into an object: values.M1=256. One JSON object may take\n"
                "the place of all pairs. \"ftcli help methods\" lists the methods.\n\n"
                "Outputs that the call sets stop when the command exits, unless latch=true.\n"},
    {"txc upload", "DEV FILE /flash/NAME", "copy a file to a TX Controller", run_txc_upload, 3, 3,
     TAKES(FORCE), HELLO_ALWAYS, .takes_path = true,
     .details = "The controller's outputs are off and its cycle is paused meanwhile.\n"
                "Writing to /system needs --force.\n"},
    {"txc shell", "DEV [COMMAND...]", "use a TX Controller's own shell", run_txc_shell, 1,
     ANY_NUMBER, TAKES(FORCE), HELLO_ALWAYS,
     .details = "Without a COMMAND it reads commands, one a line, until Ctrl-D or \"exit\".\n"
                "All but the read-only commands need --force. The controller's outputs are off\n"
                "and its cycle is paused while a command runs.\n"},
    {"txc firmware", "DEV FOLDER --force", "update a TX Controller's firmware", run_txc_firmware, 2,
     2, TAKES(FORCE), HELLO_ALWAYS, .takes_path = true,
     .details = "This erases the user's programs on the controller, and has not been tried on\n"
                "hardware: a failed update may leave a controller that does not boot.\n\n"
                "FOLDER holds the vendor's .bin, .img, .eno, .dll and .lang files. It works over\n"
                "USB only. Once begun, the daemon carries on even if this command exits.\n"},
    {"help", "[COMMAND | METHOD]", "explain a command; \"help methods\" lists methods", run_help, 0,
     2},
    {0},
};

static bool is_group_of(const char *word, const struct command *command)
{
    size_t length = strlen(word);
    return strncmp(command->name, word, length) == 0 && command->name[length] == ' ';
}

const struct command *command_find(struct cli *cli, char *const *words, int *used)
{
    char group[128] = "";
    for (const struct command *command = commands; command->name; command++) {
        if (is_group_of(words[0], command))
            text_list_add(group, sizeof group, command->name);
    }
    *used = *group && words[1] ? 2 : 1;
    char typed[SUGGEST_NAME_SIZE];
    text_format(typed, sizeof typed, "%s%s%s", words[0], *used == 2 ? " " : "",
                *used == 2 ? words[1] : "");

    struct suggestion suggestion = {.typed = typed};
    for (const struct command *command = commands; command->name; command++) {
        if (strcmp(command->name, typed) == 0)
            return command;
        suggestion_offer(&suggestion, command->name);
    }
    if (*group && !words[1])
        cli_fail(cli, EXIT_USAGE, "choose one of: %s", group);
    else
        cli_fail(cli, EXIT_USAGE, "there is no command \"%s\"%s; ftcli help lists them", typed,
                 suggestion_hint(&suggestion));
    return NULL;
}
