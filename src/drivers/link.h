/*
 * A link is all that a driver and its owner share: the channels, the state of the connection and
 * the jobs. This header is the driver's side; control.h is the owner's. No call here calls back
 * into the driver: each leaves a mark that the owner acts on after the driver has returned.
 */
#pragma once

#include "base/histogram.h"
#include "drivers/driver.h"
#include "drivers/job.h"

enum link_state {
    LINK_DOWN, /* no port, or one that the driver has given up: see `reason` */
    LINK_CONNECTING,
    LINK_ONLINE,
    LINK_PAUSED,
};

enum { LINK_NAME_SIZE = 64, LINK_MAX_WARNINGS = 4, LINK_SAMPLE_SIZE = 12 };

struct link_settings {
    usec_t period;
    usec_t timeout; /* for a reply */
    bool bluetooth; /* the port is a radio link */
    char match[LINK_NAME_SIZE];
    int64_t options[DRIVER_MAX_OPTIONS];
};

/* A member of an event: text if `text` is set, which must be plain; else a number or a flag. */
struct field {
    const char *name;
    const char *text;
    int64_t number;
    bool is_flag;
};

struct link_info {
    int unit;
    const char *key;
    char text[LINK_NAME_SIZE];
};

struct link_stats {
    uint64_t cycles, missed, timeouts, bad_replies;
    struct histogram lateness, round_trip;
};

struct link_observer {
    void (*send)(struct link *link, const uint8_t *bytes, size_t size, const char *note);
    void (*note)(struct link *link, const char *note);
    void (*event)(struct link *link, const char *name, const struct field *fields, size_t count);
};

struct link {
    const struct driver *driver;
    void *driver_state;
    const struct link_observer *observer;
    void *owner;
    struct channel *channels;
    int channel_count;
    enum link_state state;
    usec_t now;

    /* What the owner asks of the driver. */
    uint64_t serial;          /* rises with each change of a command or a setting */
    uint64_t stop_serial;     /* the serial at the last change to a safe value */
    uint64_t settings_serial; /* and at the last change of a setting */
    bool closing;      /* all is safe: get that confirmed, take leave, and call link_close() */
    bool stop_program; /* stop any stored program, also after connecting, then clear this */
    bool halt;         /* end any movement that has no lease, then clear this */
    struct job_list jobs;
    struct channel_set watched;  /* inputs that somebody subscribes to or waits for */
    struct channel_set critical; /* inputs that an interlock or a run depends on */

    /* What the driver may set. */
    bool program_running;    /* a stored program; the link is paused meanwhile */
    bool roams;              /* something may be moving with no lease, until `halt` has ended it */
    usec_t reading_life;     /* at first, a period and a timeout */
    usec_t critical_life;    /* a shorter one for the inputs in `critical`; at first, NEVER */
    struct channel_set tied; /* outputs that always have one owner, and stop as one */

    /* Kept by the calls below. */
    uint64_t sent, confirmed, settled; /* serials */
    usec_t asked_at, answered_at;      /* of the last complete exchange */
    usec_t next_tick, next_expiry;
    bool extra_exchange_used;
    bool layout_changed;
    bool closed;  /* in good order, by link_close() */
    int failures; /* in a row */
    struct channel_set changed, stopping;
    struct channel_set possible; /* with this configuration */
    struct channel_set present;  /* on this controller */
    struct channel_set listed;   /* present, and not the other face of a pair */
    struct job_list finished;
    size_t heard; /* bytes since the last good reply, of which `sample` holds the first */
    uint8_t sample[LINK_SAMPLE_SIZE];
    uint8_t overdue[LINK_SAMPLE_SIZE]; /* see link_mark_overdue() */
    size_t overdue_size;
    int resets; /* in quick succession */
    usec_t last_reset;

    struct link_settings settings;
    struct link_stats stats;
    const char *name;                /* the device's */
    char usb_serial[LINK_NAME_SIZE]; /* of the port, if it has one */
    char identity[LINK_NAME_SIZE];   /* the controller's name, else its serial number */
    char reason[ERROR_MESSAGE_SIZE]; /* why it is down or paused */
    const char *reason_format;       /* tells one kind of reason from another */
    const char *warnings[LINK_MAX_WARNINGS];
    struct link_info *info;
    size_t info_count;
};

/* The wire. A note is a string constant: a few words for the trace, such as "I/O request". */

/* Writes a whole frame. */
void link_send(struct link *link, const void *bytes, size_t size, const char *note);
/* Names the bytes received since the last note. */
void link_note(struct link *link, const char *note);

