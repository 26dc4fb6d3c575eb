/* What a screen found. docs/screening.md lists the fields of its JSON. */
#pragma once
#include "base/csv_writer.h"
#include "base/json_codec.h"
#include "report/report.h"

/* Of one factor in one workload. Without responses there is only a rank. */
struct factor_effect {
    const char *workload;
    double rank, effect, percent;
    double low, high, p_value; /* from repeated runs */
    enum yes_or_no above_noise, above_dummies;
    /* screen_judge adds these. */
    enum yes_or_no stands_out;
    struct mark change; /* `percent`, with the interval that decided that */
};

struct screened_factor {
    const char *name, *low, *high; /* a dummy has no levels, nor has a factor from a table */
    bool dummy;
    size_t column;
    double rank_sum;
    struct factor_effect *effects; /* by workload */
    size_t effect_count;
};

struct screened_row {
    const char *signs;
    struct number_list *values; /* by workload, each with its runs */
    size_t value_count;
    json_t *settings;
    double first_seed;
};

struct variance_term {
    const char *name;
    double sum_of_squares, degrees, percent, f, p_value;
};

struct workload_anova {
    const char *workload, *residual; /* the latter is NULL if there is none */
    struct variance_term *terms;     /* the factors, their pairs, and then the rest */
    size_t term_count;
};

struct design_facts {
    const char *kind;
    bool foldover;
    size_t configurations;
};

struct rank_change {
    const char *name;
    double before, after, change;
};

/* One design and its analysis: the screen itself, its enhancement or its follow-up. */
struct screen_stage {
    const char *name; /* of an enhancement */
    struct text_list workloads;
    struct screened_factor *factors; /* by rank sum */
    size_t factor_count;
    double confidence;
    struct design_facts *design; /* NULL for a user's table */
    struct screened_row *rows;
    size_t row_count;
    struct workload_anova *anovas;
    size_t anova_count;
    struct number_list *distances;
    size_t distance_count;
    double threshold;
    struct text_list *groups;
    size_t group_count;
    struct rank_change *changes; /* of an enhancement */
    size_t change_count;
};

struct screen_result {
    const char *metric; /* NULL unless we simulated */
    size_t runs_per_configuration;
    json_t *window, *config;
    const char *placement; /* a sentence, if we simulated */
    struct screen_stage main, *enhancement, *follow_up;
    struct text_list warnings;
    struct allocations memory;
};

json_t *screen_result_to_json(const struct screen_result *result);
void screen_result_from_json(struct screen_result *result, const json_t *document);
void screen_result_free(struct screen_result *result);

/* All undefined where a damaged result lacks it. */
const struct factor_effect *effect_in(const struct screened_factor *factor, size_t workload);

/* verdict.c: decides which effects are neither noise nor other factors' interactions. */
void screen_judge(struct screen_stage *stage);
/* In any workload. It is unknown if none could be tested. */
enum yes_or_no factor_stands_out(const struct screened_factor *factor);
/* The caller frees it. */
char *screen_sentence(const struct screen_result *result);

/* blocks.c */
void screen_blocks(struct report *report, const void *screen_result);
/* figures.c */
void draw_screen_factors(struct report *report, const struct screen_stage *stage);
void draw_screen_distances(struct report *report, const struct screen_stage *stage);
void draw_screen_changes(struct report *report, const struct screen_stage *enhancement);

/* export.c: a row for each stage, factor and workload; and a design for another simulator. */
void tabulate_screen(struct csv_writer *csv, const json_t *document, const void *screen_result);
void tabulate_design(struct csv_writer *csv, const json_t *document, const void *screen_result);
