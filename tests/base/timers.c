#include "base/timers.h"
#include "base/histogram.h"
#include "base/memory.h"
#include "support/random.h"
#include "support/suite.h"

struct alarm {
    struct timer timer;
    usec_t expected; /* NEVER while it must not fire */
    usec_t *last_fired;
};

static void on_alarm(struct timer *timer)
{
    struct alarm *alarm = CONTAINER_OF(timer, struct alarm, timer);
    ck_assert(alarm->expected != NEVER && alarm->expected >= *alarm->last_fired);
    *alarm->last_fired = alarm->expected;
    alarm->expected = NEVER;
}

START_TEST(timers_fire_once_and_in_order_however_they_are_moved)
{
    struct random random = random_seeded(2);
    struct timers timers = {0};
    struct alarm alarms[200];
    usec_t last_fired = 0;
    for (size_t i = 0; i < COUNT_OF(alarms); i++)
        alarms[i] = (struct alarm){{on_alarm}, NEVER, &last_fired};
    for (usec_t now = 1; now < 5000; now++) {
        struct alarm *alarm = &alarms[random_below(&random, COUNT_OF(alarms))];
        alarm->expected = random_one_in(&random, 5) ? NEVER : now + random_below(&random, 300);
        timers_set(&timers, &alarm->timer, alarm->expected);
        timers_run(&timers, now);
        usec_t next = NEVER;
        for (size_t i = 0; i < COUNT_OF(alarms); i++)
            next = earlier(next, alarms[i].expected);
        ck_assert(next > now && timers_next(&timers) == next);
    }
    timers_finish(&timers);
}
END_TEST

START_TEST(a_percentile_is_never_low_and_at_most_an_eighth_high)
{
    struct histogram histogram = {0};
    ck_assert_int_eq(histogram_percentile(&histogram, 50), 0);
    for (usec_t duration = 1; duration <= 100000; duration++)
        histogram_add(&histogram, duration);
    for (int percent = 1; percent <= 100; percent++) {
        ck_assert_int_ge(histogram_percentile(&histogram, percent), percent * 1000);
        ck_assert_int_le(histogram_percentile(&histogram, percent), percent * 1125);
    }
}
END_TEST

START_TEST(a_full_histogram_keeps_its_proportions)
{
    struct histogram histogram = {.counts = {[5] = UINT32_MAX}, .total = UINT32_MAX, .longest = 5};
    histogram_add(&histogram, SEC(3600));
    ck_assert_int_eq(histogram_percentile(&histogram, 99), 5);
    ck_assert_int_eq(histogram_percentile(&histogram, 100), SEC(3600));
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("timers");
    TCase *tcase = suite_case(suite, "timers");
    tcase_add_test(tcase, timers_fire_once_and_in_order_however_they_are_moved);
    tcase_add_test(tcase, a_percentile_is_never_low_and_at_most_an_eighth_high);
    tcase_add_test(tcase, a_full_histogram_keeps_its_proportions);
    return suite;
}
