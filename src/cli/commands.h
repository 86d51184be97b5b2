/* The table of commands, which the parser and the help both read. */
#pragma once

#include <limits.h>

#include "cli/cli.h"

/* Whether a command begins with client.hello, which names it to others and sets its priority. */
enum hello { HELLO_NEVER, HELLO_IF_RANKED, HELLO_ALWAYS };

enum { ANY_NUMBER = INT_MAX };

struct command {
    const char *name; /* one word or two */
    const char *usage;
    const char *summary;
    /* Its value says whether to go on; the exit status comes from cli_fail(). */
    bool (*run)(struct cli *cli);
    int least, most; /* arguments */
    unsigned options;
    enum hello hello;
    bool takes_path; /* its second argument, which then need not be UTF-8 */
    const char *details;
};

/* Ends with one that has no name. */
extern const struct command commands[];

/* The command that `words` begin with, and in `used` how many they are; or NULL and a failure. */
const struct command *command_find(struct cli *cli, char *const *words, int *used);
void command_print_help(const struct command *command);
void commands_print_help(void);

bool run_list(struct cli *cli);
bool run_status(struct cli *cli);
bool run_describe(struct cli *cli);
bool run_stats(struct cli *cli);
bool run_get(struct cli *cli);
bool run_set(struct cli *cli);
bool run_off(struct cli *cli);
bool run_mode(struct cli *cli);
bool run_wait(struct cli *cli);
bool run_estop(struct cli *cli);
bool run_call(struct cli *cli);
bool run_watch(struct cli *cli);
bool run_trace(struct cli *cli);
bool run_doctor(struct cli *cli);
bool run_top(struct cli *cli);
bool run_help(struct cli *cli);
bool run_txc_upload(struct cli *cli);
bool run_txc_shell(struct cli *cli);
bool run_txc_firmware(struct cli *cli);
