/* The Smart Controller's motors, and its LEDs, which obey us only in test mode. */
#include "drivers/smart/session.h"

/* Nothing reads the outputs back, so they are written again now and then. */
#define MOTOR_REFRESH MSEC(100)
#define LED_REFRESH SEC(1)

enum { BOTH = -1 };

static bool all_confirmed(const struct link *link, int first, int count)
{
    for (int index = first; index < first + count; index++) {
        if (!link_output_confirmed(link, index))
            return false;
    }
    return true;
}

/* Not link_begin_exchange(): a request that carries only some outputs must not hide a stop. */
static struct exchange as_of_now(const struct link *link)
{
    return (struct exchange){link->now, link->serial};
}

static void confirm(struct link *link, struct exchange exchange, int first, int count)
{
    for (int index = first; index < first + count; index++)
        link_confirm_channel(link, &exchange, index);
}

bool smart_motors_confirmed(const struct link *link)
{
    return all_confirmed(link, SMART_M1, SMART_MOTORS);
}

void smart_begin_cycle(struct link *link, struct session *session)
{
    session->exchange = cycle_begin(link);
    session->inputs_due = true;
    if (session->io_cycle == SUPPORT_NO &&
        (!smart_motors_confirmed(link) || link->now >= session->motors_sent_at + MOTOR_REFRESH))
        session->motors_due = ALL_MOTORS;
}

static struct smart_frame motors_frame(struct link *link, struct session *session, uint32_t command)
{
    struct smart_frame frame = smart_request(command);
    session->carried = as_of_now(link);
    session->motors_sent_at = link->now;
    for (int motor = 0; motor < SMART_MOTORS; motor++) {
        if (session->subject == BOTH || session->subject == motor)
            smart_add_motor(&frame, motor, (int)link_output(link, SMART_M1 + motor));
    }
    return frame;
}

static struct smart_frame motors_request(struct link *link, struct session *session)
{
    session->subject = session->one_motor_a_frame ? __builtin_ctz(session->motors_due) : BOTH;
    return motors_frame(link, session, SMART_SET_OUTPUTS);
}

static bool take_motors(struct link *link, struct session *session)
{
    if (smart_status(&session->reply) != 0)
        return false;
    bool both = session->subject == BOTH;
    confirm(link, session->carried, SMART_M1 + (both ? 0 : session->subject),
            both ? SMART_MOTORS : 1);
    session->motors_due &= both ? 0 : ~(1U << session->subject);
    return true;
}

static bool miss_motors(struct link *link, struct session *session, int status)
{
    if (status <= 0 || session->one_motor_a_frame || link->state == LINK_ONLINE)
        return false;
    session->one_motor_a_frame = true;
    return true;
}

const struct smart_task smart_motors_task = {"set the motors", NULL, motors_request, take_motors,
                                             miss_motors};

static struct smart_frame cycle_request(struct link *link, struct session *session)
{
    session->subject = BOTH;
    return motors_frame(link, session, SMART_IO_CYCLE);
}

static bool take_cycle(struct link *link, struct session *session)
{
    if (!smart_take_readings(link, session))
        return false;
    session->io_cycle = SUPPORT_YES;
    confirm(link, session->carried, SMART_M1, SMART_MOTORS);
    return true;
}

/* No other client sends this command, so a unit may refuse or ignore it. */
static bool miss_cycle(struct link *link, struct session *session, int status)
{
    (void)link;
    (void)status;
    if (session->io_cycle == SUPPORT_YES)
        return false;
    session->io_cycle = SUPPORT_NO;
    return true;
}

const struct smart_task smart_cycle_task = {"run an I/O cycle", NULL, cycle_request, take_cycle,
                                            miss_cycle};

static bool leds_wanted(const struct link *link)
{
    for (int led = 0; led < SMART_LEDS; led++) {
        if (link_output(link, SMART_LED_BLUE + led) != 0)
            return true;
    }
    return false;
}

void smart_confirm_dark_leds(struct link *link, const struct session *session)
{
    if (!session->leds_lit && !leds_wanted(link))
        confirm(link, as_of_now(link), SMART_LED_BLUE, SMART_LEDS);
}

static bool leds_due(const struct link *link, const struct session *session)
{
    if (session->test_mode != TEST_MODE_ON)
        return false;
    if (!leds_wanted(link))
        return session->leds_lit;
    return !all_confirmed(link, SMART_LED_BLUE, SMART_LEDS) || link->now >= session->leds_due_at;
}

static struct smart_frame leds_request(struct link *link, struct session *session)
{
    struct smart_frame frame = smart_request(SMART_SET_LEDS);
    session->carried = as_of_now(link);
    session->darkens = !leds_wanted(link);
    session->leds_lit = true;
    for (int led = 0; led < SMART_LEDS; led++)
        smart_add_led(&frame, led, (int)link_output(link, SMART_LED_BLUE + led));
    return frame;
}

static bool take_leds(struct link *link, struct session *session)
{
    if (smart_status(&session->reply) != 0)
        return false;
    session->leds_lit = !session->darkens;
    session->leds_due_at = link->now + LED_REFRESH;
    confirm(link, session->carried, SMART_LED_BLUE, SMART_LEDS);
    return true;
}

/* A reset that we did not notice would have ended test mode. */
static bool miss_leds(struct link *link, struct session *session, int status)
{
    (void)status;
    session->test_mode = TEST_MODE_UNKNOWN;
    if (link->state == LINK_ONLINE || session->strikes[TASK_LEDS] < 2)
        return false;
    session->leds_lit = false; /* a unit that takes no LEDs must still be able to connect */
    return true;
}

const struct smart_task smart_leds_task = {"set the LEDs", leds_due, leds_request, take_leds,
                                           miss_leds};

static enum test_mode wanted_test_mode(const struct link *link, const struct session *session)
{
    return session->leds_lit || leds_wanted(link) ? TEST_MODE_ON : TEST_MODE_OFF;
}

static bool test_mode_due(const struct link *link, const struct session *session)
{
    return session->test_mode != wanted_test_mode(link, session);
}

static struct smart_frame test_mode_request(struct link *link, struct session *session)
{
    session->subject = wanted_test_mode(link, session);
    session->test_mode = TEST_MODE_UNKNOWN;
    return smart_test_mode_request(session->subject == TEST_MODE_ON);
}

static bool take_test_mode(struct link *link, struct session *session)
{
    (void)link;
    if (smart_status(&session->reply) != 0)
        return false;
    session->test_mode = (enum test_mode)session->subject;
    return true;
}

/* We leave test mode on connecting, in case of a crash; a unit that has none need not agree. */
static bool miss_test_mode(struct link *link, struct session *session, int status)
{
    (void)status;
    if (link->state == LINK_ONLINE || session->strikes[TASK_TEST_MODE] < 2)
        return link->state != LINK_ONLINE;
    session->leds_lit = false;
    session->test_mode = TEST_MODE_OFF;
    return true;
}

const struct smart_task smart_test_mode_task = {"switch test mode", test_mode_due,
                                                test_mode_request, take_test_mode, miss_test_mode};
