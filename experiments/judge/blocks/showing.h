/* What the files of this folder share. Each function adds nothing where there is nothing to show.
 */
#pragma once
#include "experiments/judge/blocks.h"
#include "experiments/judge/parts.h"

struct showing {
    struct report *report;
    const struct judgement *judgement;
    enum report_level level;
    const char *noun, *axis_title;
    size_t most_values; /* of any group */
    bool varies;        /* within some group */
    bool thinned;       /* the values are only some of the runs, sorted */
};

/* summary.c */
struct showing showing_of(struct report *report, const struct judgement *judgement,
                          struct judgement_view view, enum report_level level);
/* The first group whose quantile's interval has a width, since its labels tell the most. */
const struct judged_group *typical_group(const struct judgement *judgement);

/* details.c */
void put_percent(struct table *table, double percent);
void show_mean_speedups(const struct showing *showing);
void show_stand_ins(const struct showing *showing);
void show_other_intervals(const struct showing *showing);
void show_means(const struct showing *showing);
void show_diagnostics(const struct showing *showing);
void show_pair_tables(const struct showing *showing);
void show_anova(const struct showing *showing);

/* distribution.c */
struct row_chart rows_of_groups(const struct showing *showing); /* a row a group, with its values */
void show_dot_chart(const struct showing *showing);
void show_text_histograms(const struct showing *showing);
void show_distribution_charts(const struct showing *showing);

/* speedups.c */
void show_speedup_charts(const struct showing *showing);
void show_sweeps(const struct showing *showing);

/* misleading.c */
const struct judged_pair *closest_pair(const struct showing *showing);
void show_drawing_game(const struct showing *showing);
void show_wrong_order_charts(const struct showing *showing);
