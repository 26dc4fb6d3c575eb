#include "experiments/import/formats/figures.h"

#include "base/allocate.h"
#include "experiments/import/sheet_parts.h"

#include <math.h>

enum { NAME_LIMIT = 400 };

__attribute__((format(printf, 2, 0))) static struct figure_sum *
sum_for(struct figures *figures, const char *format, va_list arguments) {
    char name[NAME_LIMIT];
    vsnprintf(name, sizeof name, format, arguments);
    size_t known = figures->names.names.count, index = name_set_add(&figures->names, name);
    RESERVE(figures->sums, figures->room, index + 1);
    if (index == known) figures->sums[index] = (struct figure_sum){0};
    return &figures->sums[index];
}

void figures_add(struct figures *figures, enum combining how, double value, const char *format,
                 ...) {
    va_list arguments;
    va_start(arguments, format);
    struct figure_sum *sum = sum_for(figures, format, arguments);
    va_end(arguments);
    if (sum->weight == 0)
        sum->total = value;
    else if (how == COMBINE_SUM)
        sum->total += value;
    else if (how == COMBINE_GREATEST)
        sum->total = fmax(sum->total, value);
    sum->weight = 1;
}

void figures_add_mean(struct figures *figures, double value, double weight, const char *format,
                      ...) {
    va_list arguments;
    va_start(arguments, format);
    struct figure_sum *sum = sum_for(figures, format, arguments);
    va_end(arguments);
    if (!(weight > 0) || !isfinite(value)) return;
    sum->total += value * weight;
    sum->weight += weight;
}

double figures_at(const struct figures *figures, size_t index) {
    struct figure_sum sum = figures->sums[index];
    return sum.weight > 0 && isfinite(sum.total) ? sum.total / sum.weight : NAN;
}

double figures_get(const struct figures *figures, const char *format, ...) {
    char name[NAME_LIMIT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    size_t index = name_set_find(&figures->names, name);
    return index == SIZE_MAX ? NAN : figures_at(figures, index);
}

void figures_put(const struct figures *figures, struct sheet *sheet) {
    for (size_t i = 0; i < figures->names.names.count; i++)
        sheet_put_number(sheet, figures->names.names.at[i], figures_at(figures, i));
}

void figures_clear(struct figures *figures) {
    name_set_free(&figures->names);
    free(figures->sums);
    *figures = (struct figures){0};
}
