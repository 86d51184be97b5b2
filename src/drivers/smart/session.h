/* The state of a connection to a Smart Controller, shared by the files of its driver. */
#pragma once

#include "drivers/link.h"
#include "drivers/method.h"
#include "drivers/smart/codec.h"

enum {
    SMART_M1,
    SMART_LED_BLUE = SMART_M1 + SMART_MOTORS,
    SMART_I1 = SMART_LED_BLUE + SMART_LEDS,
    SMART_SUPPLY = SMART_I1 + SMART_INPUTS,
    SMART_BUTTON,
    SMART_CHANNELS,
};

enum { ALL_MOTORS = (1 << SMART_MOTORS) - 1 };
enum { OPTION_THRESHOLDS };
enum { THRESHOLDS_DAEMON, THRESHOLDS_CONTROLLER };

/* What the wire can be used for. Those from TASK_LEDS on take turns between two cycles. */
enum task {
    TASK_NONE,
    TASK_INFO,
    TASK_MOTORS,
    TASK_CYCLE,
    TASK_INPUTS,
    TASK_LEDS,
    TASK_TEST_MODE,
    TASK_CONFIGURE,
    TASK_SEARCH,
    TASK_SUPPLY,
    TASK_BUTTON,
    TASK_COUNT,
};

/* Of a command that a unit may lack. */
enum support { SUPPORT_UNKNOWN, SUPPORT_YES, SUPPORT_NO };

enum test_mode { TEST_MODE_UNKNOWN, TEST_MODE_OFF, TEST_MODE_ON };

struct input_state {
    struct smart_input_config config; /* as acknowledged; kind 0 if that is in doubt */
    usec_t configured_at;
    uint8_t reported; /* the kind that readings carry */
    int readings;     /* that agreed with `config` since then, counted until they are trusted */
};

struct session {
    /* These two outlast a connection. */
    bool leds_lit; /* or they may be */
    bool met;      /* the controller, so it may have a motor running */

    /* The wire. */
    enum task task;
    uint32_t command;
    struct smart_frame reply;
    usec_t heard_at, deadline;
    enum { STEP_FILL, STEP_DRAIN, STEP_CHECK, STEP_KEPT } step;
    int strikes[TASK_COUNT]; /* failures in a row */
    bool identified;

    /* What the request in flight carries. */
    struct exchange carried;
    int subject; /* the motor or input that it is about, or the test mode */
    struct smart_input_config config;
    bool darkens; /* it switches all LEDs off */

    /* The cycle. */
    struct exchange exchange;
    enum support io_cycle, button;
    bool one_motor_a_frame;
    bool supply_apart;   /* the cycle does not bring it */
    unsigned motors_due; /* a bit for each */
    bool inputs_due, may_digress;
    enum task last_turn;
    usec_t motors_sent_at, leds_due_at, supply_due_at, button_due_at;
    int pressed;
    usec_t pressed_at; /* when that was asked for */

    enum test_mode test_mode;
    struct input_state inputs[SMART_INPUTS];
    bool config_doubted; /* by the last reading */
};

struct smart_task {
    const char *note; /* also names it in messages */
    /* For those that take turns. */
    bool (*due)(const struct link *link, const struct session *session);
    struct smart_frame (*request)(struct link *link, struct session *session);
    /* Takes a whole reply that is no refusal, and is false if it makes no sense. */
    bool (*take)(struct link *link, struct session *session);
    /* Optional: deals with a failure, and is true if it does not count against the link. */
    bool (*miss)(struct link *link, struct session *session, int status);
};

/* For miss(), beside the controller's own codes. */
enum { STATUS_DAMAGED = -1, STATUS_SILENT = -2 };

/* driver.c */

/* As a best effort before the link is given up: this controller has no known watchdog. */
void smart_send_off(struct link *link);

/* inputs.c */

extern const struct channel_spec smart_channels[SMART_CHANNELS];
extern const struct smart_task smart_configure_task, smart_inputs_task, smart_supply_task,
    smart_button_task;

/* Takes the readings that end a cycle. */
bool smart_take_readings(struct link *link, struct session *session);

/* outputs.c */

extern const struct smart_task smart_motors_task, smart_cycle_task, smart_leds_task,
    smart_test_mode_task;

/* Notes what the cycle that begins now has to send. */
void smart_begin_cycle(struct link *link, struct session *session);
bool smart_motors_confirmed(const struct link *link);
/* LEDs that went on and off again before we wrote them need no reply. */
void smart_confirm_dark_leds(struct link *link, const struct session *session);

/* methods.c */

extern const struct smart_task smart_search_task;
extern const struct driver_method smart_methods[];

/* With a free wire: fails a search that has waited too long for its turn. */
void smart_expire_search(struct link *link);
