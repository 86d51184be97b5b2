/* One run of ftcli: its command line, its connection, and how it is to end. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "base/clock.h"
#include "base/error.h"
#include "cli/options.h"
#include "ftd.h"

enum exit_status { EXIT_DONE, EXIT_REFUSED, EXIT_USAGE, EXIT_NO_DAEMON, EXIT_TIMED_OUT };

enum { CLI_MESSAGE_SIZE = 1024 };

struct cli;
typedef void result_handler(struct cli *cli, json_t *result);
typedef void notification_handler(struct cli *cli, const char *method, json_t *params);

struct cli {
    const struct command *command;
    char **command_line; /* as it came */
    struct options options;
    char **arguments; /* after the command's name; ends with NULL */
    int argument_count;
    bool json; /* print results as JSON, not as tables */

    struct ftd *ftd; /* NULL until the first call */
    result_handler *on_result;
    notification_handler *on_notification;
    void *context;   /* the command's own */
    int64_t awaited; /* the call in progress, or 0 */
    json_t *result;

    int signal_fd;  /* -1 unless signals are caught */
    int signal;     /* one that was caught: main() raises it again once the outputs are off */
    bool streaming; /* end when the reader of standard output does */

    /* The first failure, which main() reports. Whatever fails sets this and is false or NULL. */
    enum exit_status status;
    int refusal; /* the enum ftd_status behind it, if any */
    char message[CLI_MESSAGE_SIZE];
};

/* session.c */
bool cli_fail(struct cli *cli, enum exit_status status, const char *format, ...) PRINTF_LIKE(3, 4);
/* True for FTD_OK; otherwise fails with the library's message. */
bool cli_check(struct cli *cli, int status);
void cli_forget_failure(struct cli *cli);
/* Of text that libftd has handed over. */
json_t *parse_json(const char *text);

/* The first call does this itself. */
bool cli_connect(struct cli *cli);
/* Those that take `params` also release it. The caller releases a result. */
json_t *cli_call(struct cli *cli, const char *method, json_t *params);
/* For a call whose result does not matter. */
bool cli_do(struct cli *cli, const char *method, json_t *params);
/* Prints the result as JSON, or on a terminal with `show`, which may be NULL. */
bool cli_show(struct cli *cli, const char *method, json_t *params, void (*show)(json_t *result));
/* Sends a call and returns its id, or 0. `handler`, unless NULL, runs in a later turn. */
int64_t cli_start(struct cli *cli, const char *method, json_t *params, ftd_reply_handler *handler);
/* Sends a call whose result cli_turn() leaves in `result`. */
bool cli_begin(struct cli *cli, const char *method, json_t *params);

/*
 * Waits for the daemon, the deadline or `input` (or -1), and runs handlers. False after a failure
 * or a signal, or when a stream has lost its reader.
 */
bool cli_turn(struct cli *cli, usec_t deadline, int input);
/* Makes a call and takes turns, flushing what the handlers print, until one clears `streaming`. */
bool cli_follow(struct cli *cli, const char *method, json_t *params, result_handler *on_result,
                notification_handler *on_notification);
/* From now on a signal that would end the program, or with `suspend` stop it, ends a turn. */
bool cli_catch_signals(struct cli *cli, bool suspend);

static inline int64_t integer_at(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

/* "" if there is none. */
static inline const char *text_at(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static inline bool flag_at(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

static inline json_t *on_device(const char *device)
{
    return json_pack("{ss}", "device", device);
}
