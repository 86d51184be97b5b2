/* The fault campaigns of the ROBO Interface and the Intelligent Interface. */
#include "support/campaign.h"

#include <string.h>

#include "base/bytes.h"
#include "support/suite.h"

/* With no checksum and no framing, a changed reply looks good, and a request is taken as it comes.
 */
#define MISREAD (DAMAGED_REPLY(FAULT_FLIP) | DAMAGED_REQUEST(FAULT_FLIP) | ANY_BURST)
#define MISDRIVEN                                                                                  \
    (DAMAGED_REQUEST(FAULT_LOSE) | DAMAGED_REQUEST(FAULT_EXTRA) | DAMAGED_REQUEST(FAULT_FLIP) |    \
     DAMAGED_REQUEST(FAULT_DOUBLE))

static int level(const uint8_t *unit, int terminal)
{
    return unit[0] >> terminal & 1 ? 1 + (int)(get_le32(unit) >> (8 + 3 * terminal) & 7) : 0;
}

static bool is_off_or(int64_t sent, int64_t command)
{
    return sent == 0 || sent == command;
}

static bool roboif_frame_is_asked_for(const struct rig_frame *frame, const int64_t *commands)
{
    static const uint8_t zeros[11];
    if (frame->bytes[0] != 0xf2)
        return strcmp(frame->note, "exchange") != 0;
    const uint8_t *unit = frame->bytes + 1, *extension = unit + 4;
    bool asked = extension[0] <= 2 && memcmp(extension + 2, zeros, 10) == 0;
    for (int motor = 0; motor < 3; motor++)
        asked &= is_off_or(level(unit, 2 * motor) - level(unit, 2 * motor + 1), commands[motor]);
    return asked && is_off_or(level(unit, 6), commands[3]) &&
           is_off_or(level(unit, 7), commands[4]) &&
           is_off_or(level(extension, 0) - level(extension, 1), commands[5]);
}

/* O8 at 8 is not always sent exactly, which has a test of its own. */
static const struct campaign_value roboif_outputs[] = {
    {"M1", -8, 8}, {"M2", -8, 8},      {"M3", -8, 8}, {"O7", 0, 8},
    {"O8", 0, 7},  {"ext1.M1", -8, 8}, {0},
};

/* Only a byte that the line itself makes up can spell a command. */
static void keep_programs(struct rig *rig, unsigned faults)
{
    bool harmed = !*rig_sim_text(rig, "flash1") || !*rig_sim_text(rig, "flash2");
    RIG_REQUIRE(!harmed || faults & (DAMAGED_REQUEST(FAULT_FLIP) | DAMAGED_REQUEST(FAULT_EXTRA)),
                "a program was deleted after faults %#x", faults);
    if (harmed)
        rig_sim_configure(rig, "flash1=a,flash2=b");
}

/* A program that noise has started is the owner's to stop. */
static void stop_strays(struct rig *rig)
{
    if (rig->link->program_running && !rig->link->stop_program) {
        rig->link->stop_program = true;
        rig_touch(rig);
    }
}

static void ask_for_names(struct rig *rig, struct random *random)
{
    if (random_one_in(random, 200))
        rig_begin(rig, "roboif.program.list", "{}");
}

START_TEST(the_robo_interface_outlasts_faults)
{
    campaign_run(&(struct campaign){
        "roboif",
        "extensions=1,M4.mode=outputs",
        "roboif",
        "extensions=1,flash1=a,flash2=b,delete_time=1ms",
        roboif_outputs,
        (const struct campaign_value[]){{"I1", 0, 1},
                                        {"ext1.I8", 0, 1},
                                        {"AX", 0, 1023},
                                        {"A1", 0, 10230, .step = 10},
                                        {"D2", 0, 1023},
                                        {"ir_key", 0, 11},
                                        {"ext1.AX", 0, 1023},
                                        {0}},
        .reach = 40,
        .frame_is_asked_for = roboif_frame_is_asked_for,
        .may_misread = MISREAD,
        .may_misdrive = MISDRIVEN,
        .after_step = stop_strays,
        .before_episode = ask_for_names,
        .after_episode = keep_programs,
    });
}

static bool legacy_frame_is_asked_for(const struct rig_frame *frame, const int64_t *commands)
{
    static const int shifts[] = {0, 6, 8};
    unsigned on = frame->size == 3 ? get_le16(frame->bytes + 1) : get_le16(frame->bytes);
    for (int i = 0; i < 3; i++)
        on &= ~((commands[i] > 0 ? 1U : commands[i] < 0 ? 2U : 0) << shifts[i]);
    return on == 0;
}

START_TEST(the_intelligent_interface_outlasts_faults)
{
    campaign_run(&(struct campaign){
        "intelligent",
        "extensions=1",
        "intelligent",
        "extensions=1",
        (const struct campaign_value[]){
            {"M1", -8, 8, .step = 8}, {"M4", -8, 8, .step = 8}, {"ext1.M1", -8, 8, .step = 8}, {0}},
        (const struct campaign_value[]){
            {"I1", 0, 1}, {"ext1.I8", 0, 1}, {"AX", 0, 1023}, {"AY", 0, 1023}, {0}},
        .reach = 8,
        .frame_is_asked_for = legacy_frame_is_asked_for,
        /* An extra byte can be the code that reads the other analog input. */
        .may_misread = MISREAD | DAMAGED_REQUEST(FAULT_EXTRA),
        .may_misdrive = MISDRIVEN,
    });
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboif campaign");
    TCase *tests = suite_case(suite, "faults");
    tcase_add_test(tests, the_robo_interface_outlasts_faults);
    tcase_add_test(tests, the_intelligent_interface_outlasts_faults);
    return suite;
}
