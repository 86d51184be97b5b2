#include "daemon/daemon.h"

#include <malloc.h>
#include <signal.h>

#include "base/log.h"
#include "base/memory.h"
#include "core/jobs.h"
#include "daemon/estop_file.h"
#include "daemon/hotplug.h"
#include "daemon/notifier.h"
#include "daemon/realtime.h"
#include "rpc/server.h"

/* A little over the time that controllers get, for a port that is slow to close. */
#define TIME_TO_EXIT MSEC(1500)

static const int handled_signals[] = {SIGTERM, SIGINT, SIGQUIT, SIGHUP};

struct daemon {
    struct options *options;
    struct config *config;
    struct loop *loop;
    struct server *server;
    struct estop_file *estop_file;
    struct hotplug hotplug;
    struct notifier notifier;
    struct event *signals[COUNT_OF(handled_signals)];
    struct timer exit_timer;
    bool out_of_time;
    bool heap_has_holes;
};

static void mask_signals(int how)
{
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++)
        sigaddset(&set, handled_signals[i]);
    pthread_sigmask(how, &set, NULL);
}

void daemon_hold_signals(void)
{
    mask_signals(SIG_BLOCK);
}

static bool reload(struct daemon *daemon)
{
    struct config fresh;
    struct error error;
    if (!options_load_config(daemon->options, &fresh, &error)) {
        log_error("%s", error.message);
        log_warning("not reloaded: the running configuration stays in force");
        config_finish(&fresh);
        return false;
    }
    if (fresh.realtime != daemon->config->realtime)
        realtime_set(fresh.realtime);
    config_finish(daemon->config);
    *daemon->config = fresh;
    hub_apply(daemon->loop->hub, &fresh.hub);
    hotplug_configure(&daemon->hotplug, fresh.autodetect);
    daemon->heap_has_holes = true;
    log_info("reloaded");
    return true;
}

static void allow_time_to_exit(struct daemon *daemon)
{
    struct hub *hub = daemon->loop->hub;
    timers_set(&hub->timers, &daemon->exit_timer, hub->now + TIME_TO_EXIT);
}

static void on_exit_timer(struct timer *timer)
{
    struct daemon *daemon = CONTAINER_OF(timer, struct daemon, exit_timer);
    const struct hub *hub = daemon->loop->hub;
    const struct device *device;
    TAILQ_FOREACH(device, &hub->retiring, entry) {
        if (jobs_any(device, JOB_UNSTOPPABLE) || device->leave_by > hub->now) {
            notifier_ask_for_time(&daemon->notifier);
            allow_time_to_exit(daemon);
            return;
        }
    }
    TAILQ_FOREACH(device, &hub->retiring, entry)
        log_warning("%s: its port is stuck%s", device->config.name,
                    device->confirmed_safe ? "" : ", and it did not confirm safe values");
    daemon->out_of_time = true;
}

static void on_signal(evutil_socket_t number, short what, void *argument)
{
    struct daemon *daemon = argument;
    struct hub *hub = daemon->loop->hub;
    (void)what;
    if (hub->shutting_down)
        return;
    hub->now = clock_now();
    if (number == SIGHUP) {
        notifier_reloaded(&daemon->notifier, !reload(daemon));
    } else {
        log_info("stopping");
        hub_shut_down(hub);
        notifier_stopping(&daemon->notifier);
        allow_time_to_exit(daemon);
    }
    hub_settle(hub);
}

static void store_estop(void *owner)
{
    const struct daemon *daemon = owner;
    estop_file_store(daemon->estop_file);
}

/* Replaced devices leave holes, which malloc would keep resident, more with each reload. */
static void return_memory(struct daemon *daemon)
{
    if (!daemon->heap_has_holes || !TAILQ_EMPTY(&daemon->loop->hub->retiring))
        return;
    daemon->heap_has_holes = false;
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

static bool is_over(const struct daemon *daemon)
{
    const struct hub *hub = daemon->loop->hub;
    return daemon->out_of_time ||
           (hub->shutting_down && TAILQ_EMPTY(&hub->retiring) && !hub->estop.storing &&
            !daemon->notifier.sending && hotplug_is_idle(&daemon->hotplug));
}

static void serve(struct daemon *daemon, const struct listener *listener)
{
    struct loop *loop = daemon->loop;
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++) {
        daemon->signals[i] = must(evsignal_new(loop->base, handled_signals[i], on_signal, daemon));
        event_add(daemon->signals[i], NULL);
    }
    mask_signals(SIG_UNBLOCK);
    log_info(PACKAGE_STRING " listens on %s", listener->path);
    daemon->estop_file = estop_file_open(loop, listener->path);
    loop->store_estop = store_estop;
    loop->owner = daemon;
    if (daemon->config->realtime)
        realtime_set(daemon->config->realtime);
    hotplug_start(&daemon->hotplug, loop);
    hub_apply(loop->hub, &daemon->config->hub);
    hotplug_configure(&daemon->hotplug, daemon->config->autodetect);
    hub_advance(loop->hub);
    server_listen(daemon->server, listener->fd);
    notifier_start(&daemon->notifier, loop);

    while (!is_over(daemon)) {
        hotplug_tend(&daemon->hotplug);
        loop_turn(loop, !server_has_work(daemon->server));
        server_work(daemon->server);
        notifier_tend(&daemon->notifier);
        return_memory(daemon);
    }

    hotplug_finish(&daemon->hotplug);
    notifier_finish(&daemon->notifier);
    timers_set(&loop->hub->timers, &daemon->exit_timer, NEVER);
    estop_file_close(daemon->estop_file);
    daemon_hold_signals();
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++)
        event_free(daemon->signals[i]);
}

bool daemon_run(struct options *options, struct config *config, const struct listener *listener,
                struct error *error)
{
    struct daemon daemon = {options, config, .exit_timer.fire = on_exit_timer};
    daemon.loop = loop_create(error);
    if (!daemon.loop)
        return false;
    daemon.server = server_create(daemon.loop->base, daemon.loop->hub, error);
    bool started = daemon.server != NULL;
    if (started) {
        serve(&daemon, listener);
        server_destroy(daemon.server);
    }
    loop_destroy(daemon.loop);
    return started;
}