/* The state. */

/*
 * Says who answered, before anything is written that changes it. Either may be NULL. If `match`
 * asks for another unit, the link is lost and this returns false.
 */
bool link_identify(struct link *link, const char *name, const char *serial);
/*
 * Call once the controller has its settings and has confirmed safe values. Also ends a pause. After
 * a loop of link_count_reset() the link stays connecting for a while: go on asking, and call again.
 */
void link_set_online(struct link *link);
/* Readings turn unknown. `reason` is a string constant. */
void link_set_paused(struct link *link, const char *reason);
/*
 * Gives the connection up, with a sentence that names the cause and the cure. All jobs fail and all
 * outputs go safe; the driver must return without touching either. The owner reopens the port.
 */
void link_lose(struct link *link, const char *format, ...) PRINTF_LIKE(2, 3);
/* link_lose() as silent or, if bytes came since the last good reply, as late or as noise. */
void link_lose_unanswered(struct link *link, const char *expected);
/* Before counting a timeout: how the reply would begin, so that a late one is not called noise. */
void link_mark_overdue(struct link *link, const void *start, size_t size);
/* Counts a sign that the controller has been reset, and returns link_resets_in_a_loop(). */
bool link_count_reset(struct link *link);
bool link_resets_in_a_loop(const struct link *link);
void link_lose_to_reset_loop(struct link *link, const char *expected, const char *got);
/* The answer to `closing`. */
void link_close(struct link *link);

/* A good reply came. link_complete_exchange() says so too. */
void link_heard_reply(struct link *link);
/* Each counts a failed request, and is false on the third in a row, which must lose the link. */
bool link_count_timeout(struct link *link);
bool link_count_bad_reply(struct link *link);

/* What device.describe shows; cleared at each start. `key` and `warning` are string constants. */
void link_set_info(struct link *link, int unit, const char *key, const char *format, ...)
    PRINTF_LIKE(4, 5);
/* Of unit 0; empty if it has not been set. */
const char *link_get_info(const struct link *link, const char *key);
void link_forget_info(struct link *link, int unit);
void link_warn(struct link *link, const char *warning);
void link_emit(struct link *link, const char *event, const struct field *fields, size_t count);

/* The channels that there are. */

/* For declare(): with these settings, the channel can never exist. */
void link_rule_out(struct link *link, int index);
/* A channel that goes loses its reading or its command at once, and its lease after the step. */
void link_set_present(struct link *link, int index, bool present);
void link_set_unit_present(struct link *link, int unit, bool present);
/* Before going online: whether 0 is a place to drive to on this output. */
void link_set_holds(struct link *link, int index, bool holds);

/* Exchanges: requests that carry outputs, bring readings, or both. */

struct exchange {
    usec_t asked_at;
    uint64_t serial; /* of the commands and settings as they were then */
};

/* Call as the request is built. A driver on the grid calls cycle_begin() instead. */
struct exchange link_begin_exchange(struct link *link);
/* Counts a good reply. Readings published from here on date from this exchange. */
void link_complete_exchange(struct link *link, const struct exchange *exchange, usec_t answered_at);

/* Whether a tick has come, or a stop waits and may go ahead of it. Else sleep until next_tick. */
bool cycle_due(const struct link *link);
struct exchange cycle_begin(struct link *link);

/* Inputs. */

/*
 * Serves a reading, or VALUE_UNKNOWN; one beyond the mode's range reads as its end. It stays
 * unknown while the channel's settings have not settled. A driver also publishes where an output
 * that holds is standing, if it knows.
 */
void link_publish(struct link *link, int index, int64_t value);
/* The same for a reading that an earlier exchange brought. */
void link_publish_dated(struct link *link, int index, int64_t value, usec_t asked_at);
/* The controller has the settings as they were at this `settings_serial`, and has settled. */
void link_settle(struct link *link, uint64_t settings_serial);

/* Outputs. */

/* The value for the wire, after `invert`. VALUE_UNKNOWN tells an output that holds to hold. */
int64_t link_output(const struct link *link, int index);
/* The levels of a motor's two terminals, in either mode of the pair. */
void link_pair_levels(const struct link *link, int motor, int levels[2]);
/* The controller has answered a request that carried all outputs, or one of them. */
void link_confirm(struct link *link, const struct exchange *exchange);
void link_confirm_channel(struct link *link, const struct exchange *exchange, int index);
/* Whether it has confirmed the present command: of one output, and of all. */
bool link_output_confirmed(const struct link *link, int index);
bool link_outputs_confirmed(const struct link *link);
