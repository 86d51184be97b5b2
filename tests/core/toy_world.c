#include <check.h>
#include <errno.h>
#include <string.h>

#include "base/memory.h"
#include "core/estop.h"
#include "core/toy.h"
#include "drivers/control.h"

int toy_of(const struct device *device)
{
    return device->config.port[0] - '0';
}

struct device_config toy_config(int toy)
{
    return (struct device_config){.name = {(char)('a' + toy)},
                                  .port = {(char)('0' + toy)},
                                  .driver = &toy_driver,
                                  .link = link_default_settings(&toy_driver)};
}

struct device *toy_device(const struct toy_world *world, int toy)
{
    return hub_find_device(world->hub, toy_config(toy).name, NULL);
}

static usec_t read_clock(const struct hub *hub)
{
    return ((const struct toy_world *)hub->owner)->now;
}

static void open_or_close(struct device *device)
{
    struct toy_world *world = device->hub->owner;
    struct toy *toy = &world->toys[toy_of(device)];
    if (world->porting_count == COUNT_OF(world->porting))
        ck_abort_msg("too many ports are opening and closing at once");
    world->porting[world->porting_count++] = device;
    if (toy->holder == device) {
        toy->holder = NULL;
        toy->reply_at = NEVER;
    }
}

static void write_frame(struct device *device, const uint8_t *bytes, size_t size)
{
    struct toy_world *world = device->hub->owner;
    struct toy *toy = &world->toys[toy_of(device)];
    struct toy_frame frame;
    memcpy(&frame, bytes, size);
    if (world->on_frame)
        world->on_frame(world, device, &frame);
    if (toy->silent)
        return;
    memcpy(toy->outputs, frame.values, sizeof toy->outputs);
    toy->frames++;
    toy->reply_at = world->now + TOY_ROUND_TRIP;
}

static void deliver_reply(struct toy *toy)
{
    struct toy_frame frame;
    memset(&frame, 0, sizeof frame);
    memcpy(frame.values, toy->inputs, sizeof frame.values);
    frame.extension = toy->extension;
    toy->reply_at = NEVER;
    device_receive(toy->holder, (const uint8_t *)&frame, sizeof frame);
}

static void read_port(struct device *device)
{
    struct toy_world *world = device->hub->owner;
    if (world->toys[toy_of(device)].reply_at <= world->now)
        deliver_reply(&world->toys[toy_of(device)]);
}

static void store_estop(struct hub *hub)
{
    struct toy_world *world = hub->owner;
    world->storing = true;
    world->stored_estop = hub->estop.engaged;
}

void toy_world_init(struct toy_world *world)
{
    static const struct hub_host host = {read_clock,    open_or_close, write_frame,
                                         open_or_close, store_estop,   read_port};
    *world = (struct toy_world){.now = (usec_t)UINT32_MAX - SEC(1)}; /* where 32 bits would wrap */
    for (int i = 0; i < TOYS; i++)
        world->toys[i].reply_at = NEVER;
    world->hub = hub_create(&host, world);
}

void toy_world_finish(struct toy_world *world)
{
    hub_destroy(world->hub);
}

static void answer_port(struct toy_world *world, struct device *device)
{
    struct toy *toy = &world->toys[toy_of(device)];
    toy->opens += device->port_state == PORT_OPENING;
    if (device->port_state == PORT_CLOSING) {
        device_port_closed(device);
    } else if (toy->unplugged || toy->holder) {
        device_port_failed(device, toy->holder ? EBUSY : ENOENT, "it cannot be opened");
    } else {
        toy->holder = device;
        device_port_opened(device, "");
    }
}

bool toy_world_step(struct toy_world *world, usec_t limit)
{
    hub_settle(world->hub);
    struct toy *first = world->toys;
    for (struct toy *toy = first; toy < world->toys + TOYS; toy++)
        first = toy->reply_at < first->reply_at ? toy : first;
    usec_t timer = timers_next(&world->hub->timers);
    usec_t next = earlier(timer, first->reply_at);
    if (world->porting_count > 0) {
        answer_port(world, world->porting[--world->porting_count]);
    } else if (world->storing) {
        world->storing = false;
        estop_stored(world->hub, NULL);
    } else {
        world->now = later(world->now, earlier(next, limit));
        if (next <= limit && next != timer)
            deliver_reply(first);
        hub_advance(world->hub);
        return next <= limit;
    }
    hub_advance(world->hub);
    return true;
}

void toy_world_run(struct toy_world *world, usec_t duration)
{
    for (usec_t limit = world->now + duration; toy_world_step(world, limit);)
        continue;
}

void toy_unplug(struct toy_world *world, int toy)
{
    world->toys[toy].unplugged = true;
    if (world->toys[toy].holder)
        device_port_lost(world->toys[toy].holder, "it hung up");
    hub_settle(world->hub);
}
