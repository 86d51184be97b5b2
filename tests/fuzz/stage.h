/*
 * The whole daemon but for its ports, in virtual time: the server on socket pairs, the hub, and
 * drivers wired to simulated controllers. While time runs it checks that
 *
 * - a controller's output only ever takes the value that was in force when the frame left;
 * - an output that is on has a lease, is within its limit, and the emergency stop is clear;
 * - a reading is in range and fresh, and none is served unless the device is online;
 * - each line to a client is a JSON-RPC message, and all text in it is safe to print.
 *
 * With $FTD_FUZZ_VERBOSE set, it prints all that passes on the wires and the sockets.
 */
#pragma once

#include <event2/buffer.h>

#include "core/device.h"
#include "fuzz/fuzz.h"
#include "rpc/server.h"
#include "sim/unit.h"

enum { STAGE_PORTS = 2, STAGE_CLIENTS = 3, DELIVERY_SIZE = 2048 };

/* Bytes on their way from a controller to its driver. */
struct delivery_bytes {
    uint8_t bytes[DELIVERY_SIZE];
    size_t size;
};

/* From `time` on, the frames that left were to carry this. */
struct order {
    usec_t time;
    int channel;
    int64_t value;
};

struct stage_port {
    struct unit *unit;
    struct device *holder;
    unsigned hang_ups;
    size_t piece; /* if not 0, the driver gets this many bytes at a time */

    uint64_t judged;               /* the seq of the last change of an output that was */
    int64_t ordered[MAX_CHANNELS]; /* as of the last frame */
    struct order *orders;
    size_t order_count;
};

struct stage_client {
    int fd; /* -1 until it first sends */
    struct evbuffer *unread;
    int calls, replies; /* of stage_call(), and to anything */
    bool ended;         /* by the server */
};

struct stage {
    usec_t now;
    usec_t clock_step; /* how long it takes to look at the clock */
    int steps_left;    /* which keeps each input quick; time stands still at 0 */
    bool verbose;
    struct world world;
    struct stage_port ports[STAGE_PORTS]; /* named "0" and "1" */
    struct stage_client clients[STAGE_CLIENTS];
    struct event_base *base;
    struct hub *hub;
    struct server *server;

    /* Optional: may change what the first controller has sent. */
    void (*tamper)(void *context, struct delivery_bytes *delivery);
    void *context;
};

void stage_init(struct stage *stage);
/* Drops the clients, and checks that nothing of theirs is left. */
void stage_finish(struct stage *stage);
/* `model` is "KIND[,KEY=VALUE...]". */
void stage_plug(struct stage *stage, int port, const char *model);
/* Starts or reloads with the text of a configuration file. */
void stage_configure(struct stage *stage, const char *format, ...) PRINTF_LIKE(2, 3);
struct device *stage_device(const struct stage *stage, const char *name);

/* Goes to the next thing that happens, or to `limit` if that is sooner; then it is false. */
bool stage_step(struct stage *stage, usec_t limit);
void stage_run(struct stage *stage, usec_t duration);
bool stage_await_online(struct stage *stage, const char *name, usec_t patience);
/* As if the controller had sent them. */
void stage_deliver(struct stage *stage, struct stage_port *port, const uint8_t *bytes, size_t size);
void stage_fault(struct stage *stage, int port, struct fault fault);
/* Sets one of the controller's numeric inputs, as the next three bytes of `input` say. */
void stage_change_input(struct stage *stage, int port, struct input *input);

/* Clients. Each of these lets the server do all that it can. */

void stage_send(struct stage *stage, int index, const void *bytes, size_t size);
/* `params` are the members of an object, in which ' stands for ". */
void stage_call(struct stage *stage, int client, const char *method, const char *params, ...)
    PRINTF_LIKE(4, 5);
void stage_disconnect(struct stage *stage, int index);
void stage_serve(struct stage *stage);

/* The checks, in stage_checks.c. */

void stage_note_orders(struct stage_port *port, usec_t now);
void stage_check_controller(struct stage_port *port);
void stage_check_device(const struct device *device);
/* Returns how many replies it holds. */
int stage_check_line(const char *line, size_t length);
/* Whether no motor of the controller has power. */
bool stage_is_still(const struct stage_port *port);
