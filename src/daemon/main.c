/* ftd: keeps robot controllers running on their ports, and lets programs share them. */
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "base/log.h"
#include "base/memory.h"
#include "daemon/daemon.h"
#include "daemon/demo.h"

/* The usual soft limit of 1024 would not hold the clients that we promise. */
static void raise_descriptor_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) < 0)
        return;
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
}

/* Each would end or freeze the daemon with its motors running. */
static void ignore_stray_signals(void)
{
    static const int signals[] = {SIGPIPE, SIGTSTP, SIGTTOU, SIGUSR1, SIGUSR2, SIGALRM, SIGXFSZ};
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        signal(signals[i], SIG_IGN);
}

static int run(struct options *options, struct config *config, struct listener *listener,
               struct demo *demo)
{
    struct error error;
    ignore_stray_signals();
    daemon_hold_signals();
    raise_descriptor_limit();
    bool ran = listener_open(listener, &error) && (!options->demo || demo_start(demo, &error));
    if (ran) {
        log_start_thread();
        ran = daemon_run(options, config, listener, &error);
    }
    if (!ran)
        log_error("%s", error.message);
    if (listener->fd >= 0)
        demo_stop(demo);
    listener_close(listener);
    log_flush();
    return ran ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
    struct options options;
    struct listener listener;
    struct demo demo = {0};
    struct config config = {0};
    struct error error;
    options_parse(&options, argc, argv);
    log_set_level(options.verbose ? LOG_DEBUG : LOG_INFO);

    int status = EXIT_SUCCESS;
    bool needs_socket = !options.check || options.demo;
    if ((needs_socket && !listener_locate(&listener, options.socket, &error)) ||
        (options.demo && !demo_plan(&demo, listener.path, &options, &error)) ||
        !options_load_config(&options, &config, &error)) {
        log_error("%s", error.message);
        status = EXIT_BAD_CONFIG;
    } else if (options.check) {
        config_print(&config, stdout);
    } else {
        status = run(&options, &config, &listener, &demo);
    }
    config_finish(&config);
    return status;
}
