/*
 * The hub holds the devices and the clients, and all policy between them. Its host does all I/O and
 * tells the time, so the whole of it runs in virtual time; loop.c binds it to real ports.
 *
 * Nothing in the core steps a driver directly. A change marks its device with device_touch(), and
 * hub_settle() steps the marked ones until none is left. So every consequence of a change is known
 * before a frame leaves, and no function is entered twice.
 */
#pragma once

#include "base/list.h"
#include "base/timers.h"
#include "core/config.h"

struct call;
struct client;
struct hub;
struct interlock;

TAILQ_HEAD(device_list, device);
TAILQ_HEAD(client_list, client);
TAILQ_HEAD(call_list, call);

/* The outside world. None of these may call back into the core before it has returned. */
struct hub_host {
    usec_t (*clock)(const struct hub *hub);
    /* Answered by device_port_opened() or device_port_failed(). */
    void (*open)(struct device *device);
    void (*write)(struct device *device, const uint8_t *bytes, size_t size);
    /* Answered by device_port_closed(). */
    void (*close)(struct device *device);
    /* Makes `estop.engaged` and `estop.reason` outlast us. Answered by estop_stored(). */
    void (*store_estop)(struct hub *hub);
    /* Optional, and the one exception: passes what has come by now to device_receive(). */
    void (*read)(struct device *device);
};

struct estop {
    bool engaged;
    char reason[200];
    bool storing, stale; /* a store is under way; and the state has changed since it began */
    char store_failure[ERROR_MESSAGE_SIZE];
    struct call_list calls;
};

struct hub {
    const struct hub_host *host;
    void *owner;
    usec_t now, started_at;
    struct timers timers;
    struct device_list devices;
    struct device_list retiring; /* removed or replaced, and still making their outputs safe */
    struct device_list touched;
    struct client_list clients;
    struct interlock *interlocks;
    size_t interlock_count;
    struct estop estop;
    int64_t last_client_id;
    uint64_t changes; /* rises with each change of a device's state or of the emergency stop */
    uint64_t port_requests; /* rises whenever a device begins to want a port */
    bool waits_due;         /* on one of the devices */
    bool shutting_down;
};

struct hub *hub_create(const struct hub_host *host, void *owner);
/* Destroy the clients first. Ports are the host's to close. */
void hub_destroy(struct hub *hub);

/* Does all that is due. Call it before a client's request, too. */
void hub_advance(struct hub *hub);
/* Carries out what has been changed. Call it after anything else in the core. */
void hub_settle(struct hub *hub);

/* Starts, keeps, replaces and retires devices, and holds live values to the new interlocks. */
void hub_apply(struct hub *hub, const struct hub_config *config);
/* A device beside the configured ones. hub_apply() keeps it, unless it needs the name or room. */
struct device *hub_add_detected(struct hub *hub, const struct device_config *config);
void hub_remove_detected(struct hub *hub, struct device *device);
/* Retires every device. It is over once `retiring` is empty. */
void hub_shut_down(struct hub *hub);

/* In any letter case. `error` may be NULL. */
struct device *hub_find_device(const struct hub *hub, const char *name, struct error *error);
