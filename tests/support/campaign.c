#include "support/campaign.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

/* Here 32 bits of milliseconds wrap, and so do 32 bits of microseconds. */
#define CLOCK_WRAP MSEC(INT64_C(1) << 32)
#define RECOVERY_LIMIT SEC(2)
/* How much longer than a reading's life the model may take to show a new input. */
#define INPUT_LAG MSEC(100)

enum { DEFAULT_FAULTS = 100000, MOST_VALUES = 32, LONGEST_BURST = 6, EXCHANGES_TO_RECOVER = 2 };

static const struct kind {
    const char *name;
    enum fault_kind kind;
    enum fault_direction direction;
} kinds[] = {
    {"lost in a reply", FAULT_LOSE, TO_HOST},
    {"lost in a request", FAULT_LOSE, TO_CONTROLLER},
    {"extra in a reply", FAULT_EXTRA, TO_HOST},
    {"extra in a request", FAULT_EXTRA, TO_CONTROLLER},
    {"changed in a reply", FAULT_FLIP, TO_HOST},
    {"changed in a request", FAULT_FLIP, TO_CONTROLLER},
    {"doubled in a reply", FAULT_DOUBLE, TO_HOST},
    {"doubled in a request", FAULT_DOUBLE, TO_CONTROLLER},
    {"late in a reply", FAULT_LATE, TO_HOST},
    {"late in a request", FAULT_LATE, TO_CONTROLLER},
    {"silence", FAULT_SILENCE, BOTH_WAYS},
    {"reset", FAULT_RESET, BOTH_WAYS},
};

enum { BURST = COUNT_OF(kinds) };

struct tracked {
    const struct campaign_value *spec;
    int index;
    struct slot slot;
    int64_t now, before; /* as the other end should see it */
    usec_t changed_at;
};

struct run {
    const struct campaign *campaign;
    struct rig *rig;
    struct random random;
    struct tracked outputs[MOST_VALUES], inputs[MOST_VALUES];
    int output_count, input_count;
    int64_t commands[MOST_VALUES];
    size_t frames_checked;
    uint64_t changes_checked;
    long injected, episodes;
    usec_t slowest_recovery;
    struct {
        long episodes, misread, misdriven;
    } tally[BURST + 1];

    /* The episode. */
    int row;
    unsigned faults;
    bool misread, misdriven;
};

static const char *property_of(const struct campaign_value *spec)
{
    return spec->property ? spec->property : spec->channel;
}

static int64_t converted(const struct campaign_value *spec, int64_t value)
{
    return spec->convert ? spec->convert(value) : value;
}

static const char *row_name(int row)
{
    return row == BURST ? "bursts" : kinds[row].name;
}

#define REQUIRE(run, condition, format, ...)                                                       \
    RIG_REQUIRE(condition, "episode %ld (%s, faults %#x): " format, (run)->episodes,               \
                row_name((run)->row), (run)->faults, __VA_ARGS__)

static int track(struct run *run, const struct campaign_value *specs, struct tracked *list)
{
    struct error error;
    int count = 0;
    for (; specs[count].channel; count++) {
        RIG_REQUIRE(count < MOST_VALUES, "too many channels");
        list[count] = (struct tracked){&specs[count], rig_channel(run->rig, specs[count].channel)};
        RIG_REQUIRE(
            unit_find(run->rig->unit, property_of(&specs[count]), &list[count].slot, &error), "%s",
            error.message);
        list[count].now = list[count].before = converted(&specs[count], 0);
    }
    return count;
}

static void check_frames(struct run *run)
{
    for (; run->frames_checked < run->rig->frame_count; run->frames_checked++) {
        const struct rig_frame *frame = &run->rig->frames[run->frames_checked];
        REQUIRE(run, run->campaign->frame_is_asked_for(frame, run->commands),
                "\"%s\" holds a value that nobody asked for", frame->note);
    }
}

static void check_readings(struct run *run)
{
    const struct link *link = run->rig->link;
    for (const struct tracked *input = run->inputs; input < run->inputs + run->input_count;
         input++) {
        int64_t value = link->channels[input->index].value;
        bool recent = link->now < input->changed_at + link->reading_life + INPUT_LAG;
        if (value == VALUE_UNKNOWN || value == input->now || (value == input->before && recent))
            continue;
        run->misread = true;
        REQUIRE(run, run->faults & run->campaign->may_misread, "%s reads %" PRId64 ", not %" PRId64,
                input->spec->channel, value, input->now);
    }
}

