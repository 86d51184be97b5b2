/* ftcli: finds the command, runs it, and ends as it asked. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "cli/commands.h"
#include "cli/print.h"

static bool check_arguments(struct cli *cli)
{
    const struct command *command = cli->command;
    unsigned foreign = cli->options.given & ~(command->options | GLOBAL_OPTIONS);
    if (foreign)
        return cli_fail(cli, EXIT_USAGE, "%s takes no --%s; see ftcli help %s", command->name,
                        options_first_name(foreign), command->name);
    if (cli->argument_count < command->least || cli->argument_count > command->most)
        return cli_fail(cli, EXIT_USAGE, "usage: ftcli %s %s", command->name, command->usage);
    for (int i = 0; i < cli->argument_count; i++) {
        json_t *text = json_string(cli->arguments[i]);
        json_decref(text);
        if (!text && !(command->takes_path && i == 1))
            return cli_fail(cli, EXIT_USAGE, "\"%s\" is not UTF-8", cli->arguments[i]);
    }
    return true;
}

static void run_command(struct cli *cli, char **words, int count)
{
    int used;
    cli->command = command_find(cli, words, &used);
    if (!cli->command)
        return;
    cli->arguments = words + used;
    cli->argument_count = count - used;
    cli->json = option_given(&cli->options, OPTION_JSON) || !isatty(STDOUT_FILENO);
    if (option_given(&cli->options, OPTION_HELP))
        command_print_help(cli->command);
    else if (check_arguments(cli))
        cli->command->run(cli);
}

static void run(struct cli *cli, int argc, char **argv)
{
    struct error error;
    int count = options_parse(&cli->options, argc, argv, &error);
    if (count < 0)
        cli_fail(cli, EXIT_USAGE, "%s", error.message);
    else if (option_given(&cli->options, OPTION_VERSION))
        print_line("ftcli %s", PACKAGE_VERSION);
    else if (count > 0)
        run_command(cli, argv, count);
    else if (option_given(&cli->options, OPTION_HELP))
        commands_print_help();
    else
        cli_fail(cli, EXIT_USAGE, "give a command, such as \"ftcli list\"; ftcli help lists them");
}

/* A shell goes on with its script after Ctrl-C unless the command died of the signal. */
static void obey_signal(int number)
{
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, number);
    signal(number, SIG_DFL);
    raise(number);
    sigprocmask(SIG_UNBLOCK, &only, NULL);
}

int main(int argc, char **argv)
{
    signal(SIGPIPE, SIG_IGN);
    setvbuf(stderr, NULL, _IOLBF, 0);
    struct cli cli = {.command_line = argv, .signal_fd = -1};
    char **words = must_resize(NULL, (size_t)argc + 1, sizeof *argv); /* parsing reorders them */
    run(&cli, argc, memcpy(words, argv, ((size_t)argc + 1) * sizeof *argv));
    free(words);
    ftd_free(cli.ftd);
    json_decref(cli.result);
    flush_output(&cli);
    if (cli.status != EXIT_DONE)
        print_note("%s", cli.message);
    if (cli.signal)
        obey_signal(cli.signal);
    return (int)cli.status;
}
