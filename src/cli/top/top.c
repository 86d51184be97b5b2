/* ftcli top: takes the terminal, runs the loop, and gives the terminal back. */
#include "cli/top/top.h"

#include <curses.h>
#include <langinfo.h>
#include <locale.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "cli/commands.h"
#include "cli/lease.h"

enum { ESCAPE_DELAY_MS = 50 }; /* curses waits this long after Esc, and renews nothing meanwhile */

static void take_status(struct cli *cli, json_t *status)
{
    struct top *top = cli->context;
    top->estop = flag_at(status, "estop");
    text_copy(top->estop_reason, sizeof top->estop_reason, text_at(status, "estop_reason"));
}

static bool load(struct top *top)
{
    struct cli *cli = top->cli;
    json_auto_t *chosen = NULL;
    if (cli->argument_count > 0 &&
        !(chosen = cli_call(cli, "device.describe", on_device(cli->arguments[0]))))
        return false;
    top_show_device(top, text_at(chosen, "name"));

    if (!cli_do(cli, "events.subscribe", json_object()))
        return false;
    cli->on_result = take_status;
    cli->on_notification = top_take_notification;
    bool loaded = cli_do(cli, "daemon.status", json_object());
    cli->on_result = NULL;
    return loaded;
}

static bool terminal_is_gone(void)
{
    struct pollfd terminal = {.fd = STDIN_FILENO};
    return poll(&terminal, 1, 0) > 0;
}

static void run_loop(struct top *top)
{
    struct cli *cli = top->cli;
    usec_t keys_read = clock_now();
    while (!top->quit && !terminal_is_gone()) {
        usec_t next = top_keep_up(top);
        if (!top_absorb_failure(top))
            return;
        top_draw(top);
        cli_turn(cli, next, STDIN_FILENO);
        if (!top_absorb_failure(top))
            return;
        bool after_hang = clock_now() - keys_read > later(lease_ttl(cli), SEC(1));
        keys_read = clock_now();
        for (int key; !top->quit && (key = getch()) != ERR;)
            top_take_key(top, key, after_hang);
    }
}

static bool run_on_screen(struct top *top)
{
    setlocale(LC_CTYPE, "");
    top->unicode = strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
    SCREEN *screen = newterm(NULL, stdout, stdin);
    if (!screen)
        return cli_fail(top->cli, EXIT_USAGE,
                        "this terminal is unknown: set TERM, such as to xterm");
    cbreak();
    noecho();
    nodelay(stdscr, true);
    keypad(stdscr, true);
    set_escdelay(ESCAPE_DELAY_MS);
    curs_set(0);
    top_start_colours();
    run_loop(top);
    endwin();
    delscreen(screen);
    return top->cli->status != EXIT_NO_DAEMON;
}

bool run_top(struct cli *cli)
{
    if (!isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO))
        return cli_fail(cli, EXIT_USAGE, "top needs a terminal: use ssh -t, or ftcli watch");
    struct top top = {.cli = cli};
    cli->context = &top;
    /* Ctrl-Z is left to curses: the ttl stops the outputs, and the screen returns with fg. */
    bool done = load(&top) && cli_catch_signals(cli, false) && run_on_screen(&top);
    cli->signal = 0;
    if (done) {
        cli_forget_failure(cli);
        done = json_object_size(top.driven) == 0 || lease_release(cli, top.device, top.driven);
    }
    cli->context = NULL;
    top_free(&top);
    return done;
}
