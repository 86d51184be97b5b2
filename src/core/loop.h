/* The hub on real ports and the real clock, in a libevent loop. */
#pragma once

#include <event2/event.h>

#include "core/hub.h"
#include "port/errand.h"

struct loop {
    struct event_base *base;
    struct errands *errands;
    struct hub *hub;
    int timer_fd;
    struct event *timer_event;
    usec_t armed_for;
    /* The owner's way to answer hub_host.store_estop. */
    void (*store_estop)(void *owner);
    void *owner;
};

/* NULL with an error if there are no descriptors. */
struct loop *loop_create(struct error *error);
void loop_destroy(struct loop *loop);

/* Handles what is ready, and then what is due. With `wait`, sleeps until there is something. */
void loop_turn(struct loop *loop, bool wait);
