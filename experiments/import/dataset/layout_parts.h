/* The steps of layout_find. Each gives the columns that it uses ROLE_TAKEN. */
#pragma once
#include "experiments/import/dataset/layout.h"

struct layout_search {
    const struct results_file *file;
    struct sheet *sheet;
    const struct input_options *options;
    size_t file_count;
    enum column_role *roles;
    bool runs_across; /* a row holds the runs of one group, as run1, run2 and so on */
    struct layout *layout;
    struct error *error;
};

bool take_column(struct layout_search *search, const char *name, size_t *column);
/* Calls `take` with each name in lists such as "a,b", unless a whole one is a column's name. */
bool take_each_name(struct layout_search *search, const struct words *lists,
                    bool (*take)(struct layout_search *search, const char *name));

bool find_values(struct layout_search *search);

/* For a name in --by. */
bool take_factor(struct layout_search *search, const char *name);
bool has_grouping_column(const struct layout_search *search);
bool find_groups(struct layout_search *search);
