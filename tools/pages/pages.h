/* A page for each command, and what they share. */
#pragma once
#include "base/allocate.h"
#include "base/json.h"
#include "report/figure.h"
#include "report/page.h"

/* Reading a document. Text and arrays belong to the page. */

bool has_text(const json_t *object, const char *key, const char *text);
json_t *config_in(const json_t *document);
const char *workload_name_in(const json_t *document);
/* NAN unless it is a number. */
double figure_of(const json_t *value);
/* The finite numbers of an array. */
double *figures_of(struct page *page, const json_t *array, size_t *count);
/* From {"value", "low", "high"}. */
struct mark mark_of(const json_t *interval);
/* "1.048 [1.021, 1.074]", or the value alone. */
const char *mark_text(struct page *page, struct mark mark);
/* "mean with 95% interval (Student t)", from an interval's own label. */
const char *interval_name(struct page *page, const json_t *interval);
/* "seconds (s)". Without a unit, that of our own metric of the name is taken, if there is one. */
const char *metric_title(struct page *page, const char *metric, const char *unit);
/* "1 run", "30 runs". */
const char *counted(struct page *page, double count, const char *noun);
/* A string or number as text. */
const char *value_text(struct page *page, const json_t *value);

/* Filling charts. Each has room for so many rows, and a row's note starts as its value. */

struct row_chart forest_of(struct page *page, const char *row_title, const char *axis_title,
                           size_t room);
struct row *add_estimate(struct page *page, struct row_chart *chart, const char *label,
                         struct mark mark);
struct row_chart bars_of(struct page *page, const char *row_title, const char *axis_title,
                         size_t room);
struct row *add_bar(struct page *page, struct row_chart *chart, const char *label, double value);
/* For CURVE_FILLED_STEPS, from [{"low", "high", HEIGHT}]. A bin ends `beyond_high` after "high". */
struct curve curve_of_bins(struct page *page, const json_t *bins, const char *height_key,
                           double beyond_high);
/* The terms of an analysis of variance, each with a name, a sum of squares and a "p_value". */
void show_variance_shares(struct page *page, const char *title, const json_t *terms,
                          const char *name_key, const char *squares_key);
/* Says so if only some of `count` things were shown. */
void show_left_out(struct page *page, size_t count, size_t shown, const char *noun);

/* The methods paragraph. Each adds sentences to `text`, if the document has what it takes. */

void describe_window(struct buffer *text, const json_t *window, const char *subject);
void describe_machine(struct page *page, struct buffer *text, const json_t *config);
/* The workload, and those two. */
void describe_simulation(struct page *page, struct buffer *text, const json_t *document);
/* "; NAME has KEY = VALUE, ...", for the parameters in `config` that are otherwise in `base`. */
void describe_changes(struct page *page, struct buffer *text, const char *name, json_t *config,
                      const json_t *base);
void describe_perturbation(struct page *page, struct buffer *text, const json_t *config);
/* Ends the page with the paragraph, which it frees, the command and the parameters. */
void show_methods(struct page *page, struct buffer *text, const json_t *document);
