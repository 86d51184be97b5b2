#include "daemon/options.h"

#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/text.h"

#define DEFAULT_CONFIG SYSCONFDIR "/ftd/ftd.conf"

static const char help[] =
    "usage: ftd [OPTION...]\n"
    "Keeps robot controllers running, and lets programs share them.\n"
    "\n"
    "  --config FILE   read FILE instead of " DEFAULT_CONFIG "\n"
    "  --socket PATH   listen there instead of on $FTD_SOCKET or the usual place\n"
    "  --device NAME=DRIVER:PORT[,KEY=VALUE...]\n"
    "                  run this device; may be repeated. DRIVER is txc, roboif,\n"
    "                  intelligent, smart or roboteq; the keys are those of ftd.conf(5)\n"
    "  --demo          run a simulated txc, roboif, smart and roboteq\n"
    "  --check         print the effective configuration, and exit\n"
    "  --verbose       also log clients and their leases\n"
    "  --help, --version\n"
    "\n"
    "With --device or --demo and no --config, no file is read and nothing is detected.\n"
    "SIGHUP reloads. SIGTERM and Ctrl-C make every output safe, and then exit.\n";

static _Noreturn void exit_with_usage(const char *problem, const char *word)
{
    char line[200];
    text_format(line, sizeof line, "ftd: %s %s; see ftd --help", problem, word);
    fprintf(stderr, "%s\n", line);
    exit(EXIT_USAGE);
}

static void take_option(struct options *options, int letter, const char *word)
{
    switch (letter) {
    case 'c':
        options->config = optarg;
        break;
    case 's':
        options->socket = optarg;
        break;
    case 'd':
        if (options->device_count == MAX_DEVICES)
            exit_with_usage("256 devices are the most, which leaves no room for", optarg);
        options->devices[options->device_count++] = optarg;
        break;
    case 'k':
        options->check = true;
        break;
    case 'm':
        options->demo = true;
        break;
    case 'v':
        options->verbose = true;
        break;
    case 'h':
    case 'V':
        fputs(letter == 'h' ? help : PACKAGE_STRING "\n", stdout);
        exit(EXIT_SUCCESS);
    default:
        exit_with_usage(letter == ':' ? "a value is missing after" : "there is no option", word);
    }
}

void options_parse(struct options *options, int argc, char **argv)
{
    static const struct option known[] = {
        {"config", required_argument, NULL, 'c'},
        {"socket", required_argument, NULL, 's'},
        {"device", required_argument, NULL, 'd'},
        {"check", no_argument, NULL, 'k'},
        {"demo", no_argument, NULL, 'm'},
        {"verbose", no_argument, NULL, 'v'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };
    *options = (struct options){0};
    for (int letter; (letter = getopt_long(argc, argv, ":hv", known, NULL)) != -1;)
        take_option(options, letter, argv[optind - 1]);
    if (optind < argc)
        exit_with_usage("there is no use for", argv[optind]);
}

static bool read_sections(const struct options *options, struct sections *sections,
                          struct error *error)
{
    if (options->config && !sections_read_file(sections, options->config, error))
        return false;
    for (size_t i = 0; i < options->device_count; i++) {
        if (!sections_read_device_option(sections, options->devices[i], error))
            return false;
    }
    return true;
}

/* A link to a file that is missing counts, so that it is an error and not an empty setup. */
static bool default_config_exists(void)
{
    struct stat status;
    return lstat(DEFAULT_CONFIG, &status) == 0 || errno != ENOENT;
}

/*
 * A file must ask for detection. Else one that is emptied by a failed save would hand its
 * controllers to detection, with none of their limits and interlocks.
 */
bool options_load_config(struct options *options, struct config *config, struct error *error)
{
    bool by_hand = options->demo || options->device_count > 0;
    if (!options->config && !by_hand && default_config_exists())
        options->config = DEFAULT_CONFIG;
    struct sections sections = {0};
    *config = (struct config){.autodetect = !by_hand && !options->config};
    bool loaded = read_sections(options, &sections, error) && config_read(config, &sections, error);
    sections_finish(&sections);
    return loaded;
}
