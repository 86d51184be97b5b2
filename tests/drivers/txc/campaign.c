/* Faults by the hundred thousand, past the wraps of the TID, the command ids and the counters. */
#include "support/campaign.h"

#include "drivers/txc/fixture.h"
#include "drivers/txc/state.h"

static const struct campaign_value outputs[] = {
    {"M1", -512, 512}, {"O5", 0, 512}, {"O6", 0, 512}, {"M4", -512, 512}, {0}};
static const struct campaign_value inputs[] = {
    {"I1", 0, 9999}, {"I8", 0, 1}, {"ext1.I2", 2, 1023}, {"button_left", 0, 1}, {0}};

static bool is_asked_for(int sent, int64_t command)
{
    return sent == 0 || sent == command;
}

/* M2 belongs to the moves, and nothing is ever asked of the extension. */
static bool frame_is_asked_for(const struct rig_frame *frame, const int64_t *commands)
{
    struct x1_outputs main = {0}, extension = {0};
    txc_sent_outputs(frame, 0, &main);
    txc_sent_outputs(frame, 1, &extension);
    const int64_t asked[2][2 * TXC_MOTORS] = {
        {commands[0], -commands[0], main.distance[1] ? 512 : 0, 0, commands[1], commands[2],
         commands[3], -commands[3]},
    };
    bool all = true;
    for (int i = 0; i < 2 * TXC_MOTORS; i++)
        all &=
            is_asked_for(main.duty[i], asked[0][i]) && is_asked_for(extension.duty[i], asked[1][i]);
    return all;
}

static void start_a_job(struct rig *rig, struct random *random)
{
    if (!TAILQ_EMPTY(&rig->link->jobs) || !random_one_in(random, 40))
        return;
    uint32_t kind = random_below(random, 4);
    if (kind == 0)
        rig_begin(rig, "txc.move", "{'motors': {'M2': 512}, 'distance': 99, 'timeout_ms': 500}");
    else if (kind == 1)
        rig_begin_reset(rig, "C2");
    else if (kind == 2)
        rig_begin(rig, "txc.display", "{'text': 'Hello'}");
    else
        rig_begin(rig, "txc.i2c.read", "{'address': 104, 'register': 1}");
}

/* Each move starts C2 again, so a count beyond the distance is a jump. */
static void check_counter(struct rig *rig, unsigned faults)
{
    struct txc *txc = rig->link->driver_state;
    int64_t *count = &txc->units[0].counters[1].total;
    RIG_REQUIRE(*count <= 99 || faults & ANY_BURST, "C2 has jumped to %lld", (long long)*count);
    *count %= 100; /* so that what a burst did unseen is not blamed on the next fault */
}

START_TEST(the_driver_outlasts_the_campaign)
{
    campaign_run(&(struct campaign){
        .driver = "txc",
        .driver_options = "I1.mode=voltage,ext1.I2.mode=distance,M3.mode=outputs",
        .model = "txc",
        .model_options = "extensions=1,stale_id=65400,pulse_rate=3000,reply_lags=yes",
        .outputs = outputs,
        .inputs = inputs,
        .reach = 2 * 131,
        .frame_is_asked_for = frame_is_asked_for,
        /* A sum misses damage that cancels out. */
        .may_misread = ANY_BURST,
        .may_misdrive = ANY_BURST,
        .before_episode = start_a_job,
        .after_episode = check_counter,
    });
}
END_TEST

START_TEST(the_tid_wraps_without_becoming_zero)
{
    struct rig *rig = txc_online(NULL, NULL);
    int wraps = 0;
    for (uint16_t last = 0; rig->link->stats.cycles < 70000; rig_forget(rig)) {
        rig_run(rig, SEC(1));
        for (size_t i = 0; i < rig->frame_count; i++) {
            struct x1_frame frame;
            if (rig->frames[i].size < X1_HEADER_SIZE)
                continue;
            RIG_REQUIRE(x1_decode(rig->frames[i].bytes, rig->frames[i].size, &frame) && frame.tid,
                        "a request has TID 0");
            wraps += frame.tid < last;
            last = frame.tid;
        }
    }
    ck_assert(wraps == 1 && rig->link->stats.timeouts == 0);
    txc_end(rig);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("txc campaign");
    TCase *tcase = suite_case(suite, "campaign");
    tcase_add_test(tcase, the_driver_outlasts_the_campaign);
    tcase_add_test(tcase, the_tid_wraps_without_becoming_zero);
    return suite;
}
