#include "port/errand.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/thread.h"

struct errands {
    int pipe[2]; /* carries the addresses of finished errands */
    struct event *readable;
    size_t out;
};

static void on_readable(evutil_socket_t fd, short what, void *argument)
{
    struct errands *errands = argument;
    void *address;
    (void)what;
    if (read(fd, &address, sizeof address) != sizeof address)
        return;
    struct errand *errand = address;
    errands->out--;
    errand->done(errand);
}

struct errands *errands_create(struct event_base *base)
{
    struct errands *errands = must_alloc(sizeof *errands);
    if (pipe2(errands->pipe, O_CLOEXEC) < 0) {
        free(errands);
        return NULL;
    }
    errands->readable =
        must(event_new(base, errands->pipe[0], EV_READ | EV_PERSIST, on_readable, errands));
    event_add(errands->readable, NULL);
    return errands;
}

void errands_destroy(struct errands *errands)
{
    event_free(errands->readable);
    if (errands->out == 0) {
        close(errands->pipe[0]);
        close(errands->pipe[1]);
    }
    free(errands);
}

static void *run(void *address)
{
    struct errand *errand = address;
    errand->work(errand);
    /* It cannot fail: the pipe stays open while an errand is out, and threads take no signals. */
    if (write(errand->report_to, &address, sizeof address) < 0)
        abort();
    return NULL;
}

void errand_start(struct errands *errands, struct errand *errand)
{
    errand->report_to = errands->pipe[1];
    errands->out++;
    if (!thread_start(run, errand))
        run(errand); /* a stall is better than a device that never comes back */
}
