/* The values of all files, with what each file itself says of them. What the paths say is added
 * afterwards, since that can depend on all files. */
#pragma once
#include "experiments/import/dataset/dataset.h"

#define NO_WORKLOAD UINT32_MAX

struct imported_value {
    double value;
    struct origin origin;
    uint32_t label, workload;
};

/* A zeroed struct is empty. */
struct observations {
    struct imported_value *at; /* in the order read */
    double *terms;             /* for each, those of the dataset's `terms` */
    size_t count, room, term_room;
    /* A label is what names a group: {"path": null, "rob": "32"}, where the path is to come. */
    struct name_set label_texts, workloads;
    json_t **labels;
    size_t label_room;
    char *workload_heading;
    char *first_failure, *first_unfinished; /* the place and cause of each, or NULL */
    size_t finished_files;
    enum results_kind kind; /* of the first of them */
    bool several_runs;      /* in some file that is no log */
    bool several_workloads; /* in some file */
};

bool observations_add_file(struct observations *observations, const char *path, size_t file_count,
                           const struct input_options *options, struct dataset *dataset,
                           struct error *error);
/* Fills the dataset's bins. */
bool observations_arrange(const struct observations *observations, const struct words *paths,
                          const struct input_options *options, struct dataset *dataset,
                          struct error *error);
void observations_free(struct observations *observations);

void dataset_remark(struct dataset *dataset, const char *text);
