/* The queries that bring readings, and how each reading is served. */
#include "base/memory.h"
#include "drivers/roboteq/state.h"

/* Each brings `count` channels in a row. */
static const struct {
    enum rq_channel first;
    int count;
    char letter; /* of a plain query */
} polls[RQ_POLLS] = {
    {RQ_SUPPLY, 2, 'e'}, {RQ_ANALOG1, 2, 'p'}, {RQ_ANALOG3, 2, 'r'}, {RQ_AMPS1, 2, 'a'},
    {RQ_TEMP1, 2, 'm'},  {RQ_POWER1, 2, 'v'},  {RQ_IN_E, 3, 'i'},    {RQ_C1, 1},
    {RQ_C2, 1},          {RQ_SPEED1, 2, 'z'},  {RQ_FAULTS, 1},
};

struct rq_instruction rq_poll_instruction(int poll)
{
    if (polls[poll].letter)
        return rq_query(polls[poll].letter);
    if (polls[poll].first != RQ_FAULTS)
        return rq_counter_query((int)polls[poll].first - RQ_C1);
    struct rq_instruction instruction = rq_read(RQ_PARAMETERS, RQ_AT_FAULTS);
    instruction.note = "query";
    return instruction;
}

bool rq_poll_brings(const struct link *link, int poll, const struct channel_set *set)
{
    for (int i = 0; i < polls[poll].count; i++) {
        int index = (int)polls[poll].first + i;
        if (channels_have(set, index) && channels_have(&link->present, index))
            return true;
    }
    return false;
}

static int64_t speed_reading(const struct link *link, int encoder, int byte, bool converted)
{
    int time_base = rq_state(link)->lasting.facts[RQ_TIME_BASE1 + encoder];
    if (!converted)
        return rq_signed(byte);
    return time_base == RQ_ABSENT ? VALUE_UNKNOWN : rq_counts_per_second(byte, time_base);
}

static int64_t reading(const struct link *link, int index, int value)
{
    const struct roboteq *rq = rq_state(link);
    bool converted = channel_mode(&link->channels[index])->unit != NULL;
    switch (index) {
    case RQ_SUPPLY:
        return converted ? rq_supply_millivolts(value) : value;
    case RQ_INTERNAL:
        return converted ? rq_internal_millivolts(value) : value;
    case RQ_ANALOG1 ... RQ_ANALOG4:
        return converted ? rq_analog_millivolts(value) : rq_signed(value);
    case RQ_AMPS1 ... RQ_AMPS2:
        return converted ? rq_milliamps(rq->model, value) : value;
    case RQ_TEMP1 ... RQ_TEMP2:
        return converted ? rq_celsius(value) : value;
    case RQ_POWER1 ... RQ_POWER2:
        return value <= RQ_FULL_SCALE ? value : VALUE_UNKNOWN;
    case RQ_C1 ... RQ_C2:
        return rq->counters[index - RQ_C1].total;
    case RQ_SPEED1 ... RQ_SPEED2:
        return speed_reading(link, index - RQ_SPEED1, value, converted);
    default:
        return value;
    }
}

/* A motor that holds by its analog input stands where that input says. */
static void publish_standing(struct link *link, int motor, int byte)
{
    int mode = rq_motor(link, motor)->mode;
    int position = rq_signed(byte);
    if ((mode & (RQ_MODE_POSITION | RQ_MODE_ENCODER)) == RQ_MODE_POSITION)
        link_publish(link, motor, position < -RQ_FULL_SCALE ? -RQ_FULL_SCALE : position);
}

static void publish(struct link *link, int poll)
{
    const struct rq_poll *last = &rq_state(link)->polls[poll];
    for (int i = 0; last->read && i < polls[poll].count; i++) {
        int index = (int)polls[poll].first + i;
        link_publish_dated(link, index, reading(link, index, last->values[i]), last->asked_at);
        if (polls[poll].first == RQ_ANALOG1)
            publish_standing(link, i, last->values[i]);
    }
}

void rq_publish_inputs(struct link *link)
{
    link_settle(link, link->settings_serial);
    for (int poll = 0; poll < RQ_POLLS; poll++)
        publish(link, poll);
}

/* Differences modulo 2^32 carry the total past the controller's wrap. */
static void follow_counter(struct rq_counter *counter, int32_t count, bool continues)
{
    int32_t change = (int32_t)((uint32_t)count - (uint32_t)counter->raw);
    counter->total = continues ? counter->total + change : count;
    counter->raw = count;
}

static void report_faults(struct link *link, int faults, bool first)
{
    char names[RQ_FAULT_NAMES_SIZE];
    rq_fault_names(names, sizeof names, faults);
    link_set_info(link, 0, "faults", "%s", names);
    const struct field fields[] = {{"faults", .number = faults}, {"names", names}};
    if (faults || !first)
        link_emit(link, "roboteq.faults", fields, COUNT_OF(fields));
}

static void take_values(struct link *link, int poll, const int32_t *values)
{
    struct roboteq *rq = rq_state(link);
    struct rq_poll *last = &rq->polls[poll];
    int first = (int)polls[poll].first;
    if (first == RQ_C1 || first == RQ_C2) {
        struct rq_counter *counter = &rq->counters[first - RQ_C1];
        follow_counter(counter, values[0], counter->continues);
        counter->continues = true;
    }
    if (first == RQ_FAULTS && (!last->read || last->values[0] != values[0]))
        report_faults(link, values[0], !last->read);
    for (int i = 0; i < polls[poll].count; i++)
        last->values[i] = values[i];
    last->asked_at = link->asked_at;
    last->read = true;
    publish(link, poll);
}

static void take_reply(struct link *link, enum rq_outcome outcome, int poll)
{
    if (outcome == RQ_ANSWERED)
        take_values(link, poll, rq_state(link)->wire.reply.values);
    else if (outcome == RQ_REJECTED)
        rq_take_refusal(link);
}

void rq_poll(struct link *link, int poll)
{
    rq_ask(link, rq_poll_instruction(poll), take_reply, poll);
}

void rq_set_counter(struct link *link, int encoder, int32_t count)
{
    rq_state(link)->counters[encoder].continues = false;
    for (int poll = 0; poll < RQ_POLLS; poll++) {
        if ((int)polls[poll].first == RQ_C1 + encoder)
            take_values(link, poll, (const int32_t[RQ_MAX_VALUES]){count});
    }
}
