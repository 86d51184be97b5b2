/* The host's end of a simulated TX Controller, in virtual time, with framing of its own. */
#pragma once

#include "base/bytes.h"
#include "sim/unit.h"
#include "support/suite.h"

enum { ECHO = 1, IO = 2, CONFIGURE = 5, INFO, STATE, DISPLAY, RENAME };
enum { ACK = 0x06, NAK = 0x15, CAN = 0x18, EOT = 0x04 };

/* What the host writes for one area. */
struct outputs {
    uint16_t reset_ids[4];
    uint8_t masters[4];
    uint16_t duties[8], distances[4], ids[4];
};

struct inputs {
    uint16_t values[8], levels[4], counts[4], buttons[2], reset_ids[4], ids[4];
};

/* Code 0 stands for silence. */
struct reply {
    uint32_t from, code, count;
    uint16_t tid, sid;
    size_t size;
    uint8_t payload[1024];
};

struct host {
    struct unit *unit;
    uint16_t tid, sid;
    struct outputs out;
    uint8_t heard[8192]; /* NUL-terminated */
    size_t heard_size;
};

/* A test case whose hosts share a world and a clock, and are freed after each test. */
TCase *host_case(Suite *suite, const char *name);
struct host *host_create(const char *settings);
void wait_for(usec_t duration);

int64_t get(struct host *host, const char *name);
const char *get_text(struct host *host, const char *name);
void set(struct host *host, const char *name, const char *value);
void inject(struct host *host, enum fault_kind kind);
/* The result, which lives until the next call; NULL if refused. In `params`, ' stands for ". */
json_t *call(struct host *host, const char *method, const char *params);

/* Writes, waits 1 ms, and returns all that has come and was not yet taken. */
const char *say(struct host *host, const void *bytes, size_t size);
/* The same for a line of the shell, after forgetting what was heard before. */
const char *type(struct host *host, const char *line);
/* Takes one byte; -1 if none has come. */
int next_byte(struct host *host);

size_t make_frame(struct host *host, uint8_t *out, int code, int count, const void *payload,
                  size_t size);
struct reply next_reply(struct host *host);
struct reply ask(struct host *host, int code, int count, const void *payload, size_t size);
/* A request of one item. */
struct reply ask_area(struct host *host, int code, int area, const void *body, size_t size);
/* Sets all pairs to motors, all inputs to `mode` and all counters to rising edges. */
void configure(struct host *host, int area, uint8_t mode);
/* Sends host->out. */
struct inputs exchange(struct host *host, int area);
