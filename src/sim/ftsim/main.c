/* ftsim: simulated controllers on pseudo-terminals. */
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "base/memory.h"
#include "sim/ftsim/control.h"
#include "sim/ftsim/help.h"

enum { EXIT_USAGE = 2, GO_ON = -1, OPERAND = 1 };

struct device {
    const char *description;
    bool existing;
};

struct request {
    const char *control_path;
    struct device *devices;
    int device_count;
};

/* Returns GO_ON, or the exit status. */
static int read_arguments(int count, char **arguments, struct request *request)
{
    static const struct option options[] = {
        {"control", required_argument, NULL, 'c'},
        {"tty", required_argument, NULL, 't'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };
    int option;
    /* The leading dash keeps the devices in their order, which gives them their numbers. */
    while ((option = getopt_long(count, arguments, "-h", options, NULL)) != -1 && option != '?') {
        if (option == 'h') {
            help_print();
            return EXIT_SUCCESS;
        }
        if (option == 'V') {
            puts("ftsim " PACKAGE_VERSION);
            return EXIT_SUCCESS;
        }
        if (option == 'c')
            request->control_path = optarg;
        else
            request->devices[request->device_count++] = (struct device){optarg, option != OPERAND};
    }
    while (option != '?' && optind < count)
        request->devices[request->device_count++] = (struct device){arguments[optind++]};
    if (option != '?' && request->device_count > 0)
        return GO_ON;
    fputs("Usage: ftsim [--control SOCKET] NAME=KIND:LINK[,KEY=VALUE...]...\n"
          "ftsim --help lists the kinds and their keys.\n",
          stderr);
    return EXIT_USAGE;
}

/* Each unit takes two descriptors. */
static void raise_descriptor_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static struct event_base *create_precise_loop(void)
{
    struct event_config *config = must(event_config_new());
    event_config_set_flag(config, EVENT_BASE_FLAG_PRECISE_TIMER | EVENT_BASE_FLAG_NO_CACHE_TIME);
    struct event_base *base = must(event_base_new_with_config(config));
    event_config_free(config);
    return base;
}

static void on_signal(evutil_socket_t number, short what, void *context)
{
    (void)number, (void)what;
    event_base_loopbreak(context);
}

/* The links come first: whoever can connect to the socket may rely on them. */
static bool serve(struct event_base *base, const struct request *request, struct error *error)
{
    struct room room;
    struct control *control = NULL;
    const char *path = request->control_path;
    bool ready = room_init(&room, base, error) && (!path || control_clear_path(path, error));
    for (int i = 0; ready && i < request->device_count; i++)
        ready =
            room_add(&room, request->devices[i].description, request->devices[i].existing, error);
    if (ready && path) {
        control = control_open(&room, path, error);
        ready = control != NULL;
    }
    if (ready)
        event_base_dispatch(base);
    control_close(control);
    room_finish(&room);
    return ready;
}

static int run(const struct request *request)
{
    static const int endings[] = {SIGTERM, SIGINT, SIGHUP};
    struct event *handlers[COUNT_OF(endings)];
    struct event_base *base = create_precise_loop();
    raise_descriptor_limit();
    signal(SIGPIPE, SIG_IGN);
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        handlers[i] = must(evsignal_new(base, endings[i], on_signal, base));
        evsignal_add(handlers[i], NULL);
    }
    struct error error;
    bool served = serve(base, request, &error);
    if (!served)
        fprintf(stderr, "ftsim: %s\n", error.message);
    /* A second signal, from a parent that passes on a Ctrl-C, must not change the exit status. */
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        event_free(handlers[i]);
    event_base_free(base);
    return served ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int count, char **arguments)
{
    struct request request = {.devices = must_alloc((size_t)count * sizeof *request.devices)};
    int status = read_arguments(count, arguments, &request);
    if (status == GO_ON)
        status = run(&request);
    free(request.devices);
    return status;
}
