#include "rpc/peer.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "core/subscription.h"
#include "rpc/dispatch.h"
#include "rpc/notify.h"
#include "rpc/upload.h"

enum { READ_SIZE = 8192, UPDATE_BYTES_PER_WRITE = 16 * 1024 };

void peer_wake(struct peer *peer)
{
    if (!peer->queued)
        TAILQ_INSERT_TAIL(&peer->server->queue, peer, queue_entry);
    peer->queued = true;
}

static void stop_reading(struct peer *peer)
{
    peer->at_end = true;
    event_del(peer->readable);
    client_end(peer->client);
}

/* Nothing is read while lines wait, so `input` holds one line and one read at most. */
static void on_readable(evutil_socket_t fd, short what, void *argument)
{
    struct peer *peer = argument;
    char bytes[READ_SIZE];
    (void)what;
    if (peer->has_lines) {
        event_del(peer->readable);
        return;
    }
    ssize_t size = recv(fd, bytes, sizeof bytes, 0);
    if (size < 0 && (errno == EAGAIN || errno == EINTR))
        return;
    if (size > 0) {
        evbuffer_add(peer->input, bytes, (size_t)size);
    } else {
        evbuffer_add(peer->input, "\n", 1); /* for a last line that lacks its own */
        stop_reading(peer);
    }
    peer->has_lines = true;
    peer_wake(peer);
}

static void on_writable(evutil_socket_t fd, short what, void *argument)
{
    struct peer *peer = argument;
    (void)fd;
    (void)what;
    peer->blocked = false;
    peer_wake(peer);
}

struct peer *peer_create(struct server *server, int fd, bool guest)
{
    struct peer *peer = must_alloc(sizeof *peer);
    peer->server = server;
    peer->fd = fd;
    peer->guest = guest;
    peer->input = must(evbuffer_new());
    peer->output = must(evbuffer_new());
    peer->readable = must(event_new(server->base, fd, EV_READ | EV_PERSIST, on_readable, peer));
    peer->writable = must(event_new(server->base, fd, EV_WRITE, on_writable, peer));
    event_add(peer->readable, NULL);
    peer->client = client_create(server->hub, &notify_observer, peer);

    struct ucred credentials = {0};
    getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &credentials, &(socklen_t){sizeof credentials});
    peer->client->pid = credentials.pid;
    TAILQ_INSERT_TAIL(&server->peers, peer, entry);
    server->peer_count++;
    server->guest_count += guest;
    log_debug("client %" PRId64 " connected (pid %d)", peer->client->id, credentials.pid);
    return peer;
}

void peer_destroy(struct peer *peer)
{
    struct server *server = peer->server;
    log_debug("client %" PRId64 " left", peer->client->id);
    client_destroy(peer->client);
    dispatch_abandon(peer);
    uploads_discard(peer);
    if (peer->queued)
        TAILQ_REMOVE(&server->queue, peer, queue_entry);
    TAILQ_REMOVE(&server->peers, peer, entry);
    server->peer_count--;
    server->guest_count -= peer->guest;
    server->held -= peer->held;
    event_free(peer->readable);
    event_free(peer->writable);
    evbuffer_free(peer->input);
    evbuffer_free(peer->output);
    close(peer->fd);
    free(peer);
}

void peer_drop(struct peer *peer, const char *why)
{
    const struct client *client = peer->client;
    log_warning("dropping client %" PRId64 " \"%s\" (pid %d): %s", client->id, client->name,
                client->pid, why);
    peer_destroy(peer);
}

void peer_hung_up(struct peer *peer, bool wholly)
{
    client_end(peer->client);
    peer->deaf |= wholly;
    peer_wake(peer);
}

