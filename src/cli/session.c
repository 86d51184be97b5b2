/* Calls and waiting. Every wait goes through cli_turn(), so none misses a signal or a lost daemon.
 */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/print.h"

bool cli_fail(struct cli *cli, enum exit_status status, const char *format, ...)
{
    if (cli->status != EXIT_DONE)
        return false;
    va_list arguments;
    va_start(arguments, format);
    text_vformat(cli->message, sizeof cli->message, format, arguments);
    va_end(arguments);
    cli->status = status;
    return false;
}

bool cli_check(struct cli *cli, int status)
{
    if (status == FTD_OK)
        return true;
    if (cli->status == EXIT_DONE)
        cli->refusal = status;
    bool gone = status == FTD_ERROR_NO_DAEMON || status == FTD_ERROR_DISCONNECTED;
    enum exit_status refused = status == FTD_ERROR_TIMEOUT ? EXIT_TIMED_OUT : EXIT_REFUSED;
    return cli_fail(cli, gone ? EXIT_NO_DAEMON : refused, "%s", ftd_error_message(cli->ftd));
}

void cli_forget_failure(struct cli *cli)
{
    cli->status = EXIT_DONE;
    cli->refusal = FTD_OK;
}

json_t *parse_json(const char *text)
{
    return must(json_loads(text, JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL));
}

static void take_notification(void *context, const char *method, const char *text)
{
    struct cli *cli = context;
    if (!cli->on_notification)
        return;
    json_t *params = parse_json(text);
    cli->on_notification(cli, method, params);
    json_decref(params);
}

static bool introduce(struct cli *cli)
{
    bool ranked = option_given(&cli->options, OPTION_PRIORITY);
    if (cli->command->hello == HELLO_NEVER || (cli->command->hello == HELLO_IF_RANKED && !ranked))
        return true;
    char name[32];
    text_format(name, sizeof name, "ftcli %s", cli->command->name);
    int status = ftd_hello(cli->ftd, name, ranked ? (int)cli->options.priority : FTD_DEFAULT);
    /* `call` also serves for sockets that have no such method. */
    return status == FTD_ERROR_NO_METHOD || cli_check(cli, status);
}

bool cli_connect(struct cli *cli)
{
    if (cli->ftd)
        return true;
    cli->ftd = must(ftd_new());
    ftd_on_notification(cli->ftd, take_notification, cli);
    return cli_check(cli, ftd_connect(cli->ftd, cli->options.socket)) && introduce(cli);
}

int64_t cli_start(struct cli *cli, const char *method, json_t *params, ftd_reply_handler *handler)
{
    if (!params) {
        cli_fail(cli, EXIT_USAGE, "a name or text is not UTF-8");
        return 0;
    }
    char *text = must(json_dumps(params, JSON_COMPACT));
    json_decref(params);
    int64_t call = 0;
    if (cli_connect(cli))
        cli_check(cli, ftd_start(cli->ftd, method, text, handler, cli, &call));
    free(text);
    return call;
}

static void take_reply(void *context, int64_t call, int status, const char *result)
{
    struct cli *cli = context;
    if (call != cli->awaited)
        return; /* given up, after a signal */
    cli->awaited = 0;
    if (!cli_check(cli, status))
        return;
    cli->result = parse_json(result);
    /* At once, or notifications that came along with the result would be printed before it. */
    if (cli->on_result)
        cli->on_result(cli, cli->result);
}

bool cli_begin(struct cli *cli, const char *method, json_t *params)
{
    json_decref(cli->result);
    cli->result = NULL;
    cli->awaited = cli_start(cli, method, params, take_reply);
    return cli->awaited != 0;
}

json_t *cli_call(struct cli *cli, const char *method, json_t *params)
{
    bool going = cli_begin(cli, method, params);
    while (going && cli->awaited)
        going = cli_turn(cli, NEVER, -1);
    json_t *result = cli->result;
    cli->result = NULL;
    cli->awaited = 0;
    /* The answer stands even if the daemon hung up right after giving it. */
    if (result && cli->refusal == FTD_ERROR_DISCONNECTED)
        cli_forget_failure(cli);
    return result;
}

bool cli_do(struct cli *cli, const char *method, json_t *params)
{
    json_t *result = cli_call(cli, method, params);
    json_decref(result);
    return result != NULL;
}

bool cli_show(struct cli *cli, const char *method, json_t *params, void (*show)(json_t *result))
{
    json_t *result = cli_call(cli, method, params);
    if (!result)
        return false;
    if (cli->json)
        print_json(result);
    else if (show)
        show(result);
    json_decref(result);
    return true;
}

static int milliseconds_until(usec_t deadline)
{
    if (deadline == NEVER)
        return -1;
    usec_t left = later(0, earlier(deadline - clock_now(), SEC(3600)));
    return (int)((left + MSEC(1) - 1) / MSEC(1));
}

bool cli_turn(struct cli *cli, usec_t deadline, int input)
{
    enum { DAEMON, SIGNALS, READER, INPUT };
    struct pollfd watched[] = {
        [DAEMON] = {.fd = ftd_fd(cli->ftd), .events = POLLIN},
        [SIGNALS] = {.fd = cli->signal_fd, .events = POLLIN},
        [READER] = {.fd = cli->streaming ? STDOUT_FILENO : -1},
        [INPUT] = {.fd = input, .events = POLLIN},
    };
    if (poll(watched, COUNT_OF(watched), milliseconds_until(deadline)) < 0 && errno != EINTR)
        return cli_fail(cli, EXIT_REFUSED, "cannot wait: %m");

    struct signalfd_siginfo caught;
    if (watched[SIGNALS].revents && read(cli->signal_fd, &caught, sizeof caught) > 0) {
        cli->signal = (int)caught.ssi_signo;
        return false;
    }
    return !watched[READER].revents && cli_check(cli, ftd_dispatch(cli->ftd, 0)) &&
           cli->status == EXIT_DONE;
}

bool cli_follow(struct cli *cli, const char *method, json_t *params, result_handler *on_result,
                notification_handler *on_notification)
{
    cli->on_result = on_result;
    cli->on_notification = on_notification;
    cli->streaming = cli_begin(cli, method, params);
    while (cli->streaming && flush_output(cli) && cli_turn(cli, NEVER, -1))
        continue;
    return cli->status == EXIT_DONE;
}

bool cli_catch_signals(struct cli *cli, bool suspend)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGHUP);
    if (suspend)
        sigaddset(&signals, SIGTSTP);
    cli->signal_fd = signalfd(-1, &signals, SFD_CLOEXEC);
    if (cli->signal_fd < 0 || sigprocmask(SIG_BLOCK, &signals, NULL) < 0)
        return cli_fail(cli, EXIT_REFUSED, "cannot catch signals: %m");
    return true;
}
