/* The configuration file: every way of saving it means the same, and every doubt is refused. */
#include "daemon/config.h"

#include <stdlib.h>

#include "base/memory.h"
#include "support/random.h"
#include "support/suite.h"

/* The effective configuration, or else the error. The caller frees. */
static char *check_bytes(const char *text, size_t size)
{
    struct sections sections = {0};
    struct config config = {0};
    struct error error;
    char *out = NULL;
    size_t out_size;
    FILE *stream = must(open_memstream(&out, &out_size));
    if (sections_read_text(&sections, "f", text, size, &error) &&
        config_read(&config, &sections, &error))
        config_print(&config, stream);
    else
        fputs(error.message, stream);
    fclose(stream);
    config_finish(&config);
    sections_finish(&sections);
    return out;
}

static char *check(const char *text)
{
    return check_bytes(text, strlen(text));
}

/* Version 1 of the format, with every kind of key. Every release must read it as this. */
static const char clean[] = "[ftd]\n"
                            "autodetect = yes\n"
                            "realtime = 20\n"
                            "\n"
                            "[device crane]\n"
                            "driver = txc\n"
                            "port = bluetooth:00:13:7B:53:10:E7\n"
                            "bluetooth = yes\n"
                            "match = \"ROBO TX #2\"\n"
                            "period = 10ms\n"
                            "timeout = 1s\n"
                            "ttl = 500ms\n"
                            "M1.alias = hoist\n"
                            "M1.invert = yes\n"
                            "M1.limit = 307\n"
                            "M4.mode = outputs\n"
                            "I1.mode = distance\n"
                            "I2.threshold = 900\n"
                            "\n"
                            "[interlock top]\n"
                            "when = crane I1 < 15\n"
                            "block = crane M1 > 0\n"
                            "block = crane O7\n"
                            "estop = no\n";

#define TEN(text) text text text text text text text text text text

static const char untidy[] =
    "\xef\xbb\xbf; T\xfcr in Latin-1\r\n"
    "#" TEN(TEN("M1.limit = 1")) "\r\n"
                                 "[Interlock top]# before its device\r"
                                 "\tWHEN=Crane i1<15\r\n"
                                 "  Block = 'CRANE Hoist>0, crane o7' ; both\r\n"
                                 "  [ DEVICE \"crane\" ]  \r\n"
                                 "    hoist.LIMIT = 60 % # of 512\r\n"
                                 "    m1.Alias\t=\t\"hoist\"\r\n"
                                 "    ttl:\xc2\xa0 0.5\xc2\xa0s\r\n"
                                 "    Match = 'ROBO TX #2'#its name\r\n"
                                 "    m1.invert = True\r\n"
                                 "    i2.threshold = +900\r\n"
                                 "    M4.Mode = Outputs   # " TEN(
                                     TEN("long ")) "\r\n"
                                                   "    I1.mode = DISTANCE\r\n"
                                                   "    I3.mode = switch\r\n"
                                                   "    PORT = Bluetooth:00:13:7b:53:10:e7\r\n"
                                                   "    driver = TXC\r\n"
                                                   "[FTD]\r\n"
                                                   "realtime=20\r\n"
                                                   "AutoDetect = ON";

START_TEST(what_check_prints_reads_back_as_itself)
{
    char *out = check(clean);
    ck_assert_str_eq(out, clean);
    free(out);
}
END_TEST

START_TEST(a_file_as_people_save_it_means_the_same)
{
    char *out = check(untidy);
    ck_assert_str_eq(out, clean);
    free(out);
}
END_TEST

#define A "[device a]\ndriver = txc\nport = /a\n"
#define LOCK A "[interlock i]\n"

