#include "experiments/import/dataset/input.h"

#include "base/text.h"
#include "experiments/import/dataset/layout.h"
#include "report/prose.h"
#include "tools/cli/result.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool parse_dump(void *field, const char *text, struct error *error) {
    uint64_t *dump = field;
    *dump = same_name(text, "all") ? DUMP_ALL : same_name(text, "last") ? DUMP_LAST : 0;
    if (same_name(text, "first")) *dump = 1;
    return *dump || (parse_count(text, dump, error) && *dump) ||
           fail(error, "'%s' is not first, last, all or a number from 1", text);
}

#define AT(member) offsetof(struct input_options, member)
const struct option_group input_group = {
    "Input",
    (const struct option_row[]){
        {"list", OPTION_FLAG, AT(list), NULL, .help = "only list the metrics of the first file"},
        {"by", OPTION_LIST, AT(by), "COLUMN,...",
         .help = "what names the groups: columns, file, folder or none"},
        {"by-path", OPTION_TEXT, AT(by_path), "REGEX",
         .help = "a file's group is the part of its path in the first parentheses"},
        {"where", OPTION_LIST, AT(where), "COLUMN=VALUE",
         .help = "use only such rows; several values for one column are alternatives"},
        {"wide", OPTION_FLAG, AT(wide), NULL, .help = "each column of numbers is a group"},
        {"columns", OPTION_LIST, AT(columns), "A,B,...", .help = "these columns are the groups"},
        {"dump", OPTION_CUSTOM, AT(source.dump), "N|first|last|all",
         .help = "which dump of each gem5 file (default last)", .parse = parse_dump},
        {0}}};
#undef AT

static bool print_metrics(const char *path, struct reading_options options, struct error *error) {
    struct results_file source;
    if (!results_file_read(path, options, &source, error)) return false;
    struct name_set names = {0};
    enum column_role *roles = roles_of(&source.sheet);
    list_metrics(&source.sheet, roles, &names);
    for (size_t i = 0; i < names.names.count; i++) print_line(stdout, "%s", names.names.at[i]);
    name_set_free(&names);
    free(roles);
    sheet_free(&source.sheet);
    return true;
}

bool input_load(const struct arguments *arguments, const struct input_options *options,
                struct dataset *dataset, struct error *error) {
    const char *standard_input[] = {"-", NULL};
    struct words paths = arguments->operands;
    if (arguments->program.count) return fail(error, "name the files without '--' before them");
    if (!paths.count && isatty(STDIN_FILENO))
        return fail(error, "name a file of results, or pipe numbers in");
    if (!paths.count) paths = (struct words){.at = standard_input, .count = 1};
    if (options->list) return print_metrics(paths.at[0], options->source, error);
    bool good = dataset_read(&paths, options, dataset, error) &&
                (!options->paired || dataset_pair(dataset, options, error));
    for (size_t i = 0; i < json_array_size(dataset->remarks); i++)
        warn_user("%s", json_string_value(json_array_get(dataset->remarks, i)));
    return good;
}

json_t *input_to_json(const struct dataset *dataset) {
    return json_pack("{so ss so so sI sO}", "files", json_words(&dataset->files), "format",
                     dataset->format, "grouped_by", json_text(dataset->grouping), "paired_by",
                     json_text(dataset->key_name), "filtered_rows", (json_int_t)dataset->filtered,
                     "remarks", dataset->remarks);
}

void input_print(FILE *stream, const json_t *document) {
    const json_t *input = json_object_get(document, "input");
    size_t files = json_array_size(json_object_get(input, "files"));
    const char *grouping = json_get_text(input, "grouped_by");
    const char *key = json_get_text(input, "paired_by");
    struct buffer line = {0};
    buffer_print(&line, "Read %zu file%s (%s)", files, files > 1 ? "s" : "",
                 json_get_text(input, "format"));
    if (*grouping) buffer_print(&line, ", grouped by %s", grouping);
    if (files > 1 && strcmp(grouping, "path") == 0 &&
        json_array_size(json_object_get(document, "groups")) == 1)
        buffer_print(&line, " as runs of one machine (--by file compares them)");
    if (*key) buffer_print(&line, ", paired by %s", key);
    if (json_get_figure(input, "filtered_rows") > 0)
        buffer_print(&line, "; --where left out %.0f rows",
                     json_get_figure(input, "filtered_rows"));
    print_line(stream, "%s", line.data);
    buffer_free(&line);
}
