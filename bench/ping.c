/*
 * Sends the lines of a file in rotation, each after a random pause, and awaits each reply. At the
 * end it prints when each was sent and answered, in nanoseconds. A refusal is a failure.
 */
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common.h"

struct trip {
    int64_t sent, answered;
};

static struct trip ask(int fd, const char *line, size_t length)
{
    static const char refusal[] = "\"error\"";
    char reply[BUFFER_SIZE];
    struct trip trip = {.sent = now_ns()};
    send_all(fd, line, length);
    size_t size = receive_line(fd, reply);
    trip.answered = now_ns();
    if (memmem(reply, size, refusal, strlen(refusal)))
        errx(EXIT_FAILURE, "%.*s", (int)size, reply);
    return trip;
}

int main(int argc, char **argv)
{
    check_usage(argc == 6, "SOCKET FILE COUNT LEAST_PAUSE_US MOST_PAUSE_US");
    struct text lines = read_file(argv[2]);
    size_t count = parse_number(argv[3]);
    int64_t least = parse_number(argv[4]), most = parse_number(argv[5]);
    check_usage(lines.bytes[lines.size - 1] == '\n', "a file of whole lines");
    struct trip *trips = allocate(count, sizeof *trips);
    unsigned short seed[3] = {0};
    int fd = connect_to(argv[1]);

    const char *line = lines.bytes;
    for (size_t i = 0; i < count; i++) {
        size_t length = strcspn(line, "\n") + 1;
        trips[i] = ask(fd, line, length);
        line = line[length] ? line + length : lines.bytes;
        if (most > 0)
            usleep(least + (int64_t)(erand48(seed) * (double)(most - least)));
    }
    for (size_t i = 0; i < count; i++)
        printf("%" PRId64 " %" PRId64 "\n", trips[i].sent, trips[i].answered);
    free(trips);
    return EXIT_SUCCESS;
}
