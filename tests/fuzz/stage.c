/* The stage's clock and ports: the hub's host. */
#include "fuzz/stage.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "core/estop.h"
#include "daemon/config.h"

enum { STEPS = 2000 };

static struct stage_port *port_of(const struct device *device)
{
    return &((struct stage *)device->hub->owner)->ports[device->config.port[0] - '0'];
}

static void show(const struct stage *stage, const char *way, const uint8_t *bytes, size_t size)
{
    char hex[400];
    if (!stage->verbose)
        return;
    text_hex(hex, sizeof hex, bytes, size, " ");
    fprintf(stderr, "%" PRId64 " %s %s\n", stage->now, way, hex);
}

static usec_t read_clock(const struct hub *hub)
{
    struct stage *stage = hub->owner;
    return stage->now += stage->clock_step;
}

/* tend_ports() answers. */
static void open_or_close(struct device *device)
{
    struct stage_port *port = port_of(device);
    if (port->holder == device)
        port->holder = NULL;
}

static void write_port(struct device *device, const uint8_t *bytes, size_t size)
{
    struct stage *stage = device->hub->owner;
    struct stage_port *port = port_of(device);
    REQUIRE(port->holder == device, "%s writes to a port that it has not open", device->link->name);
    show(stage, "->", bytes, size);
    stage_note_orders(port, stage->now);
    unit_write(port->unit, stage->now, bytes, size);
}

/* tend_ports() answers this too. */
static void store_estop(struct hub *hub)
{
    (void)hub;
}

void stage_init(struct stage *stage)
{
    static const struct hub_host host = {read_clock, open_or_close, write_port, open_or_close,
                                         store_estop};
    struct error error;
    signal(SIGPIPE, SIG_IGN);
    *stage = (struct stage){.now = (usec_t)UINT32_MAX - SEC(1), /* where 32 bits would wrap */
                            .steps_left = STEPS,
                            .verbose = getenv("FTD_FUZZ_VERBOSE")};
    for (int i = 0; i < STAGE_CLIENTS; i++)
        stage->clients[i].fd = -1;
    world_init(&stage->world);
    stage->base = must(event_base_new());
    stage->hub = hub_create(&host, stage);
    stage->server = must(server_create(stage->base, stage->hub, &error));
}

void stage_finish(struct stage *stage)
{
    for (int i = 0; i < STAGE_CLIENTS; i++)
        stage_disconnect(stage, i);
    REQUIRE(TAILQ_EMPTY(&stage->hub->clients) && stage->server->held == 0,
            "something is left of a client that has gone");
    server_destroy(stage->server);
    hub_destroy(stage->hub);
    event_base_free(stage->base);
    for (struct stage_port *port = stage->ports; port < stage->ports + STAGE_PORTS; port++) {
        if (port->unit)
            unit_destroy(port->unit);
        free(port->orders);
    }
}

void stage_plug(struct stage *stage, int port, const char *model)
{
    struct error error;
    char kind[NAME_SIZE];
    const char *options = strchr(model, ',');
    text_format(kind, sizeof kind, "%.*s", (int)strcspn(model, ","), model);
    const struct model *found = model_named(kind, &error);
    REQUIRE(found, "%s", error.message);
    stage->ports[port].unit = unit_create(&stage->world, found, found->name,
                                          options ? options + 1 : NULL, stage->now, &error);
    REQUIRE(stage->ports[port].unit, "%s", error.message);
}

void stage_configure(struct stage *stage, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    struct sections sections = {0};
    struct config config = {0};
    struct error error;
    REQUIRE(sections_read_text(&sections, "stage", text, strlen(text), &error) &&
                config_read(&config, &sections, &error),
            "%s", error.message);
    hub_apply(stage->hub, &config.hub);
    hub_settle(stage->hub);
    config_finish(&config);
    sections_finish(&sections);
}

struct device *stage_device(const struct stage *stage, const char *name)
{
    return hub_find_device(stage->hub, name, NULL);
}

static void open_port(struct device *device)
{
    struct stage_port *port = port_of(device);
    if (!port->unit->plugged || port->holder) {
        device_port_failed(device, port->holder ? EBUSY : ENOENT, "it cannot be opened");
        return;
    }
    port->holder = device;
    port->hang_ups = port->unit->hang_ups;
    unit_set_host_baud(port->unit, device->config.link.bluetooth ? 0 : device->link->driver->baud);
    device_port_opened(device, "");
}

