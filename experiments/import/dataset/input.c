#include "experiments/import/dataset/input.h"

#include "base/allocate.h"
#include "base/quote.h"
#include "base/text.h"
#include "base/warning.h"
#include "experiments/import/dataset/dataset.h"
#include "experiments/import/dataset/folders.h"
#include "experiments/import/dataset/layout.h"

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
         .help = "what names the groups: columns, file, folder, path, levelN or none"},
        {"by-path", OPTION_TEXT, AT(by_path), "REGEX",
         .help = "a file's group is the part of its path in the first parentheses"},
        {"where", OPTION_LIST, AT(where), "COLUMN=VALUE",
         .help = "use only such rows; several values for one column are alternatives"},
        {"wide", OPTION_FLAG, AT(wide), NULL, .help = "each column of numbers is a group"},
        {"columns", OPTION_LIST, AT(columns), "A,B,...", .help = "these columns are the groups"},
        {"dump", OPTION_CUSTOM, AT(source.dump), "N|first|last|all",
         .help = "which dump of each gem5 or zsim file (default last)", .parse = parse_dump},
        {"ignore-failures", OPTION_FLAG, AT(ignore_failures), NULL,
         .help = "use the values of runs that failed, as when a command always exits with 1"},
        {0}}};
#undef AT

static bool print_metrics(const char *path, struct reading_options options, struct error *error) {
    struct results_file source;
    if (!results_file_read(path, options, &source, error)) return false;
    struct name_set names = {0};
    enum column_role *roles = roles_of(&source.sheet);
    list_metrics(&source.sheet, roles, &names);
    for (size_t i = 0; i < names.names.count; i++) {
        print_safely(stdout, names.names.at[i]);
        putchar('\n');
    }
    name_set_free(&names);
    free(roles);
    sheet_free(&source.sheet);
    return true;
}

static bool find_files(const struct arguments *arguments, struct words *paths,
                       struct error *error) {
    if (arguments->program.count) return fail(error, "name the files without '--' before them");
    if (!arguments->operands.count && isatty(STDIN_FILENO))
        return fail(error, "name a file of results, or pipe numbers in");
    if (!arguments->operands.count) words_add(paths, copy_text("-"));
    for (size_t i = 0; i < arguments->operands.count; i++)
        if (!add_results_under(arguments->operands.at[i], paths, error)) return false;
    return true;
}

bool input_load(const struct arguments *arguments, const struct input_options *options,
                struct dataset *dataset, struct error *error) {
    struct words paths = {0};
    bool good = find_files(arguments, &paths, error);
    if (good && options->list)
        good = print_metrics(paths.at[0], options->source, error);
    else if (good)
        good = dataset_read(&paths, options, dataset, error) &&
               (!options->paired || dataset->suite || dataset_pair(dataset, options, error));
    for (size_t i = 0; i < dataset->remarks.count; i++) warn_user("%s", dataset->remarks.at[i]);
    words_free_all(&paths);
    return good;
}
