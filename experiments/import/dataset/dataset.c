#include "base/allocate.h"
#include "experiments/import/dataset/observations.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { REMARK_LIMIT = 40, PLACES_SHOWN = 10, NAMES_COMPARED = 40 };

static const char *cause_in(const char *remark) {
    const char *colon = strstr(remark, ": ");
    return colon ? colon : remark;
}

/* What a reader says of each of many logs is said of the first only. */
void dataset_remark(struct dataset *dataset, const char *text) {
    struct words *remarks = &dataset->remarks;
    size_t same = 0;
    for (size_t i = 0; i < remarks->count; i++)
        same += strcmp(cause_in(remarks->at[i]), cause_in(text)) == 0;
    if (remarks->count > REMARK_LIMIT || same > 2) return;
    words_add(remarks, remarks->count == REMARK_LIMIT ? copy_text("further remarks are not shown")
                       : same == 2                    ? format_text("and so on%s", cause_in(text))
                                                      : copy_text(text));
}

void dataset_warn(struct dataset *dataset, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    words_add(&dataset->warnings, format_text_list(format, arguments));
    va_end(arguments);
}

char *dataset_place(const struct dataset *dataset, struct origin origin) {
    const char *file = dataset->files.at[origin.file];
    return origin.line ? format_text("%s:%u", file, origin.line) : copy_text(file);
}

size_t bin_failures(const struct bin *bin) {
    size_t count = 0;
    for (size_t i = 0; i < bin->count; i++) count += bin->origins[i].failed;
    return count;
}

static bool account_for_absent(struct dataset *dataset, const char *first_failure,
                               struct error *error) {
    struct listing places = {.most = PLACES_SHOWN};
    size_t total = 0, failed = 0;
    for (size_t group = 0; group < dataset->names.names.count; group++) {
        const struct bin *bin = &dataset->bins[group];
        total += bin->count;
        failed += bin_failures(bin);
        for (size_t i = 0; i < bin->count; i++) {
            if (!isnan(bin->values[i]) || bin->origins[i].failed) continue;
            char *place = dataset_place(dataset, bin->origins[i]);
            listing_add(&places, place);
            free(place);
        }
    }
    char *text = listing_finish(&places);
    if (failed == total)
        fail(error, "every run failed, and --ignore-failures was not given; the first is %s",
             first_failure);
    else if (places.count + failed == total)
        fail(error, "%.120s has no value (it is empty, NA or nan) anywhere: %s", dataset->metric,
             text);
    else if (places.count)
        dataset_warn(dataset, "%s has no value (it is empty, NA or nan) at %s.", dataset->metric,
                     text);
    if (failed) {
        char *remark = format_text("%s; --ignore-failures gives a verdict although runs failed",
                                   first_failure);
        if (failed < total) dataset_remark(dataset, remark);
        free(remark);
    } else if (first_failure) {
        dataset_warn(dataset, "Failed runs are ignored; the first is %s.", first_failure);
    }
    free(text);
    return places.count + failed < total;
}

/* "3MB" and "3mb" are more likely a slip than two machines. */
static void warn_of_near_names(struct dataset *dataset) {
    const struct words *names = &dataset->names.names;
    for (size_t i = 1; i < names->count && i < NAMES_COMPARED; i++)
        for (size_t k = 0; k < i; k++)
            if (strcasecmp(names->at[i], names->at[k]) == 0)
                dataset_warn(dataset, "'%s' and '%s' differ only in case, and are two groups.",
                             names->at[k], names->at[i]);
}

static bool read_files(const struct words *paths, const struct input_options *options,
                       struct observations *all, struct dataset *dataset, struct error *error) {
    struct name_set seen = {0};
    bool good = true;
    for (size_t i = 0; i < paths->count && good; i++)
        good = (name_set_add(&seen, paths->at[i]) == i ||
                fail(error, "%s is named twice, so its runs would count twice", paths->at[i])) &&
               observations_add_file(all, paths->at[i], paths->count, options, dataset, error);
    name_set_free(&seen);
    if (!good) return false;
    /* Only among logs can an unfinished file be placed, and only by its path. */
    bool placed =
        all->finished_files && all->kind == RESULTS_LOG && all->label_texts.names.count == 1;
    if (all->first_unfinished && !placed) return fail(error, "%s", all->first_unfinished);
    return all->count || fail(error, "%s: no row is left%s", dataset->files.at[0],
                              dataset->filtered ? " after --where" : "");
}

bool dataset_read(const struct words *paths, const struct input_options *options,
                  struct dataset *dataset, struct error *error) {
    struct observations all = {0};
    bool good = read_files(paths, options, &all, dataset, error) &&
                observations_arrange(&all, paths, options, dataset, error) &&
                account_for_absent(dataset, all.first_failure, error);
    observations_free(&all);
    warn_of_near_names(dataset);
    return good;
}

void dataset_free(struct dataset *dataset) {
    for (size_t i = 0; i < dataset->names.names.count; i++) bin_free(&dataset->bins[i]);
    free(dataset->bins);
    free(dataset->metric);
    free(dataset->unit);
    free(dataset->grouping);
    free(dataset->key_name);
    free(dataset->advice);
    words_free_all(&dataset->files);
    name_set_free(&dataset->names);
    name_set_free(&dataset->keys);
    words_free_all(&dataset->remarks);
    words_free_all(&dataset->warnings);
}

void bin_free(struct bin *bin) {
    json_decref(bin->levels);
    free(bin->values);
    free(bin->terms);
    free(bin->origins);
}
