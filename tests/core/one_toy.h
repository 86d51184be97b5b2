/* A fixture: one toy controller that is online, and one client. */
#pragma once

#include "core/outputs.h"
#include "core/toy.h"
#include "support/suite.h"

static struct toy_world world;
static struct toy *toy;
static struct device *device;
static struct client *client;
static struct error error;
static int replies;
static struct error outcome; /* of the last call that was answered */
static int64_t motor_at_reply;

static void on_call_done(struct client *unused, const struct call *call)
{
    (void)unused;
    replies++;
    outcome = call->error;
    motor_at_reply = toy->outputs[M1];
}

static void on_lease_ended(struct client *unused, const struct device *from,
                           const struct channel_set *channels, const char *reason)
{
    (void)unused, (void)from, (void)channels, (void)reason;
}

static void on_progress(struct client *unused, const struct call *call)
{
    (void)unused, (void)call;
}

static void on_updates(struct client *unused)
{
    (void)unused;
}

/* Leaves the device online, just after a reply and 7 ms before its next tick. */
static void set_up(void)
{
    static const struct client_observer observer = {on_call_done, on_progress, on_lease_ended,
                                                    on_updates};
    struct device_config config = toy_config(0);
    toy_world_init(&world);
    hub_apply(world.hub, &(struct hub_config){&config, 1});
    toy_world_run(&world, MSEC(53) - world.now % MSEC(10));
    toy = &world.toys[0];
    device = toy_device(&world, 0);
    client = client_create(world.hub, &observer, NULL);
    replies = 0;
}

static void tear_down(void)
{
    client_destroy(client);
    toy_world_finish(&world);
}

static void set(int channel, int64_t value, usec_t ttl)
{
    struct output_request request = {device, &(struct assignment){channel, value}, 1, ttl};
    ck_assert(outputs_set(client, &request, NULL, &error));
    hub_settle(world.hub);
}

static void start_motor(void)
{
    set(M1, 70, 0);
    toy_world_run(&world, MSEC(10));
    ck_assert_int_eq(toy->outputs[M1], 70);
    replies = 0;
}
