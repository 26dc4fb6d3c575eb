/* Runs of another simulator, or of a real machine: a command that prints its metrics. */
#pragma once
#include "experiments/machines/machines.h"
#include "experiments/run/run.h"

/* Appends each NAME of a {NAME} in the text. The caller frees the names. */
void find_placeholders(const char *text, struct words *names);
/* Whether it is seed, workload or config, and so no parameter. */
bool is_fixed_placeholder(const char *name);
/* What {name} stands for, to be freed; NULL if nothing. {seed} stands for itself. */
char *placeholder_value(const char *name, const char *workload, const struct variant *variant);
/* The text with its placeholders filled in; to be freed. */
char *fill_placeholders(const char *text, const char *workload, const struct variant *variant);

struct external {
    const char *folder;
    struct words command; /* with words of its own, in which only {seed} is left to fill in */
    char *read;           /* the file that holds the metrics; NULL is standard output */
    const struct words *dependencies;
    double timeout;
};

/* Its context is a struct external. */
extern const struct run_method external_method;
/* The files that its words name and that it depends on, as they are now. */
struct input_watch *external_inputs(const struct external *external);
void external_free(struct external *external);

char *fill_seed(const char *text, uint64_t seed);

/* A JSON object, lines such as "NAME VALUE", "NAME = VALUE" or "NAME: VALUE", or one bare number,
 * which is called "value". Other lines are passed over, and of two with one name the last counts.
 */
bool read_printed_metrics(const char *bytes, size_t size, struct run_record *record,
                          struct error *error);
