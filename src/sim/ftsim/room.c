/* All stations: adding and finding them, and noticing their hosts come and go. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/suggest.h"
#include "base/text.h"
#include "sim/ftsim/station.h"

static void count_visit(struct room *room, const struct inotify_event *event)
{
    struct unit *unit;
    TAILQ_FOREACH(unit, &room->world.units, entry) {
        struct station *station = unit->owner;
        if (station->watch != event->wd)
            continue;
        if (event->mask & IN_OPEN)
            station->hosts++;
        else if (event->mask & IN_CLOSE && station->hosts > 0)
            station->left = --station->hosts == 0;
    }
}

void room_count_hosts(struct room *room)
{
    _Alignas(struct inotify_event) char events[STATION_BUFFER_SIZE];
    ssize_t size;
    bool visited = false;
    while ((size = read(room->inotify, events, sizeof events)) > 0) {
        for (const char *at = events; at < events + size;) {
            const struct inotify_event *event = (const void *)at;
            if (event->len == 0 && event->wd >= 0) {
                count_visit(room, event);
                visited = true;
            }
            at += sizeof *event + event->len;
        }
    }
    /* Only now, so as not to disturb a host that has already taken the place of the last. */
    for (struct unit *unit = TAILQ_FIRST(&room->world.units); unit && visited;
         unit = TAILQ_NEXT(unit, entry)) {
        struct station *station = unit->owner;
        if (station->left && station->hosts == 0 && station->readable)
            terminal_release(&station->terminal);
        station->left = false;
    }
}

static void on_visits(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    (void)what;
    room_count_hosts(context);
}

static void on_woken(struct unit *unit)
{
    struct station *station = unit->owner;
    if (station)
        event_active(station->timer, EV_TIMEOUT, 0);
}

bool room_init(struct room *room, struct event_base *base, struct error *error)
{
    *room = (struct room){.base = base, .inotify = inotify_init1(IN_NONBLOCK | IN_CLOEXEC)};
    world_init(&room->world);
    room->world.woken = on_woken;
    /* The kernel merges equal events that follow each other. The folder's own keep them apart. */
    if (room->inotify < 0 || inotify_add_watch(room->inotify, "/dev/pts", IN_OPEN | IN_CLOSE) < 0)
        return refuse(error, ERROR_DEVICE, "Cannot watch /dev/pts with inotify: %s",
                      strerror(errno));
    room->visits = must(event_new(base, room->inotify, EV_READ | EV_PERSIST, on_visits, room));
    event_add(room->visits, NULL);
    return true;
}

void room_finish(struct room *room)
{
    struct unit *unit, *next;
    TAILQ_FOREACH_SAFE(unit, &room->world.units, entry, next)
        station_destroy(unit->owner);
    if (room->visits)
        event_free(room->visits);
    if (room->inotify >= 0)
        close(room->inotify);
}

struct station *room_find(const struct room *room, const char *name, struct error *error)
{
    struct unit *unit;
    TAILQ_FOREACH(unit, &room->world.units, entry) {
        if (strcasecmp(unit->name, name) == 0)
            return unit->owner;
    }
    struct suggestion suggestion = {.typed = name};
    TAILQ_FOREACH(unit, &room->world.units, entry)
        suggestion_offer(&suggestion, unit->name);
    error_set(error, ERROR_NO_DEVICE, "There is no device \"%s\"%s: sim.list names them", name,
              suggestion_hint(&suggestion));
    return NULL;
}

static bool check_free(const struct room *room, const char *name, const char *path,
                       struct error *error)
{
    struct unit *unit;
    TAILQ_FOREACH(unit, &room->world.units, entry) {
        const struct station *other = unit->owner;
        /* This also finds the same link under another spelling. */
        struct terminal same = other->terminal;
        same.path = path;
        if (strcasecmp(other->name, name) == 0)
            return refuse(error, ERROR_INVALID, "Two devices are named %s", name);
        if (strcmp(other->path, path) == 0 || terminal_is_linked(&same))
            return refuse(error, ERROR_INVALID, "%s is already the port of %s", path, other->name);
    }
    return true;
}

static bool add(struct room *room, char *rest, bool existing, struct error *error)
{
    const char *name = strsep(&rest, "=");
    const char *kind = strsep(&rest, ":");
    const char *path = strsep(&rest, ",");
    if (!*name || !path || !*path || !text_is_plain(name) || !text_is_plain(path))
        return refuse(error, ERROR_INVALID, "Write NAME=KIND:LINK, as in crane=txc:/tmp/crane");
    const struct model *model = model_named(kind, error);
    if (!model || !check_free(room, name, path, error))
        return false;
    char *own_name = must_copy(name);
    struct unit *unit = unit_create(&room->world, model, own_name, rest, clock_now(), error);
    if (!unit) {
        free(own_name);
        return false;
    }
    struct station *station = station_create(room, unit, own_name, must_copy(path), existing);
    if (!station_open(station, error))
        return false;
    station_serve(station);
    return true;
}

bool room_add(struct room *room, const char *description, bool existing, struct error *error)
{
    char *copy = must_copy(description);
    bool added = add(room, copy, existing, error);
    free(copy);
    if (!added)
        error_set(error, error->kind, "%.120s: %s", description, error->message);
    return added;
}
