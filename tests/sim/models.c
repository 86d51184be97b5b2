/* What must hold of every model. */
#include "sim/unit.h"
#include "support/random.h"
#include "support/suite.h"

static struct unit *create(struct world *world, const struct model *model)
{
    struct error error;
    world_init(world);
    struct unit *unit = unit_create(world, model, model->name, NULL, SEC(1), &error);
    ck_assert_msg(unit, "%s", error.message);
    return unit;
}

static void check_slot(struct unit *unit, const struct slot *slot)
{
    struct error error;
    struct slot found;
    struct slot_name name = slot_name(slot);
    ck_assert(unit_find(unit, name.text, &found, &error));
    ck_assert_msg(found.field == slot->field, "two fields are named %s", name.text);
    ck_assert_msg(slot->property->summary && *slot->property->summary, "%s", name.text);
    ck_assert(slot->property->role != PROPERTY_OUTPUT || slot->property->type != PROPERTY_TEXT);
    json_decref(slot_to_json(slot));
}

START_TEST(every_field_has_a_name_of_its_own_and_a_summary)
{
    struct world world;
    struct unit *unit = create(&world, models[_i]);
    for (struct slot slot = {0}; slot_next(unit->model->properties, unit->state, &slot);)
        check_slot(unit, &slot);
    for (struct slot slot = {0}; slot_next(unit_properties, &unit->options, &slot);)
        check_slot(unit, &slot);
    unit_destroy(unit);
}
END_TEST

START_TEST(after_random_bytes_and_a_reset_it_comes_to_rest)
{
    struct random random = random_seeded(7);
    struct world world;
    struct error error;
    struct unit *unit = create(&world, models[_i]);
    usec_t now = SEC(1);
    uint8_t bytes[64];
    for (int round = 0; round < 2000; round++, now += random_below(&random, 100000)) {
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = (uint8_t)random_below(&random, 256);
        unit_write(unit, now, bytes, random_below(&random, sizeof bytes));
    }
    now += SEC(60);
    ck_assert(unit_fault(unit, now, &(struct fault){FAULT_RESET}, &error));
    now += SEC(60);
    while (unit_read(unit, now, bytes, sizeof bytes) > 0)
        continue;
    int wakes = 0;
    for (usec_t due; (due = unit_deadline(unit)) < now + SEC(1) && wakes < 2000; wakes++)
        unit_read(unit, due, bytes, sizeof bytes);
    ck_assert_int_lt(wakes, 2000);
    unit_destroy(unit);
}
END_TEST

Suite *test_suite(void)
{
    int count = 0;
    while (models[count])
        count++;
    Suite *suite = suite_create("models");
    TCase *tests = suite_case(suite, "models");
    tcase_add_loop_test(tests, every_field_has_a_name_of_its_own_and_a_summary, 0, count);
    tcase_add_loop_test(tests, after_random_bytes_and_a_reset_it_comes_to_rest, 0, count);
    return suite;
}
