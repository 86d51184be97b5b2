/* Reads options, which may stand anywhere before "--". */
#include "cli/options.h"

#include <getopt.h>
#include <string.h>

#include "base/duration.h"
#include "base/suggest.h"
#include "base/text.h"
#include "cli/print.h"

enum { FIRST_CODE = 256, WORD = 1, HIGHEST_PRIORITY = 100 };

static const struct {
    const char *name;
    const char *argument;
    const char *summary;
} known[OPTION_END] = {
    [OPTION_SOCKET] = {"socket", "PATH", "the daemon's socket, in place of $FTD_SOCKET"},
    [OPTION_PRIORITY] = {"priority", "N", "0 to 100, default 50; a higher one takes outputs over"},
    [OPTION_JSON] = {"json", NULL, "print JSON even on a terminal"},
    [OPTION_HELP] = {"help", NULL, "explain the command"},
    [OPTION_VERSION] = {"version", NULL, "print the version"},
    [OPTION_FOR] = {"for", "DURATION", "stop after this long, such as 500ms or 2s"},
    [OPTION_UNTIL] = {"until", "CONDITION", "stop when this holds, such as 'I1==1'"},
    [OPTION_LATCH] = {"latch", NULL, "exit at once and leave the outputs on"},
    [OPTION_TIMEOUT] = {"timeout", "DURATION", "give up on the condition after this long"},
    [OPTION_TTL] = {"ttl", "DURATION", "how soon outputs stop if ftcli hangs; default 500ms"},
    [OPTION_EVERY_CYCLE] = {"every-cycle", NULL, "print every exchange, changed or not"},
    [OPTION_COUNT] = {"count", "N", "exit after N lines of values"},
    [OPTION_CSV] = {"csv", NULL, "print a heading and whole rows, for a spreadsheet"},
    [OPTION_CLEAR] = {"clear", NULL, "clear the emergency stop; this starts nothing"},
    [OPTION_FOLLOW] = {"follow", NULL, "go on printing what arrives, until interrupted"},
    [OPTION_FORCE] = {"force", NULL, "allow what can move, erase or damage something"},
};

static bool read_duration(const char *text, usec_t *duration, struct error *error)
{
    if (!duration_parse(text, duration, error))
        return false;
    return (*duration > 0 && *duration % MSEC(1) == 0) ||
           refuse(error, ERROR_INVALID, "\"%s\" must be whole milliseconds, at least 1ms", text);
}

static bool store(struct options *options, enum option_id id, const char *text, struct error *error)
{
    switch (id) {
    case OPTION_SOCKET:
        options->socket = text;
        return true;
    case OPTION_UNTIL:
        options->until = text;
        return true;
    case OPTION_PRIORITY:
        return (text_to_integer(text, &options->priority) && options->priority >= 0 &&
                options->priority <= HIGHEST_PRIORITY) ||
               refuse(error, ERROR_INVALID, "\"%s\" is not a number from 0 to 100", text);
    case OPTION_COUNT:
        return (text_to_integer(text, &options->count) && options->count > 0) ||
               refuse(error, ERROR_INVALID, "\"%s\" is not a whole number above 0", text);
    case OPTION_FOR:
        return read_duration(text, &options->duration, error);
    case OPTION_TIMEOUT:
        return read_duration(text, &options->timeout, error);
    case OPTION_TTL:
        return read_duration(text, &options->ttl, error);
    default:
        return true;
    }
}

static bool refuse_unknown(const char *word, struct error *error)
{
    char typed[SUGGEST_NAME_SIZE], valid[SUGGEST_NAME_SIZE];
    text_format(typed, sizeof typed, "%.*s", (int)strcspn(word, "="), word);
    struct suggestion suggestion = {.typed = typed};
    for (int id = 0; id < OPTION_END; id++) {
        text_format(valid, sizeof valid, "--%s", known[id].name);
        suggestion_offer(&suggestion, valid);
    }
    return refuse(error, ERROR_INVALID, "there is no option %s%s", word,
                  suggestion_hint(&suggestion));
}

static bool take_option(struct options *options, int code, const char *word, struct error *error)
{
    if (code == ':')
        return refuse(error, ERROR_INVALID, "%s needs a value", word);
    if (code == '?')
        return refuse_unknown(word, error);
    enum option_id id = code == 'h' ? OPTION_HELP : code - FIRST_CODE;
    /* Letting the last one win would silently drop a condition that is to stop a motor. */
    if (option_given(options, id) && id != OPTION_SOCKET && known[id].argument)
        return refuse(error, ERROR_INVALID, "--%s is given twice", known[id].name);
    options->given |= 1U << id;
    return store(options, id, optarg, error) ||
           refuse(error, ERROR_INVALID, "--%s: %s", known[id].name, error->message);
}

int options_parse(struct options *options, int argc, char **argv, struct error *error)
{
    struct option table[OPTION_END + 1] = {0};
    for (int id = 0; id < OPTION_END; id++)
        table[id] =
            (struct option){known[id].name, known[id].argument != NULL, .val = FIRST_CODE + id};

    int count = 0;
    for (int code, at = 1; (code = getopt_long(argc, argv, "-:h", table, NULL)) != -1;
         at = optind) {
        if (code == WORD)
            argv[count++] = optarg;
        else if (!take_option(options, code, argv[at], error))
            return -1;
    }
    while (optind < argc)
        argv[count++] = argv[optind++];
    argv[count] = NULL;
    return count;
}

const char *options_first_name(unsigned set)
{
    return known[__builtin_ctz(set)].name;
}

void options_print_help(unsigned set)
{
    for (int id = 0; id < OPTION_END; id++) {
        char usage[32];
        text_format(usage, sizeof usage, "--%s %s", known[id].name,
                    known[id].argument ? known[id].argument : "");
        if (set & 1U << id)
            print_line("  %-20s %s", usage, known[id].summary);
    }
}
