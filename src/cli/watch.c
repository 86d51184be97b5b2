/* ftcli watch: a subscription as lines for people, JSON or CSV. */
#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "cli/commands.h"
#include "cli/parse.h"
#include "cli/print.h"

struct watch {
    json_t *description; /* for units; NULL unless people read the lines */
    json_t *columns;     /* the first snapshot's channels, with their latest values */
    usec_t start;
    int64_t lines;
};

/* A spreadsheet takes what begins with one of these for a formula, even in quotes. */
static void put_csv_text(const char *text)
{
    bool formula = strspn(text + strspn(text, " "), "=+-@") > 0;
    bool quoted = formula || strpbrk(text, ",;\"");
    fputs(formula ? "\"'" : quoted ? "\"" : "", stdout);
    for (; *text; text++) {
        if (*text == '"')
            putchar('"');
        putchar(*text);
    }
    fputs(quoted ? "\"" : "", stdout);
}

static void print_csv_heading(json_t *columns)
{
    fputs("time_us,seq", stdout);
    const char *name;
    json_t *value;
    json_object_foreach(columns, name, value) {
        putchar(',');
        put_csv_text(phrase_of_text(name).text);
    }
    putchar('\n');
}

static void print_csv_row(struct watch *watch, json_t *update)
{
    json_object_update_existing(watch->columns, json_object_get(update, "values"));
    printf("%" PRId64 ",%" PRId64, integer_at(update, "time_us"), integer_at(update, "seq"));
    const char *name;
    json_t *value;
    json_object_foreach(watch->columns, name, value) {
        putchar(',');
        if (json_is_integer(value))
            printf("%" JSON_INTEGER_FORMAT, json_integer_value(value));
        else
            put_csv_text(phrase_of(value).text);
    }
    putchar('\n');
}

static void print_changes(struct watch *watch, json_t *update)
{
    printf("%8.3f", (double)later(0, integer_at(update, "time_us") - watch->start) / SEC(1));
    const char *name;
    json_t *value;
    json_object_foreach(json_object_get(update, "values"), name, value) {
        printf("  %s=%s", phrase_of_text(name).text,
               phrase_of_value(value, described_channel(watch->description, name)).text);
    }
    if (integer_at(update, "skipped"))
        printf("  (%" PRId64 " skipped)", integer_at(update, "skipped"));
    putchar('\n');
}

static void take_update(struct cli *cli, json_t *update)
{
    struct watch *watch = cli->context;
    if (option_given(&cli->options, OPTION_CSV))
        print_csv_row(watch, update);
    else if (cli->json)
        print_json(update);
    else
        print_changes(watch, update);
    if (++watch->lines == cli->options.count)
        cli->streaming = false;
    else if (flag_at(update, "ended"))
        cli_fail(cli, EXIT_REFUSED, "%s was removed from the daemon", text_at(update, "device"));
}

static void take_snapshot(struct cli *cli, json_t *snapshot)
{
    struct watch *watch = cli->context;
    watch->columns = json_copy(json_object_get(snapshot, "values"));
    /* A device that has never answered has no time yet. */
    watch->start = integer_at(snapshot, "time_us") ? integer_at(snapshot, "time_us") : clock_now();
    if (option_given(&cli->options, OPTION_CSV))
        print_csv_heading(watch->columns);
    take_update(cli, snapshot);
}

static void take_notification(struct cli *cli, const char *method, json_t *params)
{
    if (cli->streaming && strcmp(method, "io.update") == 0)
        take_update(cli, params);
}

bool run_watch(struct cli *cli)
{
    bool csv = option_given(&cli->options, OPTION_CSV);
    if (csv && option_given(&cli->options, OPTION_JSON))
        return cli_fail(cli, EXIT_USAGE, "give only one of --csv and --json");
    struct watch watch = {0};
    if (!csv && !cli->json) {
        watch.description = cli_call(cli, "device.describe", on_device(cli->arguments[0]));
        if (!watch.description)
            return false;
    }
    json_t *params = must(device_and_channels(cli));
    if (option_given(&cli->options, OPTION_EVERY_CYCLE))
        json_object_set_new(params, "on", json_string("cycle"));
    cli->context = &watch;
    bool done = cli_follow(cli, "io.subscribe", params, take_snapshot, take_notification);
    cli->context = NULL;
    json_decref(watch.description);
    json_decref(watch.columns);
    return done;
}
