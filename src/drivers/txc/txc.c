/* The driver's entry points. One stream carries frames, shell text and XMODEM. */
#include "drivers/txc/txc.h"

#include <string.h>

#include "drivers/txc/methods.h"
#include "drivers/txc/state.h"

static void start(struct link *link)
{
    struct txc *txc = link->driver_state;
    memset(txc, 0, offsetof(struct txc, program_started));
    txc->link = link;
    for (int unit = 0; unit < TXC_UNITS; unit++) {
        memset(txc->units[unit].moves, 0, sizeof txc->units[unit].moves);
        if (unit > 0)
            txc_unit_drop(txc, unit);
    }
    x1_forget(&txc->parser);
    txc_unit_join(txc, 0);
    txc_enter(txc, PHASE_GREET);
}

static void take_text(struct txc *txc, const struct x1_frame *text)
{
    for (size_t i = 0; i < text->size; i++) {
        if (txc->phase == PHASE_SCRIPT)
            txc_script_take(txc, text->payload[i]);
        else
            txc_dialog_take(txc, text->payload[i]);
    }
}

static void receive(struct link *link, const uint8_t *bytes, size_t size)
{
    struct txc *txc = link->driver_state;
    size_t taken = 0;
    while (!txc_is_down(txc)) {
        struct x1_frame frame;
        enum x1_token token = x1_next(&txc->parser, &frame);
        if (token == X1_TEXT)
            take_text(txc, &frame);
        else if (token != X1_NEEDS_MORE)
            txc_take_frame(txc, &frame, token == X1_SOUND);
        else if (taken < size)
            taken += x1_feed(&txc->parser, bytes + taken, size - taken);
        else
            break;
    }
}

static usec_t advance_phase(struct txc *txc)
{
    switch (txc->phase) {
    case PHASE_CYCLE:
        return txc_cycle_advance(txc);
    case PHASE_SCRIPT:
        return txc_script_advance(txc);
    case PHASE_PROGRAM:
        return txc_program_advance(txc);
    default:
        return txc_connect_advance(txc);
    }
}

/* A phase that hands over to another asks to be called again at once. */
static usec_t advance(struct link *link)
{
    struct txc *txc = link->driver_state;
    usec_t next;
    txc_settings_advance(txc);
    do
        next = advance_phase(txc);
    while (next <= link->now && !txc_is_down(txc));
    return next;
}

const struct driver txc_driver = {
    .name = "txc",
    .product = "ROBO TX Controller",
    .silence_cure = "check that the controller is switched on, and that no other computer is "
                    "connected to it",
    .baud = 38400,
    .period = MSEC(10),
    .channels = txc_channels,
    .channel_count = TXC_CHANNELS,
    .unit_count = TXC_UNITS,
    .methods = txc_methods,
    .state_size = sizeof(struct txc),
    .start = start,
    .receive = receive,
    .advance = advance,
};
