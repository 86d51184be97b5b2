#include "core/wire.h"

#include <errno.h>
#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "core/loop.h"
#include "port/open.h"

/* A few frames. More would be stale commands, bound to arrive when nobody expects them. */
enum { MAX_UNSENT = 4096, READ_SIZE = 2048 };

struct wire {
    int fd;
    int write_error; /* to be reported from the loop, since a driver is running when it happens */
    struct device *device;
    struct event *readable, *writable;
    struct evbuffer *unsent; /* NULL until the port has once been full */
    struct errand errand;
    struct port_request request;
    struct port_result result;
};

static void lose(struct wire *wire, int cause)
{
    char reason[ERROR_MESSAGE_SIZE];
    if (cause == ENOBUFS)
        text_format(reason, sizeof reason, "%s takes no more data: plug it in anew",
                    wire->request.path);
    else
        text_format(reason, sizeof reason, "%s hung up: check the cable and the controller's power",
                    wire->request.path);
    device_port_lost(wire->device, reason);
}

void wire_read(struct device *device)
{
    struct wire *wire = device->port;
    uint8_t bytes[READ_SIZE];
    device_warm(device);
    ssize_t size = wire->write_error ? 0 : read(wire->fd, bytes, sizeof bytes);
    if (size > 0)
        device_receive(device, bytes, (size_t)size);
    else if (size == 0 || (errno != EAGAIN && errno != EINTR))
        lose(wire, wire->write_error);
}

static void on_readable(evutil_socket_t fd, short what, void *argument)
{
    struct device *device = argument;
    (void)fd;
    (void)what;
    wire_read(device);
    hub_settle(device->hub);
}

static void fail_write(struct wire *wire, int cause)
{
    wire->write_error = cause;
    event_active(wire->readable, EV_READ, 0);
}

static void on_writable(evutil_socket_t fd, short what, void *argument)
{
    struct wire *wire = argument;
    (void)what;
    if (evbuffer_write(wire->unsent, fd) < 0 && errno != EAGAIN && errno != EINTR)
        fail_write(wire, errno);
    else if (evbuffer_get_length(wire->unsent) > 0)
        event_add(wire->writable, NULL);
}

static void keep_for_later(struct wire *wire, const uint8_t *bytes, size_t size)
{
    if (!wire->unsent) {
        wire->unsent = must(evbuffer_new());
        wire->writable =
            must(event_new(event_get_base(wire->readable), wire->fd, EV_WRITE, on_writable, wire));
    }
    if (evbuffer_get_length(wire->unsent) + size > MAX_UNSENT) {
        fail_write(wire, ENOBUFS);
        return;
    }
    evbuffer_add(wire->unsent, bytes, size);
    event_add(wire->writable, NULL);
}

void wire_write(struct device *device, const uint8_t *bytes, size_t size)
{
    struct wire *wire = device->port;
    if (wire->write_error)
        return;
    bool behind = wire->unsent && evbuffer_get_length(wire->unsent) > 0;
    ssize_t written = behind ? 0 : write(wire->fd, bytes, size);
    if (written < 0 && errno != EAGAIN && errno != EINTR)
        fail_write(wire, errno);
    else if (written < 0)
        keep_for_later(wire, bytes, size);
    else if ((size_t)written < size)
        keep_for_later(wire, bytes + written, size - (size_t)written);
}

static void open_off_the_loop(struct errand *errand)
{
    struct wire *wire = CONTAINER_OF(errand, struct wire, errand);
    port_open(&wire->request, &wire->result);
}

static void on_opened(struct errand *errand)
{
    struct wire *wire = CONTAINER_OF(errand, struct wire, errand);
    struct device *device = wire->device;
    struct loop *loop = device->hub->owner;
    wire->fd = wire->result.fd;
    if (wire->fd < 0) {
        device_port_failed(device, wire->result.cause, wire->result.reason);
        free(wire);
    } else {
        wire->readable =
            must(event_new(loop->base, wire->fd, EV_READ | EV_PERSIST, on_readable, device));
        event_add(wire->readable, NULL);
        device->port = wire;
        device_port_opened(device, wire->result.usb_serial);
    }
    hub_settle(loop->hub);
}

void wire_open(struct device *device)
{
    struct loop *loop = device->hub->owner;
    struct wire *wire = must_alloc(sizeof *wire);
    wire->device = device;
    wire->errand = (struct errand){open_off_the_loop, on_opened};
    text_copy(wire->request.path, sizeof wire->request.path, device->path);
    wire->request.usb_kind = usb_kind_of(device->config.driver->name);
    wire->request.baud = device->config.driver->baud;
    wire->request.seven_even = device->config.driver->seven_even;
    errand_start(loop->errands, &wire->errand);
}

static void close_off_the_loop(struct errand *errand)
{
    port_close(CONTAINER_OF(errand, struct wire, errand)->fd);
}

static void on_closed(struct errand *errand)
{
    struct wire *wire = CONTAINER_OF(errand, struct wire, errand);
    struct hub *hub = wire->device->hub;
    device_port_closed(wire->device);
    free(wire);
    hub_settle(hub);
}

static struct wire *take_off_the_loop(struct device *device)
{
    struct wire *wire = device->port;
    device->port = NULL;
    event_free(wire->readable);
    if (wire->unsent) {
        event_free(wire->writable);
        evbuffer_free(wire->unsent);
    }
    return wire;
}

void wire_close(struct device *device)
{
    struct loop *loop = device->hub->owner;
    struct wire *wire = take_off_the_loop(device);
    wire->errand = (struct errand){close_off_the_loop, on_closed};
    errand_start(loop->errands, &wire->errand);
}

static void abandon_each(struct device_list *devices)
{
    struct device *device;
    TAILQ_FOREACH(device, devices, entry) {
        if (device->port)
            free(take_off_the_loop(device));
    }
}

void wires_abandon(struct hub *hub)
{
    abandon_each(&hub->devices);
    abandon_each(&hub->retiring);
}
