/* A station is a unit in real time, on its terminal. The room holds all of them. */
#pragma once

#include <event2/event.h>

#include "sim/ftsim/terminal.h"
#include "sim/unit.h"

struct room {
    struct event_base *base;
    struct world world; /* each unit's owner is its station */
    int inotify;        /* tells when hosts open and close the pseudo-terminals */
    struct event *visits;
};

enum { STATION_BUFFER_SIZE = 4096 };

struct station {
    struct room *room;
    struct unit *unit;
    char *name, *path;
    struct terminal terminal;
    unsigned hang_ups; /* the unit's count when the terminal was opened */
    usec_t retry_at;   /* of opening it */
    bool failing;      /* to open it, which has been reported */
    int watch, hosts;
    bool left; /* the last host has just closed it */

    struct event *readable, *timer;
    bool reading;
    usec_t timer_due;
    uint8_t unsent[STATION_BUFFER_SIZE];
    size_t unsent_size;
};

/* On failure too, room_finish() cleans up. */
bool room_init(struct room *room, struct event_base *base, struct error *error);
void room_finish(struct room *room);
/* `description` is NAME=KIND:PATH[,KEY=VALUE...]. */
bool room_add(struct room *room, const char *description, bool existing, struct error *error);
struct station *room_find(const struct room *room, const char *name, struct error *error);
/* Brings each station's count of hosts up to date. */
void room_count_hosts(struct room *room);

/* Takes over `name`, which the unit borrows, and `path`. */
struct station *station_create(struct room *room, struct unit *unit, char *name, char *path,
                               bool existing);
void station_destroy(struct station *station);
bool station_open(struct station *station, struct error *error);
/* Does what is due and sets the timer. Call it after anything has touched the unit. */
void station_serve(struct station *station);