static const char *const faults[][2] = {
    {"ttl = 1s\n", "f:1: this key needs a section"},
    {"[device a\n", "f:1: a section begins"},
    {"[device a] driver = txc\n", "f:1: a section begins"},
    {"[devise a]\n", "f:1: a section is [ftd]"},
    {"[device]\n", "f:1: a section is [ftd]"},
    {"[device a b]\n", "f:1: \"a b\" cannot name a device"},
    {"[device all]\n", "f:1: \"all\" cannot name"},
    {"\n[device a]\n", "f:2: this device needs a line \"driver"},
    {"[device a]\ndirver = txc\n", "f:2: there is no key \"dirver\" (did you mean driver?)"},
    {"[device a]\ndriver = txt\n", "f:2: there is no driver \"txt\""},
    {"[device a]\ndriver = txc\nport = bluetooth:1\n", "f:3: \"1\" is not a Bluetooth address"},
    {"[ftd]\nautodetect = perhaps\n", "f:2: autodetect is yes or no"},
    {"[ftd]\nrealtime = 100\n", "f:2: realtime"},
    {"[ftd]\nautodetct = no\n", "f:2: [ftd] has no key \"autodetct\" (did you mean autodetect?)"},
    {A "[DEVICE A]\n", "f:4: there is already a section"},
    {A "[device b]\ndriver = smart\nport = /a\n", "f:6: /a is already the port of a"},
    {"[device a]\ndriver = txc\nport = /dev/null\n[device b]\ndriver = txc\nport = /dev//null\n",
     "f:6: /dev//null is already"},
    {"[device a]\ndriver = txc\nport = auto\n[device b]\ndriver = txc\nport = AUTO\nmatch = b\n",
     "f:6: a and b could take each other's"},
    {A "tll = 1s\n", "f:4: a txc device has no key \"tll\" (did you mean ttl?)"},
    {A "ttl 1s\n", "f:4: \"ttl 1s\" is not KEY = VALUE"},
    {A "ttl = 500\n", "f:4: \"500\" has no unit"},
    {A "ttl = 0,5s\n", "f:4: \"0,5s\" has a comma"},
    {A "ttl = 0s\n", "f:4: ttl, unless off, is from"},
    {A "ttl =\n", "f:4: \"\" is not a duration"},
    {A "ttl = 1s\nTTL = 2s\n", "f:5: TTL is given twice"},
    {A "ttl = \"1s\n", "f:4: a quoted value needs"},
    {A "match = T\xfcr\n", "f:4: \"match = T\\xfcr\" holds"},
    {A "M1.limit = 60,5%\n", "f:4: \"60,5%\" has a comma"},
    {A "M1.limit = 0.6\n", "f:4: limit"},
    {A "M1.limit = -60%\n", "f:4: limit"},
    {A "M1.limit = 513\n", "f:4: limit"},
    {A "M1.limt = 5\n", "f:4: a channel has no setting \"limt\" (did you mean limit?)"},
    {A "M1.alias = x\nM1.limit = 5\nx.limit = 9\n", "f:6: M1.limit is given twice"},
    {A "M1.alias = m2\n", "f:4: \"m2\" already names M2"},
    {A "M5.limit = 5\n", "f:4: a, a ROBO TX Controller with these settings, has no channel"},
    {A "I1.limit = 5\n", "f:4: I1 is an input"},
    {A "O1.limit = 5\n", "f:4: O1 does not exist while M1.mode is motor"},
    {A "M1.limit = 5\nM1.mode = outputs\n", "f:4: M1 does not exist while M1.mode is outputs"},
    {A "O1.mode = outputs\n", "f:4: O1 has no mode of its own"},
    {A "M1.mode = outputs\nO1.invert = yes\n", "f:5: O1 cannot be inverted"},
    {"[device a]\ndriver = roboif\nport = /a\nextensions = 4\n", "f:4: extensions is a whole"},
    {"[device a]\ndriver = roboteq\nport = /a\nmodel = x\n", "f:4: model is one of"},
    {LOCK, "f:4: this interlock needs a line like \"when"},
    {LOCK "when = a I1 == 1\n", "f:4: this interlock needs a line like \"block"},
    {LOCK "when = b I1 == 1\n", "f:5: there is no [device b]"},
    {LOCK "when = a I9 == 1\n", "f:5: a, a ROBO TX Controller with these settings, has no channel"},
    {LOCK "when = a I1 = 1\n", "f:5: after I1 comes one of"},
    {LOCK "when = a I1 == 1 or a I2 == 1\n", "f:5: after == comes a whole number"},
    {LOCK "when = a I1 > 15\n", "f:5: I1 > 15 is never true"},
    {LOCK "when = a I1 < 15\n", "f:5: I1 < 15 is always true while I1.mode is switch"},
    {LOCK "when = a I1 == 1\nwhen = a I2 == 1\n", "f:6: when is given twice"},
    {LOCK "block = a I1\n", "f:5: I1 is an input"},
    {LOCK "block = a O1\n", "f:5: O1 does not exist"},
    {LOCK "block = a M1 M2\n", "f:5: after M1 comes one of"},
    {LOCK "block = a M1 > 0,5\n", "f:5: there is no [device 5]"},
    {LOCK "block = a M1 == 0\n", "f:5: this blocks only 0"},
    {"[device a]\ndriver = roboif\nport = /a\n[interlock i]\nwhen = a ext1.I1 == 1\n",
     "f:5: a, a ROBO Interface with these settings, has no channel"},
};

