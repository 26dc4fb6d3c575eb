/* Which cells of a file are the values, and which say what each value belongs to.
 *
 * Each column starts with the role that its cells suggest (roles.c). The user's options then take
 * the columns that they name; the values are chosen among those that are left (layout_values.c),
 * and after them the groups and the workloads (layout_groups.c). */
#pragma once
#include "experiments/import/dataset/input.h"
#include "experiments/import/names.h"

enum { FACTOR_LIMIT = 8, FILTER_LIMIT = 16 };

/* What may stand where a column's number is expected. */
#define NO_COLUMN SIZE_MAX
#define LABEL_FILE (SIZE_MAX - 1)
#define LABEL_FOLDER (SIZE_MAX - 2)
#define LABEL_PATH (SIZE_MAX - 3)    /* the configuration that the path suggests */
#define LABEL_HEADING (SIZE_MAX - 4) /* that of the value's own column */

struct filter {
    size_t column;
    const char *value;
};

struct layout {
    const char *metric;          /* points into the file or the options */
    size_t *values, value_count; /* the columns that hold values; the caller frees the list */
    size_t factors[FACTOR_LIMIT + 2], factor_count; /* together they name a value's group */
    struct filter filters[FILTER_LIMIT + 1];        /* the user's come first */
    size_t filter_count;
    /* Each of these is a column or NO_COLUMN. */
    size_t key;      /* it may pair the rows */
    size_t workload; /* it names the row's program */
    size_t failure;  /* it says whether the row's run failed */
    size_t unit;     /* it names the unit of the row's values */
};

enum column_role { ROLE_INDEX, ROLE_LABEL, ROLE_NUMBER, ROLE_TAKEN };

/* One for each column; the caller frees them. */
enum column_role *roles_of(const struct sheet *sheet);
/* The column whose cells name each row's metric, in a long table; else NO_COLUMN. */
size_t metric_name_column(const struct sheet *sheet, const enum column_role *roles);
void list_metrics(const struct sheet *sheet, const enum column_role *roles, struct name_set *names);
/* Whether the number columns look like one metric under several conditions. */
bool looks_wide(const struct sheet *sheet, const enum column_role *roles);
/* Whether they are called run1, run2 and so on. */
bool columns_are_runs(const struct sheet *sheet, const enum column_role *roles);
/* How many different pairs of cells two columns hold. Either may be NO_COLUMN. */
size_t distinct_cells(const struct sheet *sheet, size_t column, size_t other);
/* Whether a cell under the layout's `failure` says that the run failed. */
bool tells_of_failure(const char *cell);

/* N for "levelN", which --by takes for a level of the paths; else 0. */
size_t level_named(const char *name);

/* `layout->values` is due to be freed even on failure. */
bool layout_find(struct results_file *file, const struct input_options *options, size_t file_count,
                 struct layout *layout, struct error *error);
