/* ftcli help: commands from their table, and methods from the daemon's rpc.discover. */
#include <string.h>

#include "base/suggest.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/print.h"

enum { LINE_WIDTH = 79 };

void commands_print_help(void)
{
    puts("usage: ftcli [OPTION...] COMMAND\n");
    for (const struct command *command = commands; command->name; command++) {
        char usage[64];
        text_format(usage, sizeof usage, "%s %s", command->name, command->usage);
        print_line("  %-31s %s", usage, command->summary);
    }
    putchar('\n');
    options_print_help(GLOBAL_OPTIONS);
    puts("\nOutputs stop when the command that set them exits, unless it was given --latch.\n"
         "In a pipe, a result is one line of JSON.\n"
         "Exit status: 0 done, 1 refused, 2 usage, 3 no daemon, 4 timed out.");
}

void command_print_help(const struct command *command)
{
    print_line("usage: ftcli %s%s%s%s", command->name, *command->usage ? " " : "", command->usage,
               command->options ? " [OPTION...]" : "");
    print_line("       %s", command->summary);
    if (command->details)
        printf("\n%s", command->details);
    if (command->options)
        putchar('\n');
    options_print_help(command->options);
}

static void print_wrapped(int indent, const char *text)
{
    size_t room = (size_t)(LINE_WIDTH - indent);
    while (*text) {
        const char *space = strlen(text) > room ? memrchr(text, ' ', room + 1) : NULL;
        size_t length = space ? (size_t)(space - text) : strlen(text);
        print_line("%*s%.*s", indent, "", (int)length, text);
        text += length + (space != NULL);
    }
}

static const char *explanation_of(const json_t *item)
{
    return *text_at(item, "summary") ? text_at(item, "summary") : text_at(item, "description");
}

static void show_field(const char *name, const json_t *schema, bool required, const char *summary)
{
    bool has_choices = json_object_get(schema, "enum");
    struct phrase kind = phrase_at(schema, has_choices ? "enum" : "type");
    if (json_object_get(schema, "minimum") && json_object_get(schema, "maximum"))
        text_format(kind.text, sizeof kind.text, "%s %s..%s", kind.text,
                    phrase_at(schema, "minimum").text, phrase_at(schema, "maximum").text);
    if (required)
        text_list_add(kind.text, sizeof kind.text, "required");
    print_line(*kind.text ? "  %s (%s)" : "  %s%s", name, kind.text);
    print_wrapped(6, summary);
}

static void show_method(const json_t *method)
{
    print_line("%s", text_at(method, "name"));
    print_wrapped(2, text_at(method, "summary"));
    print_wrapped(2, text_at(method, "description"));

    const json_t *params = json_object_get(method, "params");
    puts(json_array_size(params) ? "\nParameters:" : "\nParameters: none");
    size_t i;
    json_t *item;
    json_array_foreach(params, i, item)
        show_field(text_at(item, "name"), json_object_get(item, "schema"),
                   flag_at(item, "required"), explanation_of(item));

    const json_t *schema = json_object_get(json_object_get(method, "result"), "schema");
    json_t *fields = json_object_get(schema, "properties");
    puts(json_object_size(fields) ? "\nResult:" : "\nResult: {}");
    const char *name;
    json_object_foreach(fields, name, item)
        show_field(name, item, false, explanation_of(item));
}

static bool explain_method(struct cli *cli, const json_t *methods, const char *name)
{
    struct suggestion suggestion = {.typed = name};
    size_t i;
    json_t *method;
    json_array_foreach(methods, i, method) {
        if (strcmp(text_at(method, "name"), name) == 0) {
            if (option_given(&cli->options, OPTION_JSON))
                print_json(method);
            else
                show_method(method);
            return true;
        }
        suggestion_offer(&suggestion, text_at(method, "name"));
    }
    return cli_fail(cli, EXIT_USAGE, "there is no method \"%s\"%s; ftcli help methods lists them",
                    name, suggestion_hint(&suggestion));
}

static bool explain_methods(struct cli *cli, const char *topic)
{
    json_auto_t *document = cli_call(cli, "rpc.discover", json_object());
    if (!document)
        return false;
    const json_t *methods = json_object_get(document, "methods");
    if (strcmp(topic, "methods") != 0)
        return explain_method(cli, methods, topic);
    size_t i;
    json_t *method;
    json_array_foreach(methods, i, method) {
        print_line("%s", text_at(method, "name"));
        print_wrapped(4, explanation_of(method));
    }
    return true;
}

bool run_help(struct cli *cli)
{
    const char *topic = cli->arguments[0];
    if (!topic) {
        commands_print_help();
        return true;
    }
    if (strchr(topic, '.') || strcmp(topic, "methods") == 0)
        return explain_methods(cli, topic);
    int used;
    const struct command *command = command_find(cli, cli->arguments, &used);
    if (command)
        command_print_help(command);
    return command != NULL;
}
