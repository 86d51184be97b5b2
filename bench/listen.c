/*
 * Sends a file, once or at each tick of a period, and notes when each answer comes. At the end it
 * prints a line for each: the time in nanoseconds, and the start of the answer in hex.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common.h"

enum { KEPT_BYTES = 256 };

struct arrival {
    int64_t time;
    size_t size;
    unsigned char bytes[KEPT_BYTES];
};

static void await_arrival(int fd, struct arrival *arrival)
{
    char buffer[BUFFER_SIZE];
    size_t size = receive(fd, buffer);
    arrival->time = now_ns();
    arrival->size = size < KEPT_BYTES ? size : KEPT_BYTES;
    memcpy(arrival->bytes, buffer, arrival->size);
}

static void print_arrival(const struct arrival *arrival)
{
    printf("%" PRId64 " ", arrival->time);
    for (size_t i = 0; i < arrival->size; i++)
        printf("%02x", arrival->bytes[i]);
    putchar('\n');
}

int main(int argc, char **argv)
{
    check_usage(argc == 4 || argc == 5, "SOCKET FILE COUNT [PERIOD_US]");
    struct text request = read_file(argv[2]);
    size_t count = parse_number(argv[3]);
    struct arrival *arrivals = allocate(count, sizeof *arrivals);
    int fd = connect_to(argv[1]);
    int ticker = argc == 5 ? open_ticker(parse_number(argv[4])) : -1;

    for (size_t i = 0; i < count; i++) {
        if (ticker >= 0)
            await_tick(ticker);
        if (ticker >= 0 || i == 0)
            send_all(fd, request.bytes, request.size);
        await_arrival(fd, &arrivals[i]);
    }
    for (size_t i = 0; i < count; i++)
        print_arrival(&arrivals[i]);
    free(arrivals);
    return EXIT_SUCCESS;
}
