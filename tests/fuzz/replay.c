/* Replays the kept inputs of each fuzz target, with any compiler. */
#include <glob.h>
#include <stdio.h>
#include <unistd.h>

#include "base/memory.h"
#include "fuzz/fuzz.h"
#include "support/suite.h"

static void replay(const struct fuzz_target *target, const char *path)
{
    uint8_t bytes[16384];
    FILE *file = must(fopen(path, "re"));
    struct input input = {bytes, fread(bytes, 1, sizeof bytes, file)};
    ck_assert_msg(feof(file), "%s is too large to keep", path);
    fclose(file);
    fprintf(stderr, "%s/%s\n", target->name, path);
    target->run(&input);
}

START_TEST(a_kept_input_breaks_no_promise)
{
    const struct fuzz_target *target = &fuzz_targets[_i];
    glob_t found;
    ck_assert(chdir(FUZZ_INPUTS) == 0 && chdir(target->name) == 0);
    ck_assert_int_eq(glob("*", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        replay(target, found.gl_pathv[i]);
    globfree(&found);
}

Suite *test_suite(void)
{
    int count = 0;
    while (fuzz_targets[count].name)
        count++;
    Suite *suite = suite_create("fuzz inputs");
    tcase_add_loop_test(suite_case(suite, "replay"), a_kept_input_breaks_no_promise, 0, count);
    return suite;
}
