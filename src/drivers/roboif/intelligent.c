/* The driver for the Intelligent Interface, and for a ROBO Interface in compatibility mode. */
#include "base/memory.h"
#include "drivers/roboif/dialog.h"
#include "drivers/roboif/roboif.h"
#include "drivers/roboif/units.h"

/* A surplus byte needs 1.04 ms to arrive at 9600 baud. */
#define SURPLUS_WINDOW MSEC(2)
/* For this long after a change of the analog channel, the value may be the other channel's. */
#define CONVERSION_TIME MSEC(20)

static const char expected[] = "an input byte for each unit and an analog value below 1024";

struct intelligent {
    struct dialog dialog;
    usec_t speak_at, fed_at;
    bool in_step; /* no request of ours can be half received */
    enum { ASKED_NOTHING, ASKED_FILLER, ASKED_EXCHANGE } asked;
    struct exchange exchange;
    struct legacy_exchange shape;
    unsigned cycle;
    enum legacy_analog analog; /* whose turn it is */
    usec_t converted_at;       /* NEVER until that one has been selected */
};

static bool declare(struct link *link, struct error *error)
{
    /* Each analog input has its turn at least once in eight cycles. */
    link->reading_life = 8 * link->settings.period + 2 * CONVERSION_TIME + link->settings.timeout;
    return units_declare(link, error);
}

static void start(struct link *link)
{
    struct intelligent *self = link->driver_state;
    usec_t speak_at = dialog_restart(&self->dialog);
    *self =
        (struct intelligent){self->dialog, speak_at, .analog = LEGACY_AX, .converted_at = NEVER};
}

static void receive(struct link *link, const uint8_t *bytes, size_t size)
{
    struct intelligent *self = link->driver_state;
    if (link->now < self->speak_at)
        return;
    if (self->asked == ASKED_NOTHING)
        units_withdraw_readings(link);
    dialog_receive(link, &self->dialog, bytes, size);
}

/* The zeros complete a request that has been half received. */
static void send_filler(struct link *link, struct intelligent *self)
{
    static const uint8_t filler[2];
    self->asked = ASKED_FILLER;
    dialog_drain(link, &self->dialog, filler, sizeof filler, "filler");
}

static void send_off(struct link *link, struct intelligent *self)
{
    static const uint8_t off[2];
    struct roboif_request request =
        legacy_request((struct legacy_exchange){units_count(link)}, off);
    send_filler(link, self);
    dialog_drain(link, &self->dialog, request.bytes, request.size, "all off");
}

static void send_exchange(struct link *link, struct intelligent *self)
{
    struct roboif_outputs outputs[ROBOIF_UNITS];
    units_outputs(link, outputs);
    uint8_t on[2] = {legacy_pulse(&outputs[0], self->cycle),
                     legacy_pulse(&outputs[1], self->cycle)};
    self->cycle++;
    bool converting = self->converted_at != NEVER && link->now < self->converted_at;
    self->shape.units = units_count(link);
    self->shape.analog = converting ? LEGACY_NO_ANALOG : self->analog;
    self->exchange = cycle_begin(link);
    self->asked = ASKED_EXCHANGE;
    struct roboif_request request = legacy_request(self->shape, on);
    /* No command has a known answer, so the first reply must at least be followed by silence. */
    usec_t quiet = link->state == LINK_ONLINE ? SURPLUS_WINDOW : DIALOG_DRAIN;
    dialog_ask(link, &self->dialog, &request, quiet, "exchange");
}

/* The first reading of a channel only selects it. */
static void take_analog(struct link *link, struct intelligent *self, uint16_t value)
{
    if (self->converted_at == NEVER) {
        self->converted_at = self->exchange.asked_at + CONVERSION_TIME;
        return;
    }
    link_publish(link, self->analog == LEGACY_AX ? UNIT_AX : UNIT_AY, value);
    self->analog = self->analog == LEGACY_AX ? LEGACY_AY : LEGACY_AX;
    self->converted_at = NEVER;
}

