#include "base/allocate.h"
#include "experiments/property/property.h"
#include "tests/support/harness.h"

#include <string.h>

static double value_of(const void *run, const char *term) {
    (void)run;
    return !strcmp(term, "os.utilisation") ? 84 : 0.84;
}

START_TEST(a_percentage_takes_the_unit_of_what_stands_beside_it) {
    static const struct {
        const char *text;
        bool holds;
    } cases[] = {{"os.utilisation > 99%", false},
                 {"os.utilisation > 80%", true},
                 {"80% < os.utilisation < 90%", true},
                 {"os.utilisation + 10% > 93", true},
                 {"abs(os.utilisation - 85%) < 2%", true},
                 {"min(os.utilisation, 50%) == 50", true},
                 {"os.utilisation * 50% < 43%", true},
                 {"os.utilisation / os.utilisation > 99%", true},
                 {"ipc > 99%", false},
                 {"ipc < 85% and os.utilisation < 85%", true},
                 {"time_in(running) > 80%", true},
                 {"first(os.utilisation) > 99%", false},
                 {"gap(os.utilisation) + 0.5 > 1%", true}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct property *property = property_parse(cases[i].text, &(struct error){0});
        struct property_tally tally = {0};
        for (int run = 0; run < 2; run++) property_add_run(property, &tally, value_of, NULL);
        ck_assert_msg(tally.count && (tally.successes > 0) == cases[i].holds, "%s", cases[i].text);
        property_destroy(property);
    }
}
END_TEST

TEST_MAIN(a_percentage_takes_the_unit_of_what_stands_beside_it)
