/* Which cells of a source are the values, and which name their groups. */
#pragma once
#include "experiments/import/dataset/dataset.h"

enum { FACTOR_LIMIT = 8, FILTER_LIMIT = 16 };

/* What may stand where a column's number is expected. */
#define NO_COLUMN SIZE_MAX
#define LABEL_FILE (SIZE_MAX - 1)
#define LABEL_FOLDER (SIZE_MAX - 2)
#define LABEL_PATH (SIZE_MAX - 3)    /* the group that the path suggests */
#define LABEL_HEADING (SIZE_MAX - 4) /* that of the value's own column */

struct filter {
    size_t column;
    const char *value;
};

struct layout {
    const char *metric;          /* points into the source or the options */
    size_t *values, value_count; /* the columns that hold values; the caller frees the list */
    size_t factors[FACTOR_LIMIT + 2], factor_count;
    struct filter filters[FILTER_LIMIT + 1]; /* the user's come first */
    size_t filter_count;
    size_t key; /* the column that may pair the rows */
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

/* `layout->values` is due to be freed even on failure. */
bool layout_find(struct results_file *source, const struct input_options *options,
                 size_t file_count, struct layout *layout, struct error *error);