static bool take_exchange(struct link *link, struct intelligent *self)
{
    struct legacy_inputs inputs;
    if (!legacy_read_inputs(self->shape, self->dialog.reply.bytes, &inputs))
        return false;
    self->fed_at = self->exchange.asked_at;
    link_complete_exchange(link, &self->exchange, self->dialog.heard_at);
    link_confirm(link, &self->exchange);
    if (link->state == LINK_CONNECTING) {
        link_set_info(link, 0, "model", "%s", link->driver->product);
        link_set_online(link);
    }
    link_settle(link, link->settings_serial);
    units_publish_switches(link, inputs.switches);
    if (self->shape.analog != LEGACY_NO_ANALOG)
        take_analog(link, self, inputs.analog);
    return true;
}

static void take_fault(struct link *link, struct intelligent *self)
{
    self->in_step = false;
    self->converted_at = NEVER;
    if (link_count_bad_reply(link))
        return;
    send_off(link, self);
    link_lose_unanswered(link, expected);
}

static void conclude(struct link *link, struct intelligent *self)
{
    enum dialog_outcome outcome = dialog_finish(&self->dialog);
    if (self->asked == ASKED_FILLER) {
        self->in_step = true;
    } else if (outcome == DIALOG_SILENT) {
        /* Whatever we sent now might complete the request: the watchdog stops the outputs. */
        link_count_timeout(link);
        units_lose_silent(link, self->fed_at != 0, expected);
    } else if (outcome == DIALOG_ODD || !take_exchange(link, self)) {
        take_fault(link, self);
    }
    self->asked = ASKED_NOTHING;
}

static usec_t speak(struct link *link, struct intelligent *self)
{
    if (link->closing && link_outputs_confirmed(link)) {
        link_close(link);
        return NEVER;
    }
    if (link->now < self->speak_at)
        return self->speak_at;
    if (link->state == LINK_CONNECTING && !link_identify(link, NULL, NULL))
        return NEVER;
    if (!self->in_step && link->state == LINK_CONNECTING)
        send_off(link, self); /* what the filler completes must not stay on */
    else if (!self->in_step)
        send_filler(link, self);
    else if (cycle_due(link) || link->closing)
        send_exchange(link, self);
    return self->dialog.busy ? dialog_done_at(&self->dialog) : link->next_tick;
}

static usec_t advance(struct link *link)
{
    struct intelligent *self = link->driver_state;
    link->stop_program = false; /* it has none that we could reach */
    if (link->closing && link->state == LINK_CONNECTING) {
        link_close(link);
        return NEVER;
    }
    if (link->now >= units_starved_at(link, self->fed_at)) {
        if (!self->dialog.busy || self->dialog.reply.size > 0)
            send_off(link, self);
        units_lose_starved(link, self->fed_at);
        return NEVER;
    }
    if (self->dialog.busy && link->now >= dialog_done_at(&self->dialog))
        conclude(link, self);
    if (link->state == LINK_DOWN)
        return NEVER;
    usec_t next = self->dialog.busy ? dialog_done_at(&self->dialog) : speak(link, self);
    return earlier(next, units_starved_at(link, self->fed_at));
}

static const struct channel_spec channels[] = {
    UNIT_CHANNELS,
    {"AX", CHANNEL_INPUT, MODES(UNIT_RAW_MODE), .main_only = true},
    {"AY", CHANNEL_INPUT, MODES(UNIT_RAW_MODE), .main_only = true},
};

const struct driver intelligent_driver = {
    .name = "intelligent",
    .product = "Intelligent Interface",
    .silence_cure = "check the 9 V supply and that the cable is straight through; a ROBO "
                    "Interface needs compatibility mode (hold Port for 3 s) or the driver roboif",
    .baud = 9600,
    .heeds_silence = true,
    .period = MSEC(10),
    .channels = channels,
    .channel_count = COUNT_OF(channels),
    .unit_count = 2,
    .options = (const struct driver_option[]){UNIT_OPTIONS(1), {0}},
    .state_size = sizeof(struct intelligent),
    .declare = declare,
    .start = start,
    .receive = receive,
    .advance = advance,
};