START_TEST(a_fault_is_refused_with_its_line_and_cause)
{
    char *out = check(faults[_i][0]);
    ck_assert_msg(strncmp(out, faults[_i][1], strlen(faults[_i][1])) == 0, "got: %s", out);
    free(out);
}
END_TEST

START_TEST(utf16_is_refused)
{
    static const char text[] = "\xff\xfe[\0f\0t\0d\0]\0";
    char *out = check_bytes(text, sizeof text - 1);
    ck_assert_ptr_nonnull(strstr(out, "f:1: the file holds NUL bytes, as UTF-16 does"));
    free(out);
}
END_TEST

START_TEST(a_long_value_is_read_whole)
{
    char *out = check("[device a]\ndriver = txc\nport = /" TEN(TEN("ab")) "\n");
    ck_assert_ptr_nonnull(strstr(out, "port = /" TEN(TEN("ab")) "\n"));
    free(out);
}
END_TEST

START_TEST(an_interlock_that_only_stops_blocks_all_while_it_cannot_tell)
{
    char *out = check(LOCK "when = a I1 == 1\nestop = yes\n");
    ck_assert_ptr_nonnull(strstr(out, "block = all\nestop = yes\n"));
    free(out);
}
END_TEST

START_TEST(a_damaged_file_is_refused_by_line_or_reads_back_the_same)
{
    struct random random = random_seeded(6);
    for (int round = 0; round < 2000; round++) {
        char text[sizeof clean];
        memcpy(text, clean, sizeof text);
        text[random_below(&random, sizeof text - 1)] = (char)random_between(&random, 1, 130);
        char *first = check(text);
        char *second = check(first);
        ck_assert_msg(strncmp(first, "f:", 2) == 0 || strcmp(first, second) == 0, "%s", text);
        free(first);
        free(second);
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("config");
    TCase *tcase = suite_case(suite, "config");
    tcase_add_test(tcase, what_check_prints_reads_back_as_itself);
    tcase_add_test(tcase, a_file_as_people_save_it_means_the_same);
    tcase_add_loop_test(tcase, a_fault_is_refused_with_its_line_and_cause, 0, COUNT_OF(faults));
    tcase_add_test(tcase, utf16_is_refused);
    tcase_add_test(tcase, a_long_value_is_read_whole);
    tcase_add_test(tcase, an_interlock_that_only_stops_blocks_all_while_it_cannot_tell);
    tcase_add_test(tcase, a_damaged_file_is_refused_by_line_or_reads_back_the_same);
    return suite;
}