static void check_change(struct run *run, const struct record *change)
{
    for (const struct tracked *output = run->outputs; output < run->outputs + run->output_count;
         output++) {
        if (change->output->field != output->slot.field || change->value == output->now ||
            change->value == output->before || change->value == converted(output->spec, 0))
            continue;
        run->misdriven = true;
        REQUIRE(run, run->faults & run->campaign->may_misdrive,
                "%s was driven to %" PRId64 ", not %" PRId64, output->spec->channel, change->value,
                output->now);
    }
}

static void check_outputs(struct run *run)
{
    const struct unit *unit = run->rig->unit;
    for (size_t place = unit->changes.count; place-- > 0;) {
        const struct record *change = history_at(&unit->changes, place);
        if (change->seq <= run->changes_checked)
            break;
        check_change(run, change);
    }
    run->changes_checked = unit->seq;
}

static void after_step(struct rig *rig)
{
    struct run *run = rig->context;
    check_frames(run);
    check_readings(run);
    for (int i = 0; rig->link->state != LINK_ONLINE && i < run->output_count; i++)
        run->commands[i] = 0;
    if (run->campaign->after_step)
        run->campaign->after_step(rig);
}

static int64_t draw(struct run *run, const struct campaign_value *spec)
{
    int step = spec->step ? spec->step : 1;
    return spec->low + step * random_between(&run->random, 0, (spec->high - spec->low) / step);
}

static void change_input(struct run *run, struct tracked *input)
{
    int64_t value = draw(run, input->spec);
    rig_sim_set(run->rig, property_of(input->spec), value);
    input->now = converted(input->spec, value);
    input->changed_at = rig_now(run->rig);
}

static void stir(struct run *run)
{
    if (random_one_in(&run->random, 2))
        change_input(run, &run->inputs[random_between(&run->random, 0, run->input_count - 1)]);
    for (int i = 0; run->rig->link->state == LINK_ONLINE && i < run->output_count; i++) {
        struct tracked *output = &run->outputs[i];
        if (!random_one_in(&run->random, 3))
            continue;
        run->commands[i] = random_one_in(&run->random, 4) ? 0 : draw(run, output->spec);
        output->now = converted(output->spec, run->commands[i]);
        link_command(run->rig->link, output->index, run->commands[i]);
        rig_touch(run->rig);
    }
}

/* Returns how long it lasts once it has struck. */
static usec_t inject(struct run *run, const struct kind *kind)
{
    struct fault fault = {kind->kind, kind->direction,
                          random_below(&run->random, (uint32_t)run->campaign->reach)};
    fault.value = (uint8_t)random_between(&run->random, kind->kind == FAULT_FLIP, UINT8_MAX);
    if (kind->kind == FAULT_LATE || kind->kind == FAULT_SILENCE)
        fault.duration = random_between(&run->random, 1, 1000 << random_below(&run->random, 10));
    if (kind->kind == FAULT_SILENCE)
        fault.direction = (enum fault_direction)random_between(&run->random, TO_HOST, BOTH_WAYS);
    rig_fault(run->rig, fault);
    run->faults |=
        kind->direction == TO_CONTROLLER ? DAMAGED_REQUEST(kind->kind) : DAMAGED_REPLY(kind->kind);
    run->injected++;
    return fault.duration;
}

static void run_briefly(struct run *run)
{
    rig_run(run->rig, random_below(&run->random, (uint32_t)run->rig->link->settings.period));
}

/* Returns when the last of them has ended. */
static usec_t strike(struct run *run, int count)
{
    struct rig *rig = run->rig;
    usec_t lasts = 0;
    for (int i = 0; i < count; i++) {
        int kind = (int)random_below(&run->random, COUNT_OF(kinds));
        run->row = count > 1 ? BURST : kind;
        lasts += inject(run, &kinds[kind]);
        if (i + 1 < count)
            run_briefly(run);
    }
    usec_t limit = rig_now(rig) + RECOVERY_LIMIT;
    while (rig->unit->to_host.fault_count + rig->unit->to_controller.fault_count > 0) {
        if (!rig_step(rig, limit))
            rig_fault(rig, (struct fault){FAULT_CLEAR});
    }
    return rig_now(rig) + lasts;
}

/* NULL if all is well, else what is not. */
static const char *still_wrong(struct run *run)
{
    const struct link *link = run->rig->link;
    if (link->state != LINK_ONLINE)
        return "the state";
    for (int i = 0; i < run->input_count; i++) {
        if (link->channels[run->inputs[i].index].value != run->inputs[i].now)
            return run->inputs[i].spec->channel;
    }
    for (int i = 0; i < run->output_count; i++) {
        const struct tracked *output = &run->outputs[i];
        if (!link_output_confirmed(link, output->index) ||
            slot_number(&output->slot) != converted(output->spec, run->commands[i]))
            return output->spec->channel;
    }
    return NULL;
}