/* Answers one request of the hub's; false if there is none. */
static bool answer_one(struct device_list *devices)
{
    struct device *device;
    TAILQ_FOREACH(device, devices, entry) {
        const struct stage_port *port = port_of(device);
        if (device->port_state == PORT_OPENING)
            open_port(device);
        else if (device->port_state == PORT_CLOSING)
            device_port_closed(device);
        else if (port->holder == device && port->hang_ups != port->unit->hang_ups)
            device_port_lost(device, "it hung up");
        else
            continue;
        return true;
    }
    return false;
}

static void tend_ports(struct hub *hub)
{
    if (hub->estop.storing)
        estop_stored(hub, NULL);
    do
        hub_settle(hub);
    while (answer_one(&hub->retiring) || answer_one(&hub->devices));
}

void stage_deliver(struct stage *stage, struct stage_port *port, const uint8_t *bytes, size_t size)
{
    show(stage, "<-", bytes, size);
    stage->hub->now = stage->now;
    for (size_t at = 0, piece; at < size && port->holder; at += piece) {
        piece = port->piece && port->piece < size - at ? port->piece : size - at;
        uint8_t *copy =
            memcpy(must_alloc(piece), bytes + at, piece); /* so that ASan sees its end */
        device_receive(port->holder, copy, piece);
        hub_settle(stage->hub);
        free(copy);
    }
}

static void read_port(struct stage *stage, struct stage_port *port)
{
    struct delivery_bytes delivery;
    while ((delivery.size = unit_read(port->unit, stage->now, delivery.bytes, DELIVERY_SIZE / 2))) {
        if (stage->tamper && port == stage->ports)
            stage->tamper(stage->context, &delivery);
        stage_deliver(stage, port, delivery.bytes, delivery.size);
    }
    stage_check_controller(port);
}

bool stage_step(struct stage *stage, usec_t limit)
{
    if (stage->steps_left == 0)
        return false;
    stage->steps_left--;
    tend_ports(stage->hub);
    usec_t due = timers_next(&stage->hub->timers);
    for (int i = 0; i < STAGE_PORTS && stage->ports[i].unit; i++)
        due = earlier(due, unit_deadline(stage->ports[i].unit));
    stage->now = later(stage->now, earlier(due, limit));
    for (int i = 0; i < STAGE_PORTS && stage->ports[i].unit; i++)
        read_port(stage, &stage->ports[i]);
    hub_advance(stage->hub);
    const struct device *device;
    TAILQ_FOREACH(device, &stage->hub->devices, entry)
        stage_check_device(device);
    if (server_has_work(stage->server))
        stage_serve(stage);
    return due <= limit;
}

void stage_run(struct stage *stage, usec_t duration)
{
    for (usec_t limit = stage->now + duration; stage_step(stage, limit);)
        continue;
}

bool stage_await_online(struct stage *stage, const char *name, usec_t patience)
{
    const struct device *device = stage_device(stage, name);
    for (usec_t limit = stage->now + patience; !device_is_online(device);) {
        if (!stage_step(stage, limit))
            return false;
    }
    return true;
}

void stage_fault(struct stage *stage, int port, struct fault fault)
{
    struct error error;
    REQUIRE(unit_fault(stage->ports[port].unit, stage->now, &fault, &error), "%s", error.message);
}

static bool next_input(struct unit *unit, struct slot *slot)
{
    while (slot_next(unit->model->properties, unit->state, slot)) {
        const struct property *property = slot->property;
        if (property->role == PROPERTY_INPUT && property->type == PROPERTY_INTEGER &&
            slot->extension <= 1)
            return true;
    }
    return false;
}

void stage_change_input(struct stage *stage, int port, struct input *input)
{
    struct unit *unit = stage->ports[port].unit;
    struct slot slot = {0};
    for (int steps = 1 + input_byte(input) % 64; steps > 0;) {
        if (next_input(unit, &slot))
            steps--;
        else
            slot = (struct slot){0};
    }
    int64_t offset = input_byte(input);
    offset <<= input_byte(input) % 25;
    const struct property *property = slot.property;
    char value[24];
    text_format(value, sizeof value, "%" PRId64,
                property->min + offset % (property->max - property->min + 1));
    struct error error;
    if (stage->verbose)
        fprintf(stderr, "%s = %s\n", slot_name(&slot).text, value);
    REQUIRE(unit_set(unit, stage->now, slot_name(&slot).text, value, &error), "%s", error.message);
}
