/* The text that Roboteq's AX controllers speak: instructions, and the lines that come back. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/clock.h"

/* Ten bits at 9600 baud. */
#define RQ_CHARACTER_TIME ((usec_t)1042)

enum { RQ_FULL_SCALE = 127, RQ_MAX_VALUES = 3, RQ_LINE_SIZE = 48 };

/* What follows the echo. */
enum rq_shape {
    RQ_ACK,
    RQ_BYTES,     /* `count` lines of two digits */
    RQ_FLAGS,     /* the same, each 00 or 01 */
    RQ_COUNT,     /* one line of 1 to 8 digits */
    RQ_PARAMETER, /* two digits, then + */
    RQ_REGISTER,  /* two digits, and perhaps + */
};

struct rq_instruction {
    char text[8]; /* without its CR */
    enum rq_shape shape;
    int count;
    const char *note;
    bool slow;     /* it writes or applies the flash */
    bool optional; /* a controller that lacks it may answer with the echo alone */
};

struct rq_instruction rq_motor_command(int motor, int value);
/* `output` is 'c' or 'd'. */
struct rq_instruction rq_switch_command(char output, bool on);

/* Add 1 for the second encoder. */
enum rq_encoder_action { RQ_CLEAR_COUNTER = 0, RQ_LOAD_COUNTER = 4, RQ_LOAD_DESTINATION = 7 };
struct rq_instruction rq_encoder_command(enum rq_encoder_action action, int encoder);

/*
 * `letter` is in lower case: an upper-case Z just after a reset starts the encoder module's
 * firmware loader, and the echo of a W would look like the watchdog.
 */
struct rq_instruction rq_query(char letter);
struct rq_instruction rq_counter_query(int encoder);

/* The two address spaces, by the character that starts their instructions. */
enum rq_space { RQ_PARAMETERS = '^', RQ_ENCODER = '*' };
struct rq_instruction rq_read(enum rq_space space, int address);
struct rq_instruction rq_write(enum rq_space space, int address, int value);
struct rq_instruction rq_apply(void);
struct rq_instruction rq_reset(void);

/* From the first byte out to the last byte in, at most, if the controller answers at once. */
usec_t rq_wire_time(const struct rq_instruction *instruction);

/* Cuts what comes into lines, and picks out what the controller says unasked, at any byte. */
struct rq_scanner {
    char line[RQ_LINE_SIZE]; /* the end of it, if it is longer */
    size_t length;           /* of the line under way */
    char recent[8];
};

enum rq_token {
    RQ_NOTHING,
    RQ_LINE,     /* in `line`, until the next byte */
    RQ_WATCHDOG, /* it has expired */
    RQ_STREAM,   /* a log line begins: the controller is in R/C or analog mode */
    RQ_BANNER,   /* it has been reset */
};

enum rq_token rq_scan(struct rq_scanner *scanner, uint8_t byte);
/* OK can follow an unfinished log line directly. */
bool rq_line_ends_with_ok(const char *line);
/* What follows the maker's name in a banner, such as "v1.9b 05/27/07"; else NULL. */
const char *rq_banner_version(const char *line);

struct rq_reply {
    bool echoed;
    int count;
    int32_t values[RQ_MAX_VALUES]; /* bytes are unsigned */
};

enum rq_progress {
    RQ_INCOMPLETE,
    RQ_COMPLETE,
    RQ_COMPLETE_IF_QUIET, /* more may belong to it, or show that it was damaged */
    RQ_REFUSED,
    RQ_DAMAGED,
};

/* Takes the next line of the reply to an instruction. Start with a zeroed reply. */
enum rq_progress rq_parse(struct rq_reply *reply, const struct rq_instruction *instruction,
                          const char *line);
