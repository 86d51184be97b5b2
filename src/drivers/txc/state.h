/* What the files of the ROBO TX Controller's driver share. */
#pragma once

#include "drivers/link.h"
#include "drivers/txc/bluetooth.h"
#include "drivers/txc/counter.h"
#include "drivers/txc/shell.h"
#include "drivers/txc/wire.h"

/* Where each kind of channel begins among those of one unit. */
enum {
    TXC_M1 = 0,
    TXC_O1 = TXC_M1 + TXC_MOTORS,
    TXC_I1 = TXC_O1 + 2 * TXC_MOTORS,
    TXC_C1 = TXC_I1 + TXC_INPUTS,
    TXC_C1_LEVEL = TXC_C1 + TXC_MOTORS,
    TXC_BUTTON_LEFT = TXC_C1_LEVEL + TXC_MOTORS,
    TXC_CHANNELS = TXC_BUTTON_LEFT + 2,
};

enum txc_input_mode { TXC_SWITCH, TXC_LEVEL, TXC_RESISTANCE, TXC_VOLTAGE, TXC_DISTANCE };

enum { TXC_TRIES = 3 };

/* The controller ignores a `run` that comes sooner after a program was loaded or stopped. */
#define TXC_PAUSE_BEFORE_RUN SEC(1)

enum txc_job_kind {
    TXC_JOB_MOVE = JOB_FIRST_OWN_KIND,
    TXC_JOB_ERRAND,
    TXC_JOB_BLUETOOTH,
    TXC_JOB_SCRIPT,
    TXC_JOB_STOP_PROGRAM,
};

struct txc_move {
    struct job job; /* the first of its values leads */
    uint16_t distance;
    uint64_t cycles_at_start;
};

struct txc_errand {
    struct job job;
    enum x1_code code; /* X1_INFO while a new name is being read back */
    int unit;
    bool sent;
    usec_t due;
    uint8_t display_id;
    char text[TXC_MAX_DISPLAY_TEXT + 1];
    struct x1_i2c i2c;
};

struct txc_script;

enum txc_unit_phase {
    UNIT_ABSENT,
    UNIT_JOINING, /* in the I/O frame with all outputs off, until its ids and inputs settle */
    UNIT_READY,
};

struct txc_unit {
    enum txc_unit_phase phase;
    struct x1_ids sent, reported;
    struct txc_counter counters[TXC_MOTORS];
    struct txc_move *moves[TXC_MOTORS];

    struct x1_config wanted, written;
    uint64_t settings_serial; /* of the link, when `wanted` was made */
    usec_t settled_at;        /* requests from then on bring sound inputs; NEVER while unwritten */
    usec_t ids_due;           /* of their confirmation, while joining; NEVER until chosen */
    uint8_t changed_edges;    /* counters whose level settles with the inputs, one bit each */
    uint8_t withheld;         /* pairs whose command the last frame left out, one bit each */
    bool unwritten, being_written, lacks_info;
};

enum txc_phase {
    PHASE_GREET,    /* echo */
    PHASE_IDENTIFY, /* info */
    PHASE_SURVEY,   /* state: the layouts and the extensions. A pause ends by way of this */
    PHASE_QUIET,    /* all outputs off */
    PHASE_CYCLE,    /* online, or about to be once every unit is ready */
    /* No frames are sent in the rest. */
    PHASE_SERIAL,
    PHASE_STOP,
    PHASE_SCRIPT,
    PHASE_PROGRAM,
};

/* The one request in flight. */
struct txc_request {
    enum x1_code code; /* 0 if there is none */
    uint16_t tid;
    int unit; /* that it asks for info */
    usec_t deadline;
    enum x1_code posted; /* the last command without a TID, while it holds the wire */
};

enum dialog_state { DIALOG_IDLE, DIALOG_PENDING, DIALOG_READING, DIALOG_DONE, DIALOG_FAILED };

struct txc_dialog {
    enum dialog_state state;
    const char *line;
    usec_t due; /* to be sent, and then to be answered */
    usec_t patience, heard_at;
    struct shell_reader reader;
};

struct txc {
    struct link *link;
    enum txc_phase phase;
    int rounds;    /* of the phase */
    int units_end; /* all from here on are absent, so the cycle need not look at them */
    struct txc_request request;
    uint16_t sid;
    bool session_in_doubt;         /* so requests carry SID 0, as those of a new host do */
    uint8_t misses[X1_RENAME + 1]; /* in a row, for each code */
    bool drivable;                 /* it is the right unit, and has the layouts that we know */
    bool serial_asked;
    bool has_had_extensions;
    bool cycle_has_turn;   /* the last request was not an I/O exchange */
    uint8_t next_sender;   /* among those others */
    bool state_is_suspect; /* a request has been missed since, perhaps for a lost extension */
    bool settling;         /* link_settle() is owed */
    struct exchange exchange;
    uint64_t settings_serial; /* the last that the units have seen */
    usec_t wire_free_at, last_frame_at, state_due, online_due;

    struct job *reset;
    usec_t reset_due;
    struct txc_errand *errand;
    usec_t i2c_free_at;
    struct txc_script *script; /* until the cycle runs again */
    struct bluetooth bluetooth;

    struct txc_dialog dialog;
    struct shell_output brief_output;
    char brief_text[80];
    usec_t run_allowed_at;
    int missed_stops;

