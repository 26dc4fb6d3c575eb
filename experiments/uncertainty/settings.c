#include "experiments/uncertainty/settings.h"

#include "base/allocate.h"
#include "base/quote.h"
#include "stats/chaos/basis.h"

#include <string.h>
#include <strings.h>

enum { MODEL_FILE_FORMAT = 1 };

#define AT(member) offsetof(struct uncertainty_settings, member)

static const struct option_group question_group = {
    "Question",
    (const struct option_row[]){
        {"param", OPTION_LIST, AT(parameters), "'KEY ~ DISTRIBUTION'",
         .help = "an uncertain parameter; may be repeated, up to 12"},
        {"metric", OPTION_LIST, AT(metrics), "M,...", .help = "what to study; may be repeated"},
        {"formula", OPTION_LIST, AT(formulas), "'[NAME =] EXPR'",
         .help = "the model is this expression of the parameters; may be repeated"},
        {"threshold", OPTION_LIST, AT(thresholds), "CONDITION",
         .help = "give the probability of a condition such as 'ipc >= 1.5'; may be repeated"},
        {0}}};

static const struct option_group method_group = {
    "Method",
    (const struct option_row[]){
        {"method", OPTION_CHOICE, AT(method), "chaos|monte-carlo",
         .help = "a polynomial surrogate, or plain random draws", .initial = "chaos"},
        {"order", OPTION_COUNT, AT(order), "P", .help = "of the surrogate", .initial = "2",
         .least = 1, .most = ORDER_LIMIT},
        {"nodes", OPTION_COUNT, AT(nodes), "N",
         .help = "the most points to fit it to (default 2.75 for each of its terms)", .least = 2,
         .most = NODE_LIMIT},
        {"tolerance", OPTION_REAL, AT(tolerance), "E",
         .help = "use fewer while the rule's squared error stays within this", .initial = "1e-6",
         .least = 1e-12, .most = 0.1},
        {"checks", OPTION_COUNT, AT(checks), "N", .help = "fresh points to test the surrogate on",
         .initial = "10", .most = POINT_LIMIT - NODE_LIMIT},
        {"samples", OPTION_COUNT, AT(samples), "N", .help = "points that monte-carlo draws",
         .initial = "1000", .least = 2, .most = POINT_LIMIT},
        {0}}};

static const struct option_group model_group = {
    "Other models",
    (const struct option_row[]){
        {"dram", OPTION_FLAG, AT(dram), NULL,
         .help =
             "WORKLOAD is a memory trace for the DRAM alone, even if it does not look like one"},
        {"points", OPTION_TEXT, AT(points), "FILE",
         .help = "write the points as CSV for an outside simulator, and stop"},
        {"results", OPTION_TEXT, AT(results), "FILE", .help = "read its results at those points"},
        {0}}};

const struct option_use uncertainty_options[] = {{&question_group, 0},
                                                 {&method_group, 0},
                                                 {&model_group, 0},
                                                 {&sheet_group, AT(sheet)},
                                                 {&machine_group, AT(machine)},
                                                 {&device_group, AT(device)},
                                                 {&request_group, AT(requests)},
                                                 {&workload_group, AT(workload)},
                                                 {&window_group, AT(window)},
                                                 {&replication_group, AT(replication)},
                                                 {&runner_group, AT(runner)},
                                                 {0}};

static bool apply_entry(const struct ini_entry *entry, const struct arguments *arguments,
                        struct uncertainty_settings *settings, struct error *error) {
    static const struct option_use in_file[] = {{&question_group, 0}, {&method_group, 0}, {0}};
    if (*entry->section && strcasecmp(entry->section, "uncertainty") != 0)
        return fail(error, "the only section of a model file is [uncertainty], not [%.40s]",
                    entry->section);
    if (!entry->key) return true;
    without_quotes(entry->value);
    if (!strcasecmp(entry->key, "format"))
        return check_format(entry->value, MODEL_FILE_FORMAT, error);
    const char *single = option_name(in_file + 1, entry->key);
    return (single && option_given(arguments, single)) ||
           option_set(in_file, settings, entry->key, entry->value, error);
}

static const char *take_model_file(struct words *operands) {
    for (size_t i = 0; i < operands->count; i++) {
        const char *word = operands->at[i], *extension = strrchr(word, '.');
        if (!extension || strcasecmp(extension, ".ini") != 0) continue;
        memmove(operands->at + i, operands->at + i + 1, (operands->count-- - i) * sizeof word);
        return word;
    }
    return NULL;
}

bool model_file_apply(struct arguments *arguments, struct uncertainty_settings *settings,
                      struct ini_file *file, struct error *error) {
    const char *path = take_model_file(&arguments->operands);
    if (!path) return true;
    if (take_model_file(&arguments->operands)) return fail(error, "name at most one model file");
    if (!ini_file_read(path, file, error)) return false;
    for (size_t i = 0; i < file->count; i++)
        if (!apply_entry(&file->entries[i], arguments, settings, error))
            return fail_at(error, "%s:%zu", file->name, file->entries[i].line);
    return true;
}

char *model_file_place(const struct ini_file *file, const char *text, const char *option) {
    for (size_t i = 0; i < file->count; i++)
        if (file->entries[i].value == text)
            return format_text("%s:%zu", file->name, file->entries[i].line);
    return copy_text(option);
}
