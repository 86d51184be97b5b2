/* What the files of the Roboteq driver share. */
#pragma once

#include "drivers/link.h"
#include "drivers/method.h"
#include "drivers/roboteq/codec.h"
#include "drivers/roboteq/units.h"

/* The controller's control loop. Two commands to one motor must not reach it within this. */
#define RQ_LOOP_PERIOD MSEC(16)
/* The same as we send them, with room for jitter. */
#define RQ_MOTOR_SPACING (RQ_LOOP_PERIOD + 400)

enum { RQ_MOTORS = 2, RQ_SERVOS = 8 };

enum rq_channel {
    RQ_M1,
    RQ_M2,
    RQ_OUT_C,
    RQ_OUT_D,
    RQ_SERVO1,
    RQ_OUTPUTS = RQ_SERVO1 + RQ_SERVOS,
    RQ_SUPPLY = RQ_OUTPUTS,
    RQ_INTERNAL,
    RQ_ANALOG1,
    RQ_ANALOG2,
    RQ_ANALOG3,
    RQ_ANALOG4,
    RQ_AMPS1,
    RQ_AMPS2,
    RQ_TEMP1,
    RQ_TEMP2,
    RQ_POWER1,
    RQ_POWER2,
    RQ_IN_E,
    RQ_IN_F,
    RQ_ESTOP_PIN,
    RQ_C1,
    RQ_C2,
    RQ_SPEED1,
    RQ_SPEED2,
    RQ_FAULTS,
    RQ_CHANNELS,
};

enum { RQ_OPTION_MODEL, RQ_OPTION_POSITION, RQ_OPTION_INSTRUCTION_GAP, RQ_OPTION_WATCHDOG };

/* The addresses that the driver itself depends on. */
enum rq_parameter_address {
    RQ_AT_INPUT_MODE = 0x00,
    RQ_AT_MOTOR_MODE = 0x01,
    RQ_AT_DEAD_BAND = 0x06,
    RQ_AT_CURVE1 = 0x07,
    RQ_AT_CHANNEL_MODE1 = 0x80,
    RQ_AT_FAULTS = 0x89,
    RQ_AT_MODEL = 0x8A,
};
enum rq_encoder_address { RQ_AT_MAILBOX = 0x88, RQ_AT_TIME_BASE1 = 0xA2, RQ_AT_SERVO1 = 0xA8 };

/* Bits of a channel's mode in RAM. */
enum { RQ_MODE_ENCODER = 1 << 0, RQ_MODE_POSITION = 1 << 1, RQ_MODE_SPEED = 1 << 2 };

enum rq_phase {
    RQ_LISTENING, /* for a banner or a log stream */
    RQ_KNOCKING,  /* until it is in serial mode */
    RQ_SURVEYING, /* reading what it is, and writing safe values */
    RQ_RUNNING,
    RQ_LEAVING, /* sending last stops on a link that is lost */
};

enum rq_outcome {
    RQ_ANSWERED,
    RQ_REJECTED,
    RQ_IGNORED, /* an optional instruction got its echo and no more */
    RQ_FAILED,  /* it may or may not have run */
};

/* Hears how an instruction ended. `subject` is the number that was given with it. */
typedef void rq_handler(struct link *link, enum rq_outcome outcome, int subject);

struct rq_wire {
    struct rq_scanner scanner;
    enum { RQ_IDLE, RQ_AWAITING, RQ_LINGERING, RQ_DRAINING } state;
    struct rq_instruction instruction;
    struct rq_reply reply;
    struct exchange exchange;
    rq_handler *handler;
    int subject;
    usec_t sent_at, heard_at;
    usec_t deadline; /* of the reply, or of the draining */
    usec_t free_at;  /* for the next instruction */
    /* The controller may hold half a line, which the next CR would run or spoil. */
    bool unsure;
    /* What the encoder module's mailbox holds: an encoder's count, or one of these. */
    enum { RQ_MAILBOX_OF_JOB = RQ_MOTORS, RQ_MAILBOX_SPOILT } mailbox;
};

/* What the survey reads, in this order. */
enum rq_fact {
    RQ_STORED_MODE,
    RQ_CHANNEL_MODE1,
    RQ_CHANNEL_MODE2,
    RQ_MODEL_REGISTER,
    RQ_INPUT_MODE, /* safe values are written before this one */
    RQ_COUNTER_PROBE,
    RQ_TIME_BASE1,
    RQ_TIME_BASE2,
    RQ_DEAD_BAND,
    RQ_CURVE1,
    RQ_CURVE2,
    RQ_FACTS,
};

enum { RQ_ABSENT = -1, RQ_UNREAD = -2 };

struct rq_motor {
    int mode;          /* RQ_MODE_ bits */
    bool zero_is_safe; /* now, and also if the controller has been reset unseen */
    bool used;         /* in position mode, by us: it is to be held after each connection */
    bool sent_away;    /* to an encoder destination, and no command has been confirmed since */
    usec_t earliest;   /* for its next command */
    int hold_step;
    int hold_target;
};

/* The controller may have any value. */
#define RQ_IN_DOUBT INT64_MAX

struct rq_output {
    int64_t has;     /* confirmed; VALUE_UNKNOWN if it holds or has never been written */
    int64_t sending; /* what `has` becomes on an answer */
    usec_t sent_at;
    int rejections; /* in a row; of a hold, its failures of any kind */
    bool absent;
};

enum { RQ_POLLS = 11 };

struct rq_poll {
    usec_t asked_at; /* of `values` */
    int32_t values[RQ_MAX_VALUES];
    bool read;
};

