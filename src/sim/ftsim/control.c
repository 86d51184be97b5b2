/* Accepts connections, and cuts what they send into lines. */
#include "sim/ftsim/control.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/listener.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/memory.h"
#include "sim/ftsim/jsonrpc.h"

enum {
    LONGEST_LINE = 4 << 20, /* room for a file */
    MOST_UNREAD = 1 << 20,  /* bytes of replies, beyond which a client's calls wait */
    SOCKET_UMASK = 0117,
    ACCEPT_PAUSE_US = 100000,
};

struct connection {
    struct control *control;
    struct bufferevent *stream;
    size_t searched; /* bytes of input that hold no newline */
    bool skipping;   /* the rest of a line that is too long */
    bool ended;      /* the client has no more to say */
    TAILQ_ENTRY(connection) entry;
};

struct control {
    struct room *room;
    const char *path;
    struct evconnlistener *listener;
    struct event *resume;
    TAILQ_HEAD(, connection) connections;
};

static void drop(struct connection *connection)
{
    TAILQ_REMOVE(&connection->control->connections, connection, entry);
    bufferevent_free(connection->stream);
    free(connection);
}

/* Takes over `message`, which may be NULL. */
static void send_message(struct connection *connection, json_t *message)
{
    if (!message)
        return;
    char *text = must(json_dumps(message, JSON_COMPACT));
    bufferevent_write(connection->stream, text, strlen(text));
    bufferevent_write(connection->stream, "\n", 1);
    free(text);
    json_decref(message);
}

static void refuse_long_line(struct connection *connection)
{
    struct error error;
    error_set(&error, ERROR_LIMIT, "A line holds at most %d bytes", LONGEST_LINE);
    if (!connection->skipping)
        send_message(connection, jsonrpc_refusal(NULL, &error));
    connection->skipping = true;
}

/* False if no whole line has come. */
static bool answer_line(struct connection *connection, struct evbuffer *input)
{
    struct evbuffer_ptr from;
    evbuffer_ptr_set(input, &from, connection->searched, EVBUFFER_PTR_SET);
    ssize_t end = evbuffer_search(input, "\n", 1, &from).pos;
    size_t length = end < 0 ? evbuffer_get_length(input) : (size_t)end;
    if (length > LONGEST_LINE)
        refuse_long_line(connection);
    if (connection->skipping) {
        evbuffer_drain(input, length + 1);
        connection->skipping = end < 0;
    } else if (end >= 0) {
        char *line = (char *)evbuffer_pullup(input, end + 1);
        line[length] = '\0';
        send_message(connection, jsonrpc_answer(connection->control->room, line, length));
        evbuffer_drain(input, length + 1);
    }
    connection->searched = end < 0 ? evbuffer_get_length(input) : 0;
    return end >= 0;
}

/* Runs when bytes have come, and when all replies have left. */
static void on_progress(struct bufferevent *stream, void *context)
{
    struct connection *connection = context;
    struct evbuffer *output = bufferevent_get_output(stream);
    while (evbuffer_get_length(output) < MOST_UNREAD &&
           answer_line(connection, bufferevent_get_input(stream)))
        continue;
    if (connection->ended && evbuffer_get_length(output) == 0)
        drop(connection);
    else if (connection->ended || evbuffer_get_length(output) >= MOST_UNREAD)
        bufferevent_disable(stream, EV_READ);
    else
        bufferevent_enable(stream, EV_READ);
}

static void on_end(struct bufferevent *stream, short what, void *context)
{
    struct connection *connection = context;
    if (what & BEV_EVENT_ERROR || what & BEV_EVENT_WRITING) {
        drop(connection);
        return;
    }
    struct evbuffer *input = bufferevent_get_input(stream);
    evbuffer_unfreeze(input, false);
    evbuffer_add(input, "\n", 1);
    connection->ended = true;
    on_progress(stream, connection);
}

static void on_accept(struct evconnlistener *listener, evutil_socket_t fd, struct sockaddr *address,
                      int size, void *context)
{
    (void)listener, (void)address, (void)size;
    struct control *control = context;
    struct connection *connection = must_alloc(sizeof *connection);
    connection->control = control;
    connection->stream =
        must(bufferevent_socket_new(control->room->base, fd, BEV_OPT_CLOSE_ON_FREE));
    bufferevent_setcb(connection->stream, on_progress, on_progress, on_end, connection);
    bufferevent_enable(connection->stream, EV_READ);
    TAILQ_INSERT_TAIL(&control->connections, connection, entry);
}

/* Out of descriptors, the listener would be tried again at once, for ever. */
static void on_accept_error(struct evconnlistener *listener, void *context)
{
    struct control *control = context;
    evconnlistener_disable(listener);
    evtimer_add(control->resume, &(struct timeval){.tv_usec = ACCEPT_PAUSE_US});
}

static void on_resume(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    evconnlistener_enable(context);
}

static struct sockaddr_un address_of(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    memcpy(address.sun_path, path, strlen(path));
    return address;
}

bool control_clear_path(const char *path, struct error *error)
{
    struct sockaddr_un address;
    struct stat status;
    if (!*path || strlen(path) >= sizeof address.sun_path)
        return refuse(error, ERROR_INVALID, "The path of a socket takes 1 to %zu bytes, unlike %s",
                      sizeof address.sun_path - 1, path);
    if (lstat(path, &status) < 0)
        return true;
    if (!S_ISSOCK(status.st_mode))
        return refuse(error, ERROR_INVALID, "%s exists and is not a socket", path);
    address = address_of(path);
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    bool stale = fd >= 0 && connect(fd, (struct sockaddr *)&address, sizeof address) < 0 &&
                 errno == ECONNREFUSED;
    if (fd >= 0)
        close(fd);
    if (!stale)
        return refuse(error, ERROR_BUSY, "Another program listens on %s", path);
    unlink(path);
    return true;
}

struct control *control_open(struct room *room, const char *path, struct error *error)
{
    struct control *control = must_alloc(sizeof *control);
    *control = (struct control){room, path};
    TAILQ_INIT(&control->connections);
    struct sockaddr_un address = address_of(path);
    mode_t mask = umask(SOCKET_UMASK);
    control->listener = evconnlistener_new_bind(room->base, on_accept, control,
                                                LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, -1,
                                                (struct sockaddr *)&address, sizeof address);
    umask(mask);
    if (!control->listener) {
        error_set(error, ERROR_INVALID, "Cannot listen on %s: %s", path, strerror(errno));
        free(control);
        return NULL;
    }
    control->resume = must(evtimer_new(room->base, on_resume, control->listener));
    evconnlistener_set_error_cb(control->listener, on_accept_error);
    return control;
}

void control_close(struct control *control)
{
    if (!control)
        return;
    struct connection *connection, *next;
    TAILQ_FOREACH_SAFE(connection, &control->connections, entry, next)
        drop(connection);
    unlink(control->path);
    event_free(control->resume);
    evconnlistener_free(control->listener);
    free(control);
}
