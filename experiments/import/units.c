#include "experiments/import/units.h"

#include "base/allocate.h"
#include "experiments/import/names.h"

#include <math.h>
#include <string.h>

struct known_unit {
    const char *names;
    bool of_time;
    double size;
};

static const struct known_unit *unit_named(const char *name) {
    static const struct known_unit units[] = {
        {"ps", true, 1e-3},
        {"ns nsec nanoseconds", true, 1},
        {"us \u00b5s \u03bcs usec microseconds", true, 1e3},
        {"ms msec milliseconds", true, 1e6},
        {"s sec secs seconds", true, 1e9},
        {"min minutes", true, 60e9},
        {"B bytes", false, 1},
        {"kB", false, 1e3},
        {"MB", false, 1e6},
        {"GB", false, 1e9},
        {"KiB", false, 0x1p10},
        {"MiB", false, 0x1p20},
        {"GiB", false, 0x1p30},
    };
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (name_is_among(name, units[i].names)) return &units[i];
    return NULL;
}

double unit_ratio(const char *from, const char *to) {
    if (strcmp(from, to) == 0) return 1;
    const struct known_unit *first = unit_named(from), *second = unit_named(to);
    return first && second && first->of_time == second->of_time ? first->size / second->size : NAN;
}

char *unit_in_heading(const char *heading) {
    const char *start = strpbrk(heading, "([");
    if (!start || start == heading) return NULL;
    char *unit = format_text("%.*s", (int)strcspn(start + 1, ")]"), start + 1);
    if (unit_named(unit)) return unit;
    free(unit);
    return NULL;
}