/* Exchanges must succeed after the fault, or its harm might be yet to show. */
static void recover(struct run *run, usec_t ended_at)
{
    const struct link *link = run->rig->link;
    usec_t counted = ended_at;
    for (int good = 0; good < EXCHANGES_TO_RECOVER || link->failures || still_wrong(run);) {
        REQUIRE(run, rig_step(run->rig, ended_at + RECOVERY_LIMIT),
                "no recovery in 2 s of %s (last loss: %s)",
                still_wrong(run) ? still_wrong(run) : "the cycle", run->rig->last_loss);
        good += link->asked_at > counted;
        counted = later(counted, link->asked_at);
    }
    run->slowest_recovery = later(run->slowest_recovery, rig_now(run->rig) - ended_at);
}

static void close_episode(struct run *run)
{
    check_outputs(run);
    if (run->campaign->after_episode)
        run->campaign->after_episode(run->rig, run->faults);
    run->tally[run->row].episodes++;
    run->tally[run->row].misread += run->misread;
    run->tally[run->row].misdriven += run->misdriven;
    run->misread = run->misdriven = false;
    for (int i = 0; i < run->output_count; i++) {
        struct tracked *output = &run->outputs[i];
        output->before = output->now = converted(output->spec, run->commands[i]);
    }
    for (int i = 0; i < run->input_count; i++)
        run->inputs[i].before = run->inputs[i].now;
    rig_forget(run->rig);
    run->frames_checked = 0;
}

static void play_episode(struct run *run)
{
    bool burst = random_one_in(&run->random, 2);
    bool stir_after = random_one_in(&run->random, 2); /* so that commands meet a retry */
    run->episodes++;
    if (run->campaign->before_episode)
        run->campaign->before_episode(run->rig, &run->random);
    if (!stir_after)
        stir(run);
    run_briefly(run);
    run->faults = burst ? ANY_BURST : 0;
    usec_t ended_at = strike(run, burst ? random_between(&run->random, 2, LONGEST_BURST) : 1);
    if (stir_after) {
        run_briefly(run);
        stir(run);
    }
    recover(run, ended_at);
    close_episode(run);
}

static struct rig *create_rig_near_wrap(const struct campaign *campaign)
{
    struct rig *clock = rig_create(campaign->driver, campaign->driver_options, campaign->model,
                                   campaign->model_options);
    clock->world->now = CLOCK_WRAP - SEC(30);
    struct rig *rig = rig_create_beside(clock, campaign->driver, campaign->driver_options,
                                        campaign->model, campaign->model_options);
    rig_destroy(clock);
    return rig;
}

static void report(const struct run *run)
{
    printf("%s: %ld faults in %" PRId64 " s, %d lost links, slowest recovery %" PRId64 " ms\n",
           run->campaign->driver, run->injected, (rig_now(run->rig) - CLOCK_WRAP) / SEC(1),
           run->rig->losses, run->slowest_recovery / MSEC(1));
    printf("  %-22s %8s %15s %14s\n", "unseen damage", "episodes", "wrong readings",
           "wrong outputs");
    for (int row = 0; row <= BURST; row++)
        printf("  %-22s %8ld %15ld %14ld\n", row_name(row), run->tally[row].episodes,
               run->tally[row].misread, run->tally[row].misdriven);
    fflush(stdout);
}

void *campaign_context(const struct rig *rig)
{
    const struct run *run = rig->context;
    return run->campaign->context;
}

void campaign_run(const struct campaign *campaign)
{
    const char *override = getenv("FTD_FAULTS");
    long faults = override           ? strtol(override, NULL, 10)
                  : campaign->faults ? campaign->faults
                                     : DEFAULT_FAULTS;
    struct run run = {campaign, create_rig_near_wrap(campaign), random_seeded(1)};
    run.output_count = track(&run, campaign->outputs, run.outputs);
    run.input_count = track(&run, campaign->inputs, run.inputs);
    for (struct tracked *input = run.inputs; input < run.inputs + run.input_count; input++) {
        change_input(&run, input);
        input->before = input->now;
    }
    rig_await_online(run.rig);
    recover(&run, rig_now(run.rig));
    run.changes_checked = run.rig->unit->seq;
    run.rig->context = &run;
    run.rig->after_step = after_step;
    while (run.injected < faults)
        play_episode(&run);
    report(&run);
    rig_destroy(run.rig);
}
