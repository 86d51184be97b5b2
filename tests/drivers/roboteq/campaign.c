/* The fault campaign against the Roboteq driver, with its 16 ms rule and the wrap of its counters.
 */
#include "support/campaign.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "drivers/roboteq/fixture.h"

/* A count has no fixed length, so any digit more or less is unseen. */
#define MAY_MISCOUNT                                                                               \
    (DAMAGED_REPLY(FAULT_LOSE) | DAMAGED_REPLY(FAULT_EXTRA) | DAMAGED_REPLY(FAULT_FLIP) |          \
     DAMAGED_REPLY(FAULT_DOUBLE) | DAMAGED_REPLY(FAULT_SILENCE))
/* A command that is turned to the other motor, or held up while the padding behind it is lost. */
#define MAY_CROWD (DAMAGED_REQUEST(FAULT_FLIP) | ANY_BURST)

struct watch {
    int counter; /* the channel */
    struct slot crashed, gaps[2];
    int32_t count, count_before;
    int64_t total;
    int losses;
    bool miscounted;
    usec_t commanded_at[2];
    size_t frames_seen;
    long wraps, miscounts, crowded, crashes;
};

static bool frame_is_asked_for(const struct rig_frame *frame, const int64_t *commands)
{
    const char *text = (const char *)frame->bytes;
    if (text[0] != '!')
        return strlen(text) <= strlen("^00\r") && text[0] != '%' && strcmp(text, "^FF\r") != 0;
    int output = toupper(text[1]) - 'A';
    if (output >= 2)
        return islower(text[1]) || (output == 2 && commands[2] == 1);
    long value = strtol(text + 2, NULL, 16) * (isupper(text[1]) ? 1 : -1);
    return value == 0 || value == commands[output];
}

static void check_spacing_as_sent(const struct rig *rig, struct watch *watch)
{
    for (; watch->frames_seen < rig->frame_count; watch->frames_seen++) {
        const struct rig_frame *frame = &rig->frames[watch->frames_seen];
        int motor = toupper(frame->bytes[1]) - 'A';
        if (frame->bytes[0] != '!' || motor >= 2)
            continue;
        RIG_REQUIRE(frame->time - watch->commanded_at[motor] >= MSEC(16), "sent within 16 ms");
        watch->commanded_at[motor] = frame->time;
    }
}

static void after_step(struct rig *rig)
{
    struct watch *watch = campaign_context(rig);
    check_spacing_as_sent(rig, watch);
    int64_t served = rig->link->channels[watch->counter].value;
    if (served != VALUE_UNKNOWN && (int32_t)served != 0 && (int32_t)served != watch->count &&
        (int32_t)served != watch->count_before)
        watch->miscounted = true;
    /* A damaged register address crashes the encoder module, and only a reset cures that. */
    if (slot_number(&watch->crashed)) {
        watch->crashes++;
        rig_fault(rig, (struct fault){FAULT_RESET});
    }
}

static void begin_watching(struct rig *rig, struct watch *watch)
{
    struct error error;
    watch->counter = rig_channel(rig, "C1");
    ck_assert(unit_find(rig->unit, "encoder_down", &watch->crashed, &error) &&
              unit_find(rig->unit, "M1_min_gap", &watch->gaps[0], &error) &&
              unit_find(rig->unit, "M2_min_gap", &watch->gaps[1], &error));
}

static void before_episode(struct rig *rig, struct random *random)
{
    struct watch *watch = campaign_context(rig);
    if (!watch->counter)
        begin_watching(rig, watch);
    uint32_t step = random_below(random, 1U << 30);
    watch->count_before = (int32_t)rig_sim_get(rig, "C1");
    watch->count = (int32_t)((uint32_t)watch->count_before + step);
    watch->total = rig->link->channels[watch->counter].value + step;
    watch->losses = rig->losses;
    rig_sim_set(rig, "C1", watch->count);
}

static void check_count(struct rig *rig, struct watch *watch, unsigned faults)
{
    int32_t count = (int32_t)rig_sim_get(rig, "C1");
    const struct channel *channel = &rig->link->channels[watch->counter];
    RIG_AWAIT_WITHIN(rig, SEC(2),
                     channel->value != VALUE_UNKNOWN && (int32_t)channel->value == count);
    RIG_REQUIRE(!watch->miscounted || faults & MAY_MISCOUNT, "a wrong count after faults %#x",
                faults);
    if (!watch->miscounted && rig->losses == watch->losses && count == watch->count) {
        RIG_REQUIRE(channel->value == watch->total, "the total went astray after faults %#x",
                    faults);
        watch->wraps += watch->count < watch->count_before;
    }
    watch->miscounts += watch->miscounted;
    watch->miscounted = false;
}

static void after_episode(struct rig *rig, unsigned faults)
{
    struct watch *watch = campaign_context(rig);
    check_count(rig, watch, faults);
    usec_t gap = earlier(slot_number(&watch->gaps[0]), slot_number(&watch->gaps[1]));
    RIG_REQUIRE(gap >= MSEC(16) || faults & MAY_CROWD, "received %d us apart after faults %#x",
                (int)gap, faults);
    watch->crowded += gap < MSEC(16);
    *(usec_t *)watch->gaps[0].field = *(usec_t *)watch->gaps[1].field = NEVER;
    watch->frames_seen = 0;
}

START_TEST(recovers_from_every_fault_and_keeps_its_promises)
{
    static const struct campaign_value outputs[] = {
        {"M1", -127, 127}, {"M2", -127, 127}, {"out_c", 0, 1}, {0}};
    static const struct campaign_value inputs[] = {{"amps1", 0, 100000, .step = 500},
                                                   {"amps2", 0, 100000, .step = 500},
                                                   {"temp1", -20, 75, .step = 5},
                                                   {"in_f", 0, 1},
                                                   {"estop_pin", 0, 1},
                                                   {0}};
    struct watch watch = {0};
    campaign_run(&(struct campaign){
        .driver = "roboteq",
        .model = "roboteq",
        .model_options =
            _i ? "feedback1=broken,input_mode=2,watchdog_resumes=1" : "feedback1=broken",
        .outputs = outputs,
        .inputs = inputs,
        .faults = _i ? 20000 : 100000,
        .reach = 26,
        .frame_is_asked_for = frame_is_asked_for,
        .may_misread = DAMAGED_REPLY(FAULT_FLIP) | ANY_BURST,
        .may_misdrive = DAMAGED_REQUEST(FAULT_FLIP) | ANY_BURST,
        .after_step = after_step,
        .before_episode = before_episode,
        .after_episode = after_episode,
        .context = &watch,
    });
    printf("  counter wraps followed %ld; unseen: wrong counts %ld, commands received within 16 ms "
           "%ld, crashed encoder modules %ld\n",
           watch.wraps, watch.miscounts, watch.crowded, watch.crashes);
    ck_assert_int_gt(watch.wraps, 0);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboteq campaign");
    tcase_add_loop_test(suite_case(suite, "campaign"),
                        recovers_from_every_fault_and_keeps_its_promises, 0, 2);
    return suite;
}