void peer_flush(struct peer *peer)
{
    if (!peer->deaf && !peer->blocked && evbuffer_get_length(peer->output) > 0) {
        if (evbuffer_write(peer->output, peer->fd) < 0 && errno != EAGAIN && errno != EINTR)
            peer_hung_up(peer, true);
        peer->blocked = !peer->deaf && evbuffer_get_length(peer->output) > 0;
        if (peer->blocked)
            event_add(peer->writable, NULL);
    }
    if (peer->deaf)
        evbuffer_drain(peer->output, evbuffer_get_length(peer->output));
}

/* Discards an overlong line as it comes, with one error. Returns whether its end has come. */
static bool skip_line(struct peer *peer, ssize_t end)
{
    if (!peer->skipping)
        dispatch_refuse_line(peer);
    peer->skipping = end < 0;
    evbuffer_drain(peer->input, end < 0 ? evbuffer_get_length(peer->input) : (size_t)end + 1);
    return end >= 0;
}

static void dismiss_guest(struct peer *peer)
{
    evbuffer_drain(peer->input, evbuffer_get_length(peer->input));
    stop_reading(peer);
}

/* Serves one line, or a part of a batch. Returns whether more may wait. */
static bool serve_line(struct peer *peer, usec_t until)
{
    ssize_t end = evbuffer_search_eol(peer->input, NULL, NULL, EVBUFFER_EOL_LF).pos;
    size_t length = end < 0 ? evbuffer_get_length(peer->input) : (size_t)end;
    if (peer->skipping || length > MAX_LINE + 1) /* one over, for the CR of CR LF */
        return skip_line(peer, end);
    if (end < 0)
        return false;
    const char *line = (const char *)evbuffer_pullup(peer->input, end + 1);
    length -= length > 0 && line[length - 1] == '\r';
    if (length > MAX_LINE)
        return skip_line(peer, end);

    enum dispatched outcome = dispatch_line(peer, line, length, until);
    if (outcome != DISPATCHED_PART)
        evbuffer_drain(peer->input, (size_t)end + 1);
    if (outcome == DISPATCHED_ALL && peer->guest)
        dismiss_guest(peer);
    return evbuffer_get_length(peer->input) > 0;
}

static void serve_requests(struct peer *peer, usec_t until)
{
    struct hub *hub = peer->server->hub;
    while (peer->has_lines) {
        peer->has_lines = serve_line(peer, until);
        if (!peer->has_lines && !peer->at_end)
            event_add(peer->readable, NULL);
        hub_advance(hub);
        if (hub->now >= until)
            return;
    }
}

/* Updates are put together only while the socket takes them, and merge while it does not. */
static bool takes_updates(const struct peer *peer)
{
    return !peer->blocked && !peer->deaf && !TAILQ_EMPTY(&peer->client->ready);
}

static void recount(struct peer *peer)
{
    size_t held = peer->kept + evbuffer_get_length(peer->input) +
                  evbuffer_get_length(peer->output) +
                  peer->client->subscription_count * sizeof(struct subscription);
    peer->server->held += held - peer->held;
    peer->held = held;
}

static bool is_over(const struct peer *peer)
{
    bool owed = peer->client->call_count > 0 || evbuffer_get_length(peer->output) > 0;
    return peer->at_end && !peer->has_lines && (peer->deaf || !owed);
}

void peer_serve(struct peer *peer, usec_t until)
{
    /* `queued` stays set meanwhile, so that its own replies do not put it in line again. */
    serve_requests(peer, until);
    while (takes_updates(peer) && evbuffer_get_length(peer->output) < UPDATE_BYTES_PER_WRITE)
        notify_next_update(peer);
    peer_flush(peer);
    TAILQ_REMOVE(&peer->server->queue, peer, queue_entry);
    peer->queued = false;
    recount(peer);

    if (evbuffer_get_length(peer->output) > MAX_UNREAD)
        peer_drop(peer, "it has left over 1 MiB of replies unread");
    else if (is_over(peer))
        peer_destroy(peer);
    else if (peer->has_lines || takes_updates(peer))
        peer_wake(peer);
}
