/* Lines of JSON on the socket, both ways. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/text.h"
#include "client/client.h"

enum {
    LONGEST_REQUEST = 16 * 1024, /* the daemon's limit; its refusal would carry no id */
    LONGEST_MESSAGE = 32 * 1024 * 1024,
    FIRST_INPUT_SIZE = 16 * 1024,
};

void client_hang_up(struct ftd *ftd, const char *format, ...)
{
    if (ftd->socket < 0)
        return;
    va_list arguments;
    va_start(arguments, format);
    text_vformat(ftd->why_disconnected, sizeof ftd->why_disconnected, format, arguments);
    va_end(arguments);
    epoll_ctl(ftd->ready, EPOLL_CTL_DEL, ftd->socket, NULL);
    close(ftd->socket);
    ftd->socket = -1;
    eventfd_write(ftd->inbox_bell, 1);
}

static void lose_daemon(struct ftd *ftd)
{
    client_hang_up(ftd, "the daemon closed the connection: it has stopped or is restarting");
}

static bool make_room(struct ftd *ftd)
{
    if (ftd->input_used < ftd->input_size)
        return true;
    size_t size = ftd->input_size ? ftd->input_size * 2 : FIRST_INPUT_SIZE;
    char *input = size <= LONGEST_MESSAGE ? realloc(ftd->input, size) : NULL;
    if (!input) {
        client_hang_up(ftd, "disconnected: a message from the daemon is too long to hold");
        return false;
    }
    ftd->input = input;
    ftd->input_size = size;
    return true;
}

static void parse_line(struct ftd *ftd, const char *line, size_t length)
{
    json_t *message = json_loadb(line, length, JSON_ALLOW_NUL, NULL);
    if (json_is_object(message))
        client_accept(ftd, message);
    else
        client_hang_up(ftd, "disconnected: what answers on the socket does not speak JSON-RPC");
    json_decref(message);
}

/* Only the last `fresh` bytes of the input can hold a newline. */
static void take_lines(struct ftd *ftd, size_t fresh)
{
    char *line = ftd->input;
    char *end = ftd->input + ftd->input_used;
    char *newline = memchr(end - fresh, '\n', fresh);
    while (newline && ftd->socket >= 0) {
        parse_line(ftd, line, (size_t)(newline - line));
        line = newline + 1;
        newline = memchr(line, '\n', (size_t)(end - line));
    }
    ftd->input_used = (size_t)(end - line);
    memmove(ftd->input, line, ftd->input_used);
}

/* Returns whether there was anything to read. */
static bool read_available(struct ftd *ftd)
{
    if (ftd->socket < 0 || !make_room(ftd))
        return false;
    ssize_t got = recv(ftd->socket, ftd->input + ftd->input_used, ftd->input_size - ftd->input_used,
                       MSG_DONTWAIT);
    if (got > 0) {
        ftd->input_used += (size_t)got;
        take_lines(ftd, (size_t)got);
    } else if (got == 0 || errno != EAGAIN) {
        lose_daemon(ftd);
    }
    return got > 0;
}

static void await_socket(struct ftd *ftd, short events, int timeout_ms)
{
    struct pollfd watched = {.fd = ftd->socket, .events = events};
    if (poll(&watched, 1, timeout_ms) < 0 && errno != EINTR)
        client_hang_up(ftd, "disconnected: cannot wait for the daemon: %m");
    else if (watched.revents & ~POLLOUT)
        read_available(ftd);
}

void client_receive(struct ftd *ftd, int timeout_ms)
{
    if (ftd->socket >= 0)
        await_socket(ftd, POLLIN, timeout_ms);
}

static int send_all(struct ftd *ftd, const char *bytes, size_t size)
{
    while (size > 0 && ftd->socket >= 0) {
        ssize_t sent = send(ftd->socket, bytes, size, MSG_NOSIGNAL | MSG_DONTWAIT);
        if (sent >= 0) {
            bytes += sent;
            size -= (size_t)sent;
        } else if (errno == EAGAIN) {
            /* Keep reading, or a daemon that waits for us to do so would never take the rest. */
            await_socket(ftd, POLLIN | POLLOUT, -1);
        } else {
            /* Its last words may say why. */
            while (read_available(ftd))
                continue;
            lose_daemon(ftd);
        }
    }
    return size == 0 ? FTD_OK : client_disconnected(ftd);
}

int client_send(struct ftd *ftd, const json_t *request)
{
    char line[LONGEST_REQUEST];
    size_t length = json_dumpb(request, line, sizeof line, JSON_COMPACT);
    if (length == 0)
        return client_out_of_memory(ftd);
    if (length >= sizeof line)
        return client_fail(ftd, FTD_ERROR_LIMIT,
                           "the request has %zu bytes, and must have fewer than %zu", length,
                           sizeof line);
    line[length] = '\n';
    return send_all(ftd, line, length + 1);
}
