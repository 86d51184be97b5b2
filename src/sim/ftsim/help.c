/* The usage, and every model's options, values and methods from their tables. */
#include "sim/ftsim/help.h"

#include <stdio.h>

#include "sim/ftsim/methods.h"

static const char usage[] =
    "Usage: ftsim [--control SOCKET] NAME=KIND:LINK[,KEY=VALUE...]...\n"
    "Simulates controllers, each on a pseudo-terminal behind the symbolic link LINK.\n"
    "A KEY is an option or an input of that KIND.\n"
    "\n"
    "  --control SOCKET                     take JSON-RPC calls on this Unix socket\n"
    "  --tty NAME=KIND:TTY[,KEY=VALUE...]   serve a terminal that exists\n"
    "  --help, --version\n";

static const char *initial_of(const struct property *property)
{
    if (property->initial)
        return property->initial;
    if (property->type == PROPERTY_CHOICE)
        return property->choices[0];
    return property->type == PROPERTY_TEXT ? NULL : "0";
}

static void print_property(const struct property *property)
{
    printf("    %s", slot_name(&(struct slot){property}).text);
    if (property->count > 1)
        printf("..%s", slot_name(&(struct slot){property, .index = property->count - 1}).text);
    if (property->extensions > 0)
        printf(" (also after ext1. to ext%d.)", property->extensions);
    if (property->role == PROPERTY_OPTION || property->role == PROPERTY_INPUT) {
        char takes[200];
        property_describe(property, takes, sizeof takes);
        printf(": %s", takes);
        if (initial_of(property))
            printf(" [%s]", initial_of(property));
    }
    printf("\n        %s\n", property->summary);
}

static void print_properties(const struct property *table)
{
    static const char *const headings[] = {"Options", "Inputs", "Outputs", "Observations"};
    for (enum property_role role = PROPERTY_OPTION; role <= PROPERTY_OBSERVATION; role++) {
        int printed = 0;
        for (const struct property *property = table; property && property->name; property++) {
            if (property->role != role)
                continue;
            if (printed++ == 0)
                printf("  %s:\n", headings[role]);
            print_property(property);
        }
    }
}

static void print_method(const struct method_spec *spec)
{
    printf("    %s", spec->name);
    for (const struct param *param = spec->params; param && param->name; param++)
        printf(param->required ? " %s" : " [%s]", param->name);
    printf("\n        %s\n", spec->summary);
}

static void print_model(const struct model *model)
{
    printf("\n%s: %s\n", model->name, model->summary);
    print_properties(model->properties);
    if (model->methods)
        puts("  Methods:");
    for (const struct model_method *method = model->methods; method && method->spec.name; method++)
        print_method(&method->spec);
}

void help_print(void)
{
    printf("%s\nEvery kind (defaults are in brackets):\n", usage);
    print_properties(unit_properties);
    puts("  Methods:");
    for (const struct room_method *method = room_methods; method->spec.name; method++)
        print_method(&method->spec);
    for (const struct model *const *model = models; *model; model++)
        print_model(*model);
}
