/*
 * A driver identifies a unit before it writes anything that changes it, and leaves one that is not
 * its match alone. So a probe is a connection with a match that no unit has.
 */
#include "daemon/probe.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "drivers/control.h"
#include "port/open.h"

#define NOBODY "\x01"
#define LONGEST_PROBE SEC(5)
/* Generous, since this thread does not have the loop's priority. */
#define REPLY_TIMEOUT MSEC(300)

/* The serial number comes as text with no checksum, and a device's name depends on it. */
enum { TRIES_FOR_A_SERIAL = 3 };

/* What the port does not take goes unanswered, and the driver says so. */
static void on_send(struct link *link, const uint8_t *bytes, size_t size, const char *note)
{
    const struct port_result *port = link->owner;
    (void)note;
    (void)!write(port->fd, bytes, size);
}

static void converse(struct link *link, int fd)
{
    usec_t give_up_at = clock_now() + LONGEST_PROBE;
    link_start(link, clock_now());
    usec_t due = link_step(link, link->now, NULL, 0);
    while (link->state == LINK_CONNECTING && link->now < give_up_at) {
        uint8_t bytes[512];
        usec_t wait = later(earlier(due, give_up_at) - clock_now(), 0);
        poll(&(struct pollfd){fd, POLLIN}, 1, (int)(wait / MSEC(1)) + 1);
        ssize_t size = read(fd, bytes, sizeof bytes);
        if (size == 0 || (size < 0 && errno != EAGAIN))
            link_lose(link, "it hung up: check the cable and the controller's power");
        else
            due = link_step(link, clock_now(), bytes, size > 0 ? (size_t)size : 0);
    }
    if (link->state != LINK_DOWN)
        link_lose_unanswered(link, "its name");
}

static void ask(const struct driver *driver, struct port_result *port, const char *path,
                struct identity *identity)
{
    static const struct link_observer observer = {on_send};
    struct link_settings settings = link_default_settings(driver);
    struct error defaults_are_valid;
    text_copy(settings.match, sizeof settings.match, NOBODY);
    settings.timeout = REPLY_TIMEOUT;
    struct link *link = must(link_create(driver, &settings, path, &defaults_are_valid));
    link->observer = &observer;
    link->owner = port;
    converse(link, port->fd);

    *identity = (struct identity){0};
    text_copy(identity->name, sizeof identity->name, link->identity);
    text_copy(identity->serial, sizeof identity->serial, link_get_info(link, "serial"));
    if (!identity->name[0] && !identity->serial[0])
        text_format(identity->failure, sizeof identity->failure, "%s: %s", path, link->reason);
    link_destroy(link);
}

void probe_port(const struct driver *driver, const char *path, struct identity *identity)
{
    struct port_request request = {.baud = driver->baud, .seven_even = driver->seven_even};
    struct port_result port;
    text_copy(request.path, sizeof request.path, path);
    port_open(&request, &port);
    *identity = (struct identity){0};
    if (port.fd < 0) {
        text_copy(identity->failure, sizeof identity->failure, port.reason);
        return;
    }
    for (int i = 0; i < TRIES_FOR_A_SERIAL && !identity->serial[0] && !identity->failure[0]; i++)
        ask(driver, &port, path, identity);
    port_close(port.fd);
}
