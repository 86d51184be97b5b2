/* The ROBO Interface's requests and replies, and above all what a lost byte can make of them. */
#include "drivers/roboif/codec.h"

#include <stdlib.h>
#include <string.h>

#include "support/random.h"
#include "support/suite.h"

static bool spells_a_command(const struct roboif_request *request)
{
    for (size_t at = 1; at < request->size; at++) {
        uint8_t next = at + 1 < request->size ? request->bytes[at + 1] : 0;
        if ((request->bytes[at] == 0xf4 || request->bytes[at] == 0xf5) && next <= 2)
            return true;
    }
    return false;
}

/* Leans towards the speeds that make trouble. */
static struct roboif_outputs random_outputs(struct random *random)
{
    static const uint8_t awkward[] = {0, 0, 1, 2, 3, 4, 5, 5, 6, 7, 7};
    struct roboif_outputs outputs = {0};
    for (int n = 0; n < ROBOIF_TERMINALS; n++) {
        outputs.on |= !random_one_in(random, 4) << n;
        outputs.speeds[n] = outputs.on >> n & 1 ? awkward[random_below(random, sizeof awkward)] : 0;
        if (n % 2 && random_one_in(random, 4)) {
            outputs.on = (outputs.on & ~(3 << (n - 1))) | 1 << (n - random_below(random, 2));
            outputs.motors |= 3 << (n - 1);
            outputs.speeds[n - 1] = outputs.speeds[n];
        }
    }
    return outputs;
}

/* How many terminals that are on have lost a step, or -1 after any other change that shows. */
static int steps_lost(const struct roboif_outputs *asked, const struct roboif_outputs *sent)
{
    int lost = 0;
    for (int n = 0; n < ROBOIF_TERMINALS; n++) {
        if (!(asked->on >> n & 1) || sent->speeds[n] == asked->speeds[n])
            continue;
        if (asked->motors >> n & 1 || sent->speeds[n] != asked->speeds[n] - 1)
            return -1;
        lost++;
    }
    return sent->on == asked->on ? lost : -1;
}

START_TEST(no_exchange_spells_start_or_delete_and_motors_keep_their_speed)
{
    struct random random = random_seeded(5);
    int defused = 0, slowed = 0;
    for (int round = 0; round < 500000; round++) {
        struct roboif_outputs asked[ROBOIF_UNITS] = {{0}}, sent[ROBOIF_UNITS];
        for (int unit = random_between(&random, 0, _i == ROBOIF_FULL ? 3 : 0); unit >= 0; unit--)
            asked[unit] = random_outputs(&random);
        memcpy(sent, asked, sizeof sent);
        bool exact = roboif_defuse(_i, sent);
        struct roboif_request before = roboif_exchange_request(_i, asked);
        struct roboif_request after = roboif_exchange_request(_i, sent);
        bool sound = !spells_a_command(&after), changed = memcmp(asked, sent, sizeof sent) != 0;
        int lost = 0;
        for (int unit = 0; unit < ROBOIF_UNITS; unit++) {
            sound &= steps_lost(&asked[unit], &sent[unit]) >= 0;
            lost += steps_lost(&asked[unit], &sent[unit]);
        }
        if (!sound || exact != (lost == 0) || changed != spells_a_command(&before))
            ck_abort_msg("round %d", round);
        defused += changed;
        slowed += !exact;
    }
    ck_assert_int_gt(slowed, 100);
    ck_assert_int_gt(defused, slowed);
}

START_TEST(no_threshold_spells_start_or_delete)
{
    for (int threshold = 0; threshold <= ROBOIF_RAW_MAX; threshold++) {
        struct roboif_sensors sensors = {1, {20, 20}, {threshold, threshold}, {3, 3}};
        struct roboif_request request = roboif_sensors_request(&sensors);
        ck_assert(!spells_a_command(&request));
        ck_assert_int_le(abs(request.bytes[5] + 256 * request.bytes[6] - threshold), 1);
    }
}

START_TEST(the_shorter_exchanges_have_their_own_layouts)
{
    static const uint8_t reply[] = {0x81, 1, 2, 3, 4, 0x1b, 0x55, 6, 7, 8, 0xe4, 0x8b, 0xff};
    struct roboif_inputs whole = roboif_read_inputs(ROBOIF_MAIN, reply);
    ck_assert(whole.switches[0] == 0x81 && whole.switches[1] == 0);
    ck_assert(whole.ax[0] == 0x301 && whole.ay == 0x202 && whole.a1 == 0x103 && whole.a2 == 4);
    ck_assert(whole.az == 0x55 && whole.d1 == 0x106 && whole.d2 == 0x207 && whole.supply == 0x308);
    ck_assert(whole.key == 11 && !whole.second_code && whole.d2_near && !whole.unusual);
    struct roboif_inputs brief = roboif_read_inputs(ROBOIF_SHORT, reply);
    ck_assert(brief.ay == 0x202 && brief.supply == 0);
    ck_assert(brief.key == 5 && brief.second_code && brief.d1_near && !brief.d2_near);
}

START_TEST(the_unique_serial_number_is_preferred)
{
    struct roboif_reply reply = {{0xfd, 1, 0, 0, 0, 1, 0, 0, 0, 0x9a, 0x78, 0x56, 0xf4, 1}, 14};
    ck_assert_str_eq(roboif_read_serial(&reply).text, "F456789A");
}

START_TEST(senseless_replies_are_refused)
{
    struct roboif_range ranges[ROBOIF_RANGES];
    struct legacy_inputs inputs;
    int slot;
    ck_assert(!roboif_read_run_state(&(struct roboif_reply){{0xfc, 2, 0}, 3}, &slot));
    ck_assert(!roboif_read_run_state(&(struct roboif_reply){{0xfe, 0, 0}, 3}, &slot));
    ck_assert(!roboif_read_memory(&(struct roboif_reply){{[0] = 1}, 30}, ranges));
    ck_assert(!roboif_read_memory(&(struct roboif_reply){{[29] = 0x10}, 30}, ranges));
    ck_assert(!legacy_read_inputs((struct legacy_exchange){1, LEGACY_AX},
                                  (const uint8_t[]){0, 4, 0}, &inputs));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("roboif codec");
    TCase *tests = suite_case(suite, "codec");
    tcase_add_loop_test(tests, no_exchange_spells_start_or_delete_and_motors_keep_their_speed,
                        ROBOIF_FULL, ROBOIF_SHORT + 1);
    tcase_add_test(tests, no_threshold_spells_start_or_delete);
    tcase_add_test(tests, the_shorter_exchanges_have_their_own_layouts);
    tcase_add_test(tests, the_unique_serial_number_is_preferred);
    tcase_add_test(tests, senseless_replies_are_refused);
    return suite;
}
