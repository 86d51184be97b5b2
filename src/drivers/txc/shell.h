/* One command of the controller's text shell: its echo, its output, and the prompt that ends it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/clock.h"

enum { SHELL_MAX_LINE = 77, SHELL_LINE_SIZE = SHELL_MAX_LINE + 1 };

/* What a command printed, without CRs. The bytes are the caller's, and end with a NUL. */
struct shell_output {
    char *text;
    size_t length, capacity;
    size_t returns; /* how many CRs there were */
    bool cut;
};

struct shell_reader {
    const char *command; /* whose echo is awaited; NULL once it has come */
    struct shell_output *output;
    size_t column;
    char line_end[SHELL_LINE_SIZE]; /* the last bytes of the line, right-aligned, without a NUL */
};

/* Both arguments are borrowed. Without a command, the next prompt counts. */
void shell_reader_start(struct shell_reader *reader, const char *command,
                        struct shell_output *output);
void shell_reader_take(struct shell_reader *reader, uint8_t byte);
/* Whether the echo has come, and the last bytes are a prompt. */
bool shell_reader_at_prompt(const struct shell_reader *reader);
/* Takes the prompt, which begins with the controller's name, off the output. */
void shell_reader_finish(struct shell_reader *reader, const char *name);

/* Whether the first word of `line` is `word`, in any letter case. */
bool shell_command_is(const char *line, const char *word);
