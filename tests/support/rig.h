/*
 * A driver joined to a simulated controller, in virtual time. The rig plays the core: it opens the
 * port, and reopens it 100 ms after a lost link. Any misuse, such as an unknown name, fails the
 * test. Link with $(RIG_LIBS).
 *
 *   struct rig *rig = rig_create("smart", "period=20ms,I1.mode=voltage", "smart", "I1_mv=1200");
 *   rig_await_online(rig);
 *   rig_command(rig, "M1", 64);
 *   RIG_AWAIT(rig, rig_sim_get(rig, "M1") == 64);
 *   rig_fault(rig, (struct fault){FAULT_LOSE, TO_HOST, .offset = 3});
 */
#pragma once

#include <check.h>

#include "drivers/control.h"
#include "drivers/method.h"
#include "sim/unit.h"

#define RIG_REOPEN_DELAY MSEC(100)
#define RIG_PATIENCE SEC(600)

/* One clock and one world for any number of rigs. */
struct rig_world {
    struct world world;
    usec_t now;
    TAILQ_HEAD(, rig) rigs;
};

struct rig_frame {
    usec_t time;
    const char *note;
    uint8_t *bytes;
    size_t size;
};

/* A call of a driver's method. It lives as long as its rig. */
struct rig_call {
    bool done;
    struct error error; /* ERROR_NONE if it succeeded */
    json_t *result;     /* then */
    struct job *job;    /* until done */
    struct job_progress progress;
    int progress_reports;

    const struct driver_method *method;
    usec_t deadline;
    struct rig_call *next;
};

struct rig {
    struct link *link;
    struct unit *unit;
    struct rig_world *world;

    /* For the test to set. */
    size_t split_at;  /* if not 0, each longer delivery comes in two reads, the first this long */
    bool stay_closed; /* do not open the port */
    void (*after_step)(struct rig *rig); /* runs after each step of the link, to check invariants */
    void *context;

    /* For the test to read. rig_forget() empties the frames and the events. */
    struct rig_frame *frames; /* that the driver sent */
    size_t frame_count;
    json_t *events; /* an array of objects: {"event": NAME} and its fields */
    int opens, losses;
    char last_loss[ERROR_MESSAGE_SIZE]; /* the reason */

    bool open;
    usec_t due; /* of the link's next step, or of the next try to open the port */
    unsigned hang_ups;
    size_t frame_room;
    struct rig_call *calls;
    struct upload *uploads;
    int64_t last_upload;
    TAILQ_ENTRY(rig) entry;
};

/*
 * Options are "KEY=VALUE,..." or NULL. A driver takes its own, period, timeout, match, bluetooth,
 * and CHANNEL.mode, .invert and .threshold. The port opens once time runs.
 */
struct rig *rig_create(const char *driver, const char *driver_options, const char *model,
                       const char *model_options);
/* Another rig on the clock and in the world of `other`. Running either runs both. */
struct rig *rig_create_beside(struct rig *other, const char *driver, const char *driver_options,
                              const char *model, const char *model_options);
void rig_destroy(struct rig *rig);
/* Applies a driver's options alone; NULL with an error if the driver refuses them. */
struct link *rig_make_link(const char *driver_name, const char *options, struct error *error);

/* Time. */

usec_t rig_now(const struct rig *rig);
/* Goes to the next thing that happens, or to `limit` if that is sooner; then it returns false. */
bool rig_step(struct rig *rig, usec_t limit);
void rig_run(struct rig *rig, usec_t duration);
/* Lets time pass for the controllers alone, as when the daemon is stalled. */
void rig_stall(struct rig *rig, usec_t duration);

/* Runs until the condition holds, and fails the test if that takes longer than `duration`. */
#define RIG_AWAIT_WITHIN(rig, duration, condition)                                                 \
    do {                                                                                           \
        usec_t rig_limit = rig_now(rig) + (duration);                                              \
        for (bool rig_in_time = true; !(condition); rig_in_time = rig_step(rig, rig_limit)) {      \
            if (!rig_in_time)                                                                      \
                ck_abort_msg("never happened: %s (last loss: %s)", #condition, (rig)->last_loss);  \
        }                                                                                          \
    } while (0)
#define RIG_AWAIT(rig, condition) RIG_AWAIT_WITHIN(rig, RIG_PATIENCE, condition)
void rig_await_online(struct rig *rig);

/* The driver's end. After changing rig->link directly, call rig_touch(). */

void rig_touch(struct rig *rig);
/* The index of any channel that the options allow. */
int rig_channel(const struct rig *rig, const char *name);
/* What a client would be served. */
int64_t rig_read(const struct rig *rig, const char *channel);
/* The driver sees commands when time next runs, so several in a row count as one call. */
void rig_command(struct rig *rig, const char *channel, int64_t value);
/* "I1.mode=voltage,I2.invert=yes". It does not wait for them to settle. */
void rig_configure(struct rig *rig, const char *settings);
/* As at SIGTERM: makes all safe, runs until the driver has taken leave, and stays closed. */
void rig_close(struct rig *rig);
void rig_forget(struct rig *rig);
/* How many of the frames have this note. */
size_t rig_count_frames(const struct rig *rig, const char *note);
/* The newest event of that name, borrowed; or NULL. */
json_t *rig_event(const struct rig *rig, const char *name);

/*
 * Methods. `params` is a JSON object without "device", as a printf format, in which ' stands for ".
 * A move's outputs are set, timed out and made safe, and a job that pauses finds all safe.
 */

struct rig_call *rig_begin(struct rig *rig, const char *method, const char *params, ...)
    PRINTF_LIKE(3, 4);
/* Begins it and runs until it is done. */
struct rig_call *rig_call(struct rig *rig, const char *method, const char *params, ...)
    PRINTF_LIKE(3, 4);
/* Begins a JOB_RESET_COUNTERS of one counter. */
struct rig_call *rig_begin_reset(struct rig *rig, const char *counter);
void rig_cancel(struct rig *rig, struct rig_call *call);
/* Copies the bytes, and returns the id for a method's `upload`. */
int rig_upload(struct rig *rig, const void *bytes, size_t size);

/* The controller's end. rig->unit->received and ->changes are its log. */

/* An integer, the microseconds of a duration, or the place of a choice. */
int64_t rig_sim_get(struct rig *rig, const char *name);
const char *rig_sim_text(struct rig *rig, const char *name);
void rig_sim_set(struct rig *rig, const char *name, int64_t value);
/* Options and inputs of any type: "KEY=VALUE,...". */
void rig_sim_configure(struct rig *rig, const char *settings);
/* One of the model's methods, which must succeed. Returns a new reference. */
json_t *rig_sim_call(struct rig *rig, const char *name, const char *format, ...) PRINTF_LIKE(3, 4);
void rig_fault(struct rig *rig, struct fault fault);

/* Shared by the files that make up a rig. */
void rig_make_safe(struct rig *rig);
/* Ends finished and overdue calls; returns when the link must be stepped for their sake. */
usec_t rig_tend_calls(struct rig *rig);
void rig_destroy_calls(struct rig *rig);

/* Check reports each assertion that passes through a pipe, which is too slow for inner loops. */
#define RIG_REQUIRE(condition, ...)                                                                \
    do {                                                                                           \
        if (!(condition))                                                                          \
            ck_abort_msg(__VA_ARGS__);                                                             \
    } while (0)
