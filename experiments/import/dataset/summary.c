#include "experiments/import/dataset/summary.h"

#include "base/allocate.h"

static void count_runs(const struct dataset *dataset, struct input_summary *summary) {
    size_t cells = dataset->suite ? dataset->keys.names.count : 1;
    size_t *runs = allocate(cells, sizeof *runs);
    summary->least_runs = SIZE_MAX;
    for (size_t group = 0; group < summary->groups; group++) {
        const struct bin *bin = &dataset->bins[group];
        for (size_t i = 0; i < bin->count; i++) runs[dataset->suite ? bin->origins[i].key : 0]++;
        for (size_t i = 0; i < bin->count; i++) {
            size_t *count = &runs[dataset->suite ? bin->origins[i].key : 0];
            if (*count && *count < summary->least_runs) summary->least_runs = *count;
            if (*count > summary->most_runs) summary->most_runs = *count;
            *count = 0;
        }
    }
    free(runs);
}

struct input_summary input_summary_of(const struct dataset *dataset) {
    struct input_summary summary = {.files = {dataset->files.at, dataset->files.count},
                                    .remarks = {dataset->remarks.at, dataset->remarks.count},
                                    .format = dataset->format,
                                    .grouped_by = dataset->grouping,
                                    .paired_by = dataset->key_name,
                                    .advice = dataset->advice,
                                    .filtered_rows = dataset->filtered,
                                    .groups = dataset->names.names.count,
                                    .workloads = dataset->suite ? dataset->keys.names.count : 0};
    count_runs(dataset, &summary);
    return summary;
}

void code_input_summary(struct json_codec *codec, void *summary) {
    struct input_summary *input = summary;
    codec_texts(codec, "files", &input->files);
    codec_text(codec, "format", &input->format);
    codec_text_or_null(codec, "grouped_by", &input->grouped_by);
    codec_text_or_null(codec, "paired_by", &input->paired_by);
    codec_count(codec, "filtered_rows", &input->filtered_rows);
    codec_texts(codec, "remarks", &input->remarks);
    codec_count(codec, "configurations", &input->groups);
    codec_count(codec, "workloads", &input->workloads);
    codec_count(codec, "least_runs", &input->least_runs);
    codec_count(codec, "most_runs", &input->most_runs);
    codec_text_or_null(codec, "advice", &input->advice);
}

static const char *plural(size_t count) {
    return count == 1 ? "" : "s";
}

char *input_sentence(const struct input_summary *input) {
    struct buffer line = {0};
    buffer_print(&line, "Read %zu file%s (%s)", input->files.count, plural(input->files.count),
                 input->format);
    /* Results of the first release have no counts. */
    if (input->groups) {
        buffer_print(&line, " as %zu configuration%s, ", input->groups, plural(input->groups));
        if (input->workloads) buffer_print(&line, "%zu workloads, ", input->workloads);
        if (input->least_runs < input->most_runs) buffer_print(&line, "%zu to ", input->least_runs);
        buffer_print(&line, "%zu run%s%s", input->most_runs, plural(input->most_runs),
                     input->groups > 1 ? " each" : "");
    }
    if (input->grouped_by) buffer_print(&line, ", grouped by %s", input->grouped_by);
    if (input->paired_by && !input->workloads)
        buffer_print(&line, ", paired by %s", input->paired_by);
    if (input->filtered_rows)
        buffer_print(&line, "; --where left out %zu rows", input->filtered_rows);
    if (input->advice) buffer_print(&line, "; %s", input->advice);
    buffer_print(&line, ".");
    return line.data;
}

char *input_title(const struct input_summary *summary) {
    return summary->files.count == 1 ? copy_text(summary->files.at[0])
                                     : format_text("%zu files", summary->files.count);
}
