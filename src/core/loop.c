#include "core/loop.h"

#include <stdlib.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "base/memory.h"
#include "core/wire.h"

static usec_t read_clock(const struct hub *hub)
{
    (void)hub;
    return clock_now();
}

static void store_estop(struct hub *hub)
{
    struct loop *loop = hub->owner;
    loop->store_estop(loop->owner);
}

/* The descriptor is not read: loop_turn() arms it anew, and that clears it. */
static void on_timer(evutil_socket_t fd, short what, void *argument)
{
    struct loop *loop = argument;
    (void)fd;
    (void)what;
    loop->armed_for = 0;
}

/*
 * One timerfd serves all deadlines, and is set only when the earliest moves closer or has passed.
 * libevent's precise timers would set theirs on every turn.
 */
static void arm(struct loop *loop)
{
    usec_t due = timers_next(&loop->hub->timers);
    if (loop->armed_for && due >= loop->armed_for)
        return;
    struct itimerspec when = {0};
    if (due != NEVER) {
        when.it_value.tv_sec = (time_t)(due / SEC(1));
        when.it_value.tv_nsec = (long)(due % SEC(1)) * 1000 + 1; /* 0 would disarm it */
    }
    timerfd_settime(loop->timer_fd, TFD_TIMER_ABSTIME, &when, NULL);
    loop->armed_for = due;
}

static struct event_base *create_base(void)
{
    struct event_config *config = must(event_config_new());
    event_config_set_flag(config, EVENT_BASE_FLAG_NOLOCK | EVENT_BASE_FLAG_IGNORE_ENV |
                                      EVENT_BASE_FLAG_NO_CACHE_TIME);
    struct event_base *base = event_base_new_with_config(config);
    event_config_free(config);
    return base;
}

struct loop *loop_create(struct error *error)
{
    static const struct hub_host host = {read_clock, wire_open,   wire_write,
                                         wire_close, store_estop, wire_read};
    struct loop *loop = must_alloc(sizeof *loop);
    loop->hub = hub_create(&host, loop);
    loop->timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    loop->base = loop->timer_fd < 0 ? NULL : create_base();
    loop->errands = loop->base ? errands_create(loop->base) : NULL;
    if (!loop->errands) {
        error_set(error, ERROR_LIMIT, "cannot set up the event loop: %m");
        loop_destroy(loop);
        return NULL;
    }
    loop->timer_event =
        must(event_new(loop->base, loop->timer_fd, EV_READ | EV_PERSIST, on_timer, loop));
    event_add(loop->timer_event, NULL);
    return loop;
}

void loop_destroy(struct loop *loop)
{
    wires_abandon(loop->hub);
    hub_destroy(loop->hub);
    if (loop->timer_event)
        event_free(loop->timer_event);
    if (loop->errands)
        errands_destroy(loop->errands);
    if (loop->base)
        event_base_free(loop->base);
    if (loop->timer_fd >= 0)
        close(loop->timer_fd);
    free(loop);
}

/* Ports are read before deadlines are looked at, so a stall of ours is no timeout of theirs. */
void loop_turn(struct loop *loop, bool wait)
{
    arm(loop);
    event_base_loop(loop->base, EVLOOP_ONCE | (wait ? 0 : EVLOOP_NONBLOCK));
    hub_advance(loop->hub);
}
