/* Carries bytes between a unit and its terminal, each at its time. */
#include "sim/ftsim/station.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "base/memory.h"

#define REOPEN_DELAY MSEC(100)
#define FULL_TERMINAL_DELAY MSEC(10)

static void close_terminal(struct station *station)
{
    if (station->readable)
        event_free(station->readable);
    if (station->watch >= 0)
        inotify_rm_watch(station->room->inotify, station->watch);
    terminal_close(&station->terminal);
    station->readable = NULL;
    station->reading = false;
    station->watch = -1;
    station->hosts = 0;
    station->unsent_size = 0;
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct station *station = context;
    uint8_t bytes[STATION_BUFFER_SIZE];
    ssize_t size = read(fd, bytes, sizeof bytes);
    usec_t now = clock_now();
    if (size > 0) {
        if (station->unit->baud)
            unit_set_host_baud(station->unit, terminal_host_baud(&station->terminal));
        unit_write(station->unit, now, bytes, (size_t)size);
    } else if (size == 0 || (errno != EAGAIN && errno != EINTR)) {
        close_terminal(station);
        station->retry_at = now + REOPEN_DELAY;
    }
    station_serve(station);
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    struct station *station = context;
    station->timer_due = NEVER;
    if (station->unit->baud && station->hosts > 0)
        unit_set_host_baud(station->unit, terminal_host_baud(&station->terminal));
    station_serve(station);
}

/* The watch comes before the link, so that no host goes uncounted. */
static bool publish(struct station *station, struct error *error)
{
    station->watch =
        inotify_add_watch(station->room->inotify, station->terminal.node, IN_OPEN | IN_CLOSE);
    if (station->watch < 0)
        return refuse(error, ERROR_DEVICE, "Cannot watch %s: %s", station->terminal.node,
                      strerror(errno));
    return terminal_link(&station->terminal, error);
}

bool station_open(struct station *station, struct error *error)
{
    if (!terminal_open(&station->terminal, station->unit->baud, error))
        return false;
    if (station->terminal.existing) {
        station->hosts = 1;
    } else if (!publish(station, error)) {
        close_terminal(station);
        return false;
    }
    station->hang_ups = station->unit->hang_ups;
    station->readable = must(event_new(station->room->base, station->terminal.fd,
                                       EV_READ | EV_PERSIST, on_readable, station));
    return true;
}

static void follow_plug(struct station *station, usec_t now)
{
    if (station->hang_ups != station->unit->hang_ups)
        close_terminal(station);
    station->hang_ups = station->unit->hang_ups;
    if (station->readable || !station->unit->plugged || now < station->retry_at)
        return;
    struct error error;
    bool opened = station_open(station, &error);
    if (!opened && !station->failing)
        fprintf(stderr, "ftsim: %s: %s\n", station->name, error.message);
    station->failing = !opened;
    station->retry_at = opened ? 0 : now + REOPEN_DELAY;
}

/* Bytes for a port that nobody has open are lost. False if the terminal is full. */
static bool write_unsent(struct station *station)
{
    if (station->unsent_size > 0 && station->hosts == 0)
        room_count_hosts(station->room);
    if (station->unsent_size > 0 && station->hosts > 0) {
        ssize_t written = write(station->terminal.fd, station->unsent, station->unsent_size);
        if (written >= 0) {
            station->unsent_size -= (size_t)written;
            memmove(station->unsent, station->unsent + written, station->unsent_size);
        }
        if (written >= 0 || errno == EAGAIN)
            return station->unsent_size == 0;
    }
    station->unsent_size = 0;
    return true;
}

static void deliver(struct station *station, usec_t now)
{
    while (write_unsent(station)) {
        station->unsent_size =
            unit_read(station->unit, now, station->unsent, sizeof station->unsent);
        if (station->unsent_size == 0)
            return;
        if (station->unit->options.log_replies)
            unit_log_reply(station->unit, clock_now(), station->unsent, station->unsent_size);
    }
}

/* A host that writes faster than the wire must wait, as on a real port. */
static void throttle(struct station *station)
{
    bool wanted = station->unit->to_controller.count < STATION_BUFFER_SIZE;
    if (!station->readable || wanted == station->reading)
        return;
    station->reading = wanted;
    if (wanted)
        event_add(station->readable, NULL);
    else
        event_del(station->readable);
}

static void set_timer(struct station *station, usec_t now)
{
    usec_t due = station->unsent_size ? now + FULL_TERMINAL_DELAY : unit_deadline(station->unit);
    if (!station->readable && station->unit->plugged)
        due = earlier(due, station->retry_at);
    if (due == station->timer_due)
        return;
    station->timer_due = due;
    if (due == NEVER) {
        evtimer_del(station->timer);
        return;
    }
    usec_t delay = later(0, due - clock_now());
    evtimer_add(station->timer, (&(struct timeval){delay / SEC(1), delay % SEC(1)}));
}

void station_serve(struct station *station)
{
    usec_t now = clock_now();
    unit_run(station->unit, now);
    follow_plug(station, now);
    deliver(station, now);
    throttle(station);
    set_timer(station, now);
}

struct station *station_create(struct room *room, struct unit *unit, char *name, char *path,
                               bool existing)
{
    struct station *station = must_alloc(sizeof *station);
    station->room = room;
    station->unit = unit;
    station->name = name;
    station->path = path;
    station->terminal = (struct terminal){.path = path, .existing = existing, .fd = -1};
    station->watch = -1;
    station->timer = must(evtimer_new(room->base, on_timer, station));
    station->timer_due = NEVER;
    unit->owner = station;
    return station;
}

void station_destroy(struct station *station)
{
    close_terminal(station);
    unit_destroy(station->unit);
    event_free(station->timer);
    free(station->name);
    free(station->path);
    free(station);
}