    /* The rest is not zeroed when a connection starts. */
    bool program_started; /* by us, and not known to be stopped */
    uint8_t display_id;
    struct x1_info info;
    struct x1_parser parser;
    struct txc_unit units[TXC_UNITS];
};

static inline int txc_channel(int unit, int offset)
{
    return unit * TXC_CHANNELS + offset;
}

static inline bool txc_is_down(const struct txc *txc)
{
    return txc->link->state == LINK_DOWN;
}

/* channels.c */
extern const struct channel_spec txc_channels[TXC_CHANNELS];
struct x1_config txc_wanted_config(const struct link *link, int unit);
void txc_publish(struct txc *txc, int number, const struct x1_inputs *inputs);
void txc_hide_settling_inputs(struct txc *txc, int unit);

/* request.c */
/* A command without a TID is not in flight: it only keeps the wire quiet for a moment. */
void txc_send(struct txc *txc, struct x1_request *request);
/* Sends a request that has nothing in it but an area id. */
void txc_ask(struct txc *txc, enum x1_code code, int unit);
void txc_take_frame(struct txc *txc, const struct x1_frame *frame, bool sound);
/* Gives up on a request that is overdue. Returns when the next may be sent, at the earliest. */
usec_t txc_await_wire(struct txc *txc);

/* connect.c */
void txc_enter(struct txc *txc, enum txc_phase phase);
usec_t txc_connect_advance(struct txc *txc);
/* The request of a phase before the cycle has been answered. */
void txc_connect_answered(struct txc *txc);

/* cycle.c */
usec_t txc_cycle_advance(struct txc *txc);
void txc_send_outputs(struct txc *txc);
/* Precedes link_lose(), for a link that may still work one way. */
void txc_send_all_off(struct txc *txc);
void txc_lose_to_reset(struct txc *txc);
/* These and the other takers of a reply are false if it is malformed. */
bool txc_take_inputs(struct txc *txc, const struct x1_frame *frame);

/* units.c */
/* The unit may have lost its configuration and its ids. */
void txc_unit_join(struct txc *txc, int number);
void txc_unit_drop(struct txc *txc, int number);
/* Whether its ids have gone back, as they do when it restarts or has left the bus. */
bool txc_unit_has_forgotten(const struct txc_unit *unit, const struct x1_inputs *inputs);
void txc_unit_follow(struct txc *txc, int number, const struct x1_inputs *inputs);
void txc_units_rejoin(struct txc *txc);
bool txc_units_ready(const struct txc *txc);
bool txc_has_extensions(const struct txc *txc);
bool txc_take_state(struct txc *txc, const struct x1_frame *frame);
bool txc_take_info(struct txc *txc, const struct x1_frame *frame);
bool txc_send_info_request(struct txc *txc);

/* settings.c */
void txc_settings_advance(struct txc *txc);
void txc_settings_forget(struct txc *txc, int unit);
bool txc_send_settings(struct txc *txc);
bool txc_take_settings_receipt(struct txc *txc, const struct x1_frame *frame);

/* motion.c */
/* Each does a job's next step, and may finish it. */
void txc_move_advance(struct txc *txc, struct txc_move *move);
usec_t txc_reset_advance(struct txc *txc, struct job *job);
/* Fills in what a unit's motors are to do now, and its `withheld`. */
void txc_unit_outputs(struct txc *txc, int number, struct x1_outputs *outputs);

/* jobs.c */
usec_t txc_jobs_advance(struct txc *txc);
/* Leaves `patience`, and the time that a few requests can take on this link. */
usec_t txc_job_deadline(const struct txc *txc, usec_t patience);
/* The script whose turn has come, if the outputs are confirmed off. */
struct txc_script *txc_script_due(const struct txc *txc);

/* errand.c */
usec_t txc_errand_advance(struct txc *txc, struct txc_errand *errand);
bool txc_send_errand(struct txc *txc);
void txc_errand_missed(struct txc *txc, enum x1_code code, bool tries_left);
bool txc_take_errand_receipt(struct txc *txc, const struct x1_frame *frame);
void txc_take_i2c(struct txc *txc, const struct x1_frame *frame);

/* bluetooth.c */
usec_t txc_bt_advance(struct txc *txc, struct bt_job *job);
void txc_bt_go_on(struct bt_job *job, enum x1_code code);
void txc_bt_finish(struct txc *txc, struct bt_job *job);
bool txc_send_bt_upkeep(struct txc *txc);
bool txc_send_bt_command(struct txc *txc);
bool txc_bt_is_busy(const struct txc *txc);

/* bluetooth_news.c */
void txc_take_bt(struct txc *txc, const struct x1_frame *frame);
void txc_take_bt_state(struct txc *txc, const struct x1_state *state);

/* pause.c */
void txc_script_start(struct txc *txc, struct txc_script *script);
void txc_script_take(struct txc *txc, uint8_t byte);
usec_t txc_script_advance(struct txc *txc);
void txc_script_end(struct txc *txc);
usec_t txc_program_advance(struct txc *txc);

/* dialog.c */
/* `line` and `output` are borrowed. An empty line only asks for a prompt. */
void txc_dialog_start(struct txc *txc, const char *line, usec_t patience,
                      struct shell_output *output);
void txc_dialog_take(struct txc *txc, uint8_t byte);
/* Returns when to be called next; NEVER once it is done or has failed. */
usec_t txc_dialog_advance(struct txc *txc);
/* Tells a controller that may be waiting for a file that none will come. */
void txc_send_cancel(struct txc *txc, bool past_a_block);
