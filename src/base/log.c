#include "base/log.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/text.h"
#include "base/thread.h"

enum { LINE_SIZE = 800, FLUSH_MS = 500 };

/* A process has one standard error, so this is the one piece of global state. */
static struct {
    int level;
    bool journal;
    int queue[2]; /* a pipe of our own, whose writing end we are free to make non-blocking */
    int drained[2];
    unsigned long lost;
} logger = {.level = -1, .queue = {-1, -1}};

static bool stderr_is_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    char own[48];
    if (!stream || fstat(STDERR_FILENO, &status) < 0)
        return false;
    snprintf(own, sizeof own, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(stream, own) == 0;
}

void log_set_level(int level)
{
    logger.level = level;
    logger.journal = stderr_is_journal();
}

static void write_out(const char *bytes, size_t size)
{
    while (size > 0) {
        ssize_t written = write(STDERR_FILENO, bytes, size);
        if (written < 0 && errno != EAGAIN && errno != EINTR)
            return;
        if (written < 0) {
            poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, -1);
            continue;
        }
        bytes += written;
        size -= (size_t)written;
    }
}

static void *copy_to_stderr(void *unused)
{
    char bytes[4096];
    for (ssize_t size; (size = read(logger.queue[0], bytes, sizeof bytes)) > 0;)
        write_out(bytes, (size_t)size);
    close(logger.drained[1]);
    return unused;
}

void log_start_thread(void)
{
    if (pipe2(logger.drained, O_CLOEXEC) == 0 && pipe2(logger.queue, O_CLOEXEC) == 0 &&
        fcntl(logger.queue[1], F_SETFL, O_NONBLOCK) == 0 && thread_start(copy_to_stderr, NULL))
        return;
    logger.queue[1] = -1;
    log_warning("cannot start the log's thread, so a blocked log will stall ftd: %m");
}

void log_flush(void)
{
    if (logger.queue[1] < 0)
        return;
    close(logger.queue[1]);
    logger.queue[1] = -1;
    logger.level = -1;
    poll(&(struct pollfd){.fd = logger.drained[0], .events = POLLIN}, 1, FLUSH_MS);
}

/* A line is shorter than PIPE_BUF, so it goes into the queue whole or not at all. */
static bool put_line(int level, const char *text)
{
    char line[LINE_SIZE + 16];
    const char *word = level == LOG_WARNING ? "warning: " : "";
    int size = logger.journal ? snprintf(line, sizeof line, "<%d>%s\n", level, text)
                              : snprintf(line, sizeof line, "%s%s\n", word, text);
    return write(logger.queue[1] >= 0 ? logger.queue[1] : STDERR_FILENO, line, (size_t)size) >= 0;
}

void log_at(int level, const char *format, ...)
{
    if (level > logger.level)
        return;
    char text[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, sizeof text, format, arguments);
    va_end(arguments);

    if (logger.lost) {
        char note[64];
        snprintf(note, sizeof note, "the log was blocked, and %lu lines are lost", logger.lost);
        if (put_line(LOG_WARNING, note))
            logger.lost = 0;
    }
    if (!put_line(level, text))
        logger.lost++;
}
