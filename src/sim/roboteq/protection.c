/* The faults that cut the power, and what the input pins are set up to do. */
#include "sim/roboteq/controller.h"

enum { SUPPLY_MAX_MV = 43000, INTERNAL_MIN_MV = 10000, OVERHEAT_CELSIUS = 100 };

/* Fields of FLASH_SWITCHES. */
enum { ESTOP_PIN_MASK = 3, PIN_STOPS = 1, PIN_INVERTS = 3, C_FOLLOWS_MOTORS = 1 << 2 };
enum { INPUT_E_SHIFT = 4, INPUT_F_SHIFT = 6 };
enum input_action { ACTION_NONE, ACTION_CUT_WHEN_LOW, ACTION_DRIVE_C, ACTION_CUT_WHEN_HIGH };

static bool input_is(const struct controller *controller, enum input_action action, int level)
{
    int setting = controller->applied[FLASH_SWITCHES];

    /* The encoder module takes the place of input E. */
    if (!encoder_is_fitted(controller) && (setting >> INPUT_E_SHIFT & 3) == (int)action &&
        controller->in_e == level)
        return true;
    return setting >> INPUT_F_SHIFT == (int)action && controller->in_f == level;
}

static bool estop_pin_does(const struct controller *controller, int action)
{
    return !controller->estop_pin &&
           (controller->applied[FLASH_SWITCHES] & ESTOP_PIN_MASK) == action;
}

int controller_faults(const struct controller *controller)
{
    int faults = (int)controller->faults;

    if (controller->supply > SUPPLY_MAX_MV)
        faults |= TRIP_OVERVOLTAGE;
    if (controller->temperatures[0] >= OVERHEAT_CELSIUS ||
        controller->temperatures[1] >= OVERHEAT_CELSIUS)
        faults |= TRIP_OVERHEAT;
    if (controller->internal < INTERNAL_MIN_MV)
        faults |= TRIP_UNDERVOLTAGE;
    if (input_is(controller, ACTION_CUT_WHEN_LOW, 0) ||
        input_is(controller, ACTION_CUT_WHEN_HIGH, 1))
        faults |= TRIP_FORCED_OFF;
    return faults;
}

bool controller_is_inverted(const struct controller *controller)
{
    return estop_pin_does(controller, PIN_INVERTS);
}

void controller_watch_pins(struct controller *controller)
{
    bool follows = controller->applied[FLASH_SWITCHES] & C_FOLLOWS_MOTORS;

    if (estop_pin_does(controller, PIN_STOPS))
        controller->faults |= TRIP_ESTOP;
    controller->out_c = controller->wants_out_c || input_is(controller, ACTION_DRIVE_C, 1) ||
                        (follows && (controller->commands[0] || controller->commands[1]));
}
