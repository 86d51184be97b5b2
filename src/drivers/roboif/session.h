/* The state of a connection to a ROBO Interface, shared by the files of its driver. */
#pragma once

#include "drivers/roboif/dialog.h"
#include "drivers/roboif/units.h"

#define SURPLUS_WINDOW MSEC(1)
#define CHECK_INTERVAL MSEC(500)

enum {
    ROBOIF_A1 = UNIT_AY + 1,
    ROBOIF_A2,
    ROBOIF_AZ,
    ROBOIF_D1,
    ROBOIF_D2,
    ROBOIF_SUPPLY,
    ROBOIF_IR_KEY,
    ROBOIF_IR_CODE,
    ROBOIF_D1_NEAR,
    ROBOIF_D2_NEAR,
    ROBOIF_CHANNELS,
};

enum { OPTION_EXCHANGE = OPTION_WATCHDOG + 1, OPTION_SENSOR_MODE };

/* What has to happen next on the way to the cycle. A pause goes back to an earlier stage. */
enum stage {
    STAGE_FILL,
    STAGE_ACTIVATE,
    STAGE_VERSION,
    STAGE_SERIAL,
    STAGE_RUN_STATE, /* lasts for as long as a program runs */
    STAGE_OUTPUTS_OFF,
    STAGE_CYCLE,
};

/* What the controller may be waiting for the rest of. It decides which bytes are safe to send. */
enum half_request { HALF_ANYTHING, HALF_HARMLESS, HALF_START_OR_DELETE };

struct session;

/* What a request is for. */
struct question {
    const char *note;
    const char *expected; /* completes "expected ..." */
    /* Optional: takes a reply of the right length, and is false if it makes no sense. */
    bool (*take)(struct link *link, struct session *session, const struct roboif_reply *reply);
    /* Optional: deals with whatever take() did not, and is true if that is no fault. */
    bool (*miss)(struct link *link, struct session *session, enum dialog_outcome outcome);
};

/* What the next connection must know about this one. */
struct aftermath {
    enum half_request half;
    bool outputs_on;      /* or they may be */
    bool unowned_program; /* we may have started one that nobody holds */
    bool sensors_used;
    int sensors_ignored; /* requests for their mode that got no sound answer, in a row */
};

struct session {
    struct dialog dialog;
    struct aftermath kept;
    const struct question *asked; /* NULL while the wire is free, or busy with stray bytes */
    enum stage stage;
    bool out_of_step;  /* a check must pass before anything else is sent */
    bool may_digress;  /* an exchange has been answered since the last other request */
    bool stop_sent;    /* and the run state will tell whether it worked */
    bool stop_failed;  /* so the next try waits for the next poll */
    usec_t speak_at;   /* not before */
    usec_t fed_at;     /* when the last exchange that was answered had been asked */
    usec_t check_at;   /* the version and the run state, in turn */
    bool checks_state; /* whose turn it is */
    struct roboif_text version;
    size_t long_serial_size;

    struct exchange exchange;
    bool exchange_drives; /* it switches something on */
    bool unusual;         /* as the last reply was */
    /* A reply whose surplus window is still open, though the next request has left. */
    struct held_reply {
        bool waiting, drives;
        struct exchange exchange;
        usec_t answered_at;
        struct roboif_inputs inputs;
    } held;
    bool no_overlap; /* the next request waits for the window to close */

    struct roboif_request sensors_asked, sensors_set;
    usec_t sensors_ready_at, sensors_retry_at;
};

/* driver.c */

void roboif_ask(struct link *link, struct session *session, const struct question *question,
                struct roboif_request request);

/* connect.c */

/* Sends what the stage calls for, short of STAGE_CYCLE. */
void roboif_connect_next(struct link *link, struct session *session);
/* Switches everything off without awaiting a reply, whatever has been half received. */
void roboif_send_off(struct link *link, struct session *session);
/* Call as bytes come. */
void roboif_connect_notice_bytes(struct link *link, struct session *session);
void roboif_check_step(struct link *link, struct session *session);
void roboif_check_run_state(struct link *link, struct session *session);
/* Whether a stored program has to be stopped, if there is one. */
bool roboif_must_stop(const struct link *link, const struct session *session);
void roboif_stop_program(struct link *link, struct session *session);
void roboif_program_runs(struct link *link, struct session *session, int slot);
void roboif_take_leave(struct link *link, struct session *session);
/* Before STAGE_VERSION, where waiting would gain nothing. */
void roboif_leave_at_once(struct link *link, struct session *session);

/* exchange.c */

void roboif_exchange_send(struct link *link, struct session *session);
/* Whether the next exchange could leave while the surplus window of this one is open. */
bool roboif_exchange_may_overlap(const struct session *session);
void roboif_exchange_overlap(struct link *link, struct session *session);
/* Call before bytes are taken. */
void roboif_exchange_notice_bytes(struct link *link, struct session *session);
/* Serves a held reply once its window has closed. Returns when to look again. */
usec_t roboif_exchange_release(struct link *link, struct session *session);

/* channels.c */

extern const struct channel_spec roboif_channels[ROBOIF_CHANNELS];

enum roboif_exchange roboif_chosen_exchange(const struct link *link);
bool roboif_channels_declare(struct link *link, struct error *error);
void roboif_channels_publish(struct link *link, const struct session *session,
                             const struct roboif_inputs *inputs);
/* Whether D1 and D2 have to be told their mode. */
/* Forgets the mode that was set, as when the cycle begins. */
void roboif_sensors_restart(struct link *link, struct session *session);
bool roboif_sensors_due(const struct link *link, const struct session *session);
void roboif_sensors_send(struct link *link, struct session *session);
