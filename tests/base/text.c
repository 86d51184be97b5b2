#include "base/text.h"
#include "base/duration.h"
#include "base/memory.h"
#include "base/suggest.h"
#include "support/random.h"
#include "support/suite.h"

static const char *const cleaned[][2] = {
    {"K\xc3\xa4the", "K\xc3\xa4the"},    {"a\nb\x1b[2J", "a\\x0ab\\x1b[2J"},
    {"\xc2\x9b", "\\xc2\\x9b"},          {"\xc0\x80", "\\xc0\\x80"},
    {"\xed\xa0\x80", "\\xed\\xa0\\x80"}, {"\xe2\x80\xa8", "\\xe2\\x80\\xa8"},
    {"\xe2\x82", "\\xe2\\x82"},
};

START_TEST(cleaning_escapes_what_is_not_plain)
{
    char out[64];
    text_clean(out, sizeof out, cleaned[_i][0], strlen(cleaned[_i][0]));
    ck_assert_str_eq(out, cleaned[_i][1]);
    ck_assert_int_eq(text_is_plain(cleaned[_i][0]), _i == 0);
}
END_TEST

START_TEST(any_bytes_become_plain_in_any_buffer)
{
    struct random random = random_seeded(1);
    for (int round = 0; round < 5000; round++) {
        uint8_t bytes[12];
        char out[40];
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = (uint8_t)random_below(&random, 256);
        size_t size = 1 + random_below(&random, sizeof out);
        text_clean(out, size, (const char *)bytes, sizeof bytes);
        ck_assert(strlen(out) < size && text_is_plain(out));
        text_from_latin1(out, size, bytes, sizeof bytes);
        ck_assert(strlen(out) < size && text_is_plain(out));
    }
}
END_TEST

START_TEST(latin1_becomes_utf8)
{
    char out[16];
    text_from_latin1(out, sizeof out, (const uint8_t *)"T\xfcr\0x", 5);
    ck_assert_str_eq(out, "T\xc3\xbcr");
}
END_TEST

START_TEST(durations_take_any_unit)
{
    static const char *const halves[] = {"500ms", "0.5 s", ".5S", "500000us", "500 MS"};
    for (size_t i = 0; i < COUNT_OF(halves); i++) {
        struct error error;
        usec_t duration = 0;
        ck_assert(duration_parse(halves[i], &duration, &error));
        ck_assert_str_eq(duration_format(duration).text, "500ms");
    }
}
END_TEST

static const char *const bad_durations[][2] = {
    {"500", "no unit"},        {"0,5s", "comma"},  {"-1s", "not a duration"},
    {"1 m", "not a duration"}, {"0.5us", "finer"}, {"9999999999h", "not a duration"},
    {"", "not a duration"},
};

START_TEST(doubtful_durations_are_refused)
{
    struct error error;
    usec_t duration;
    ck_assert(!duration_parse(bad_durations[_i][0], &duration, &error));
    ck_assert_ptr_nonnull(strstr(error.message, bad_durations[_i][1]));
}
END_TEST

START_TEST(the_nearest_name_is_suggested)
{
    struct suggestion near = {.typed = "CRNAE"};
    struct suggestion far = {.typed = "zzz"};
    static const char *const names[] = {"base", "crane2", "crane"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        suggestion_offer(&near, names[i]);
        suggestion_offer(&far, names[i]);
    }
    ck_assert_str_eq(suggestion_hint(&near), " (did you mean crane?)");
    ck_assert_str_eq(suggestion_hint(&far), "");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("text");
    TCase *tcase = suite_case(suite, "text");
    tcase_add_loop_test(tcase, cleaning_escapes_what_is_not_plain, 0, COUNT_OF(cleaned));
    tcase_add_test(tcase, any_bytes_become_plain_in_any_buffer);
    tcase_add_test(tcase, latin1_becomes_utf8);
    tcase_add_test(tcase, durations_take_any_unit);
    tcase_add_loop_test(tcase, doubtful_durations_are_refused, 0, COUNT_OF(bad_durations));
    tcase_add_test(tcase, the_nearest_name_is_suggested);
    return suite;
}
