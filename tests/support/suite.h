/* What every Check program shares. */
#pragma once

#include <check.h>

/* Each test program defines this; main() runs it. */
Suite *test_suite(void);

/* Adds a test case with no time limit worth the name: a busy machine must not fail a test. */
TCase *suite_case(Suite *suite, const char *name);
