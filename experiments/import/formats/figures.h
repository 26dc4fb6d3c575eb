/* The named figures of one run. A name may be given many times, as by each core. */
#pragma once
#include "experiments/import/names.h"
#include "experiments/import/sheet.h"

/* How the values that are given for one name make its figure. */
enum combining {
    COMBINE_SUM,
    COMBINE_GREATEST, /* for time: cores run side by side */
    COMBINE_FIRST,    /* for a shared counter that is printed under each core */
};

/* A zeroed struct is empty. */
struct figures {
    struct name_set names;
    struct figure_sum {
        double total, weight;
    } * sums;
    size_t room;
};

/* The name is `format`, filled in. */
__attribute__((format(printf, 4, 5))) void figures_add(struct figures *figures, enum combining how,
                                                       double value, const char *format, ...);
/* For rates and means, which do not add. A value that is undefined or has no weight is left out. */
__attribute__((format(printf, 4, 5))) void figures_add_mean(struct figures *figures, double value,
                                                            double weight, const char *format, ...);
/* NAN if there is none. */
__attribute__((format(printf, 2, 3))) double figures_get(const struct figures *figures,
                                                         const char *format, ...);
double figures_at(const struct figures *figures, size_t index);
/* Into the sheet's last row. */
void figures_put(const struct figures *figures, struct sheet *sheet);
void figures_clear(struct figures *figures);