struct rq_counter {
    int64_t total;
    int32_t raw;    /* the controller's count at `total` */
    bool continues; /* nothing has set the controller's count since */
};

struct rq_job_state {
    usec_t deadline;
    struct channel_set uncleared; /* counters */
    int failures;                 /* of the present step */
};

/* Zeroed at each start, apart from `lasting`. */
struct roboteq {
    enum rq_phase phase;
    usec_t phase_until;
    int step;  /* knocks sent, the fact being read, or last stops sent */
    int tries; /* at that fact */
    bool saw_banner, saw_stream;
    bool resetting; /* on request, so a banner is no fault */
    bool closing;
    bool entered;         /* serial mode, on this connection */
    const char *farewell; /* why it is leaving; NULL if for want of replies */

    struct rq_wire wire;
    enum rq_model model;
    int input_mode;
    struct rq_output outputs[RQ_OUTPUTS];
    usec_t quickest_command; /* round trip */
    struct rq_poll polls[RQ_POLLS];
    struct rq_counter counters[RQ_MOTORS];
    struct rq_job_state job;

    usec_t last_query_turn, last_job_turn;
    int critical_streak;
    bool values_have_next_turn;

    struct {
        struct rq_motor motors[RQ_MOTORS];
        int facts[RQ_FACTS];
        bool driven;                /* a motor has run since safe values were last written to all */
        bool owed_stops[RQ_SERVO1]; /* left on by an earlier connection, and 0 was safe then */
        bool banner_due;            /* of a reset that has been counted by its silence */
    } lasting;
};

static inline struct roboteq *rq_state(const struct link *link)
{
    return link->driver_state;
}

static inline struct rq_motor *rq_motor(const struct link *link, int motor)
{
    return &rq_state(link)->lasting.motors[motor];
}

/* wire.c: one instruction in flight. */

void rq_send(struct link *link, const struct rq_instruction *instruction);
void rq_send_padding(struct link *link);
void rq_ask(struct link *link, struct rq_instruction instruction, rq_handler *handler, int subject);
void rq_wire_take_line(struct link *link, const char *line);
/* Forgets the instruction in flight, and waits for the wire to fall quiet. */
void rq_wire_drain(struct link *link);
/* Does what is due, and returns when the next instruction may be sent, or when to ask again. */
usec_t rq_wire_advance(struct link *link);

/* connection.c: the beginning and the end of a connection. */

void rq_listen(struct link *link, usec_t duration);
void rq_hear(struct link *link, enum rq_token token);
usec_t rq_enter_serial_mode(struct link *link);
/* Loses the link, after sending stops in case the controller still hears. NULL: it is mute. */
void rq_leave(struct link *link, const char *reason);
usec_t rq_send_last_stops(struct link *link);
/* Call before a connection is forgotten. */
void rq_remember_owed_stops(struct link *link);

/* survey.c: from serial mode to online. */

void rq_begin_survey(struct link *link);
usec_t rq_survey(struct link *link);

/* unit.c: what follows from the survey's facts. */

/* The RQ_MODE_ bits that a stored motor mode gives a channel. */
int rq_stored_channel_mode(int motor_mode, int motor);
int rq_mode_after_reset(const struct link *link, int motor);
const char *rq_channel_mode_name(int mode);
bool rq_is_mixed(int motor_mode);
const char *rq_input_mode_name(int mode);
/* Loses the link if it is another model than the configured one. */
void rq_adopt_modes(struct link *link);
void rq_adopt_inputs(struct link *link);
bool rq_has_watchdog(const struct link *link);

/* outputs.c */

struct rq_instruction rq_output_command(int index, int value);

/* Has every output written again, or held, since the controller may have other values. */
void rq_doubt_outputs(struct link *link);
void rq_hold_sent_away(struct link *link);
/* Confirms the commands that the controller has already. */
void rq_confirm_unchanged(struct link *link);
bool rq_outputs_settled(const struct link *link);
/* Sends a stop's next instruction and returns link->now; else when it can, or NEVER if none waits.
 */
usec_t rq_send_stop(struct link *link);
/* When a changed value may be sent, or NEVER. Only while no stop waits. */
usec_t rq_value_due(const struct link *link, int index);
void rq_send_value(struct link *link, int index);
/* Counts a - to an instruction that the unit is known to have. */
void rq_take_refusal(struct link *link);

/* inputs.c */

struct rq_instruction rq_poll_instruction(int poll);
/* Whether it brings a channel that the unit has and that is in the set. */
bool rq_poll_brings(const struct link *link, int poll, const struct channel_set *set);
void rq_poll(struct link *link, int poll);
/* Serves all readings anew, in the present modes. */
void rq_publish_inputs(struct link *link);
/* The controller has just confirmed that the counter holds this. */
void rq_set_counter(struct link *link, int encoder, int32_t count);

/* schedule.c */

/* Sends an instruction and returns link->now, or returns when to ask again. */
usec_t rq_schedule(struct link *link, bool job_waits);
/* How long the reading of an input that an interlock or a run depends on may be trusted. */
usec_t rq_critical_life(const struct link *link);

/* jobs.c */

/* Starts and ends jobs. True if one has an instruction to send. */
bool rq_tend_jobs(struct link *link);
void rq_send_job_step(struct link *link);
/* Whether a job is filling the mailbox, which a counter query would overwrite. */
bool rq_job_needs_mailbox(const struct link *link);

/* methods.c */

extern const struct driver_method rq_methods[];
