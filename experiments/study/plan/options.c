/* The keys of [study], [slurm] and [workload]. */
#include "experiments/study/plan/reading.h"

#include "base/allocate.h"
#include "base/paths.h"
#include "base/quote.h"

#include <string.h>
#include <strings.h>

enum { STUDY_FILE_FORMAT = 1 };

bool parse_direction(void *field, const char *text, struct error *error) {
    bool higher = strcasecmp(text, "higher") == 0;
    *(enum direction *)field = higher ? DIRECTION_HIGHER : DIRECTION_LOWER;
    return higher || strcasecmp(text, "lower") == 0 ||
           fail(error, "'%s' is neither lower nor higher", text);
}

static bool parse_width(void *field, const char *text, struct error *error) {
    return parse_percent(text, field, error) &&
           (*(double *)field > 0 || fail(error, "no number of runs gives a width of 0"));
}

#define AT(member) offsetof(struct study_options, member)
const struct option_group stopping_group = {
    "Runs", (const struct option_row[]){
                {"max-runs", OPTION_COUNT, AT(max_runs), "N", .help = "where --runs auto gives up",
                 .initial = "200", .least = 1, .most = SEED_STRIDE},
                {"width", OPTION_CUSTOM, AT(width_percent), "PERCENT",
                 .help = "--runs auto goes on until the intervals are this narrow, end to end",
                 .parse = parse_width},
                {0}}};

const struct option_group property_group = {
    "Runs", (const struct option_row[]){
                {"property", OPTION_LIST, AT(properties), "CONDITION",
                 .help = "test whether it holds in --proportion of all runs; may be repeated"},
                {0}}};

const struct option_group versus_group = {
    "Workload",
    (const struct option_row[]){{"versus", OPTION_TEXT, AT(versus), "'PROGRAM ARGS'",
                                 .help = "compare with a second program or trace, on one machine"},
                                {0}}};

const struct option_group table_group = {
    "Output",
    (const struct option_row[]){
        {"baseline", OPTION_TEXT, AT(baseline), "NAME",
         .help = "the configuration that the others are set against (default the first)"},
        {"table", OPTION_CHOICE, AT(table), "speedup|relative|values",
         .help = "times better than the baseline, as a share of its value, or as they are"},
        {0}}};

static const struct option_group file_group = {
    .rows = (const struct option_row[]){
        {"run", OPTION_TEXT, .offset = AT(run)},
        {"command", OPTION_TEXT, .offset = AT(command)},
        {"read", OPTION_TEXT, .offset = AT(read)},
        {"timeout", OPTION_REAL, .offset = AT(timeout)},
        {"better", OPTION_CUSTOM, AT(better), .parse = parse_direction},
        {"starts", OPTION_TEXT, .offset = AT(starts)},
        {"starts-transactions", OPTION_TEXT, .offset = AT(transaction_starts)},
        {"checkpoints", OPTION_TEXT, .offset = AT(checkpoints)},
        {"metrics", OPTION_TEXT, .offset = AT(statistics.metric)},
        {"traces", OPTION_TEXT, .offset = AT(traces)},
        {"simpoints", OPTION_TEXT, .offset = AT(simpoints)},
        {"benchmark", OPTION_TEXT, .offset = AT(benchmark)},
        {"weight", OPTION_REAL, .offset = AT(weight), .least = 1e-12, .most = 1e12},
        {"mixes", OPTION_COUNT, .offset = AT(mixes), .least = 1, .most = WORKLOAD_LIMIT},
        {"mix-size", OPTION_COUNT, .offset = AT(mix_size), .initial = "4", .least = 2,
         .most = CORE_LIMIT},
        {"mix-seed", OPTION_COUNT, .offset = AT(mix_seed), .initial = "1"},
        {0}}};

/* Each list is the tail of the one before. */
static const struct option_use all_options[] = {{&machine_group, AT(machine)},
                                                {&runner_group, AT(runner)},
                                                {&pairing_group, AT(against_first)},
                                                {&table_group, 0},
                                                {&file_group, 0},
                                                {&stopping_group, 0},
                                                {&workload_group, AT(workload)},
                                                {&window_group, AT(window)},
                                                {&replication_group, AT(replication)},
                                                {&statistics_group, AT(statistics)},
                                                {0}};
static const struct option_use *const section_options = all_options + 2;
static const struct option_use *const run_line_options = all_options + 5;
static const struct option_use slurm_options[] = {{&runner_group, AT(runner)}, {0}};
#undef AT

void study_options_free(struct study_options *options, struct arguments *arguments) {
    options_free(all_options, options, arguments);
}

static bool is_one_of(const char *key, const char *const *names) {
    while (key && *names && strcmp(key, *names) != 0) names++;
    return key && *names;
}

bool is_machine_key(const struct study_reading *reading, const char *key) {
    /* In the first release these were free to be another simulator's parameters, and they still
     * are. */
    static const char *const later_keys[] = {
        "width",     "max-runs",  "baseline", "table",  "metrics", "traces", "weight",
        "benchmark", "simpoints", "mixes",    "region", "sysroot", NULL};
    const char *option = option_name(section_options, key);
    for (size_t i = 0; i < reading->study->foreign.count; i++)
        if (strcasecmp(reading->study->foreign.at[i], key) == 0)
            return !option || is_one_of(option, later_keys);
    return !option && (!strcasecmp(key, "machine") || !strcasecmp(key, "variation") ||
                       strchr(key, '.') || parameter_find(key, &(struct error){0}));
}

static bool is_for_whole_study(const char *name) {
    return is_one_of(name,
                     (const char *const[]){"seed", "confidence", "proportion", "spa", "margin",
                                           "against-first", "baseline", "table", NULL});
}

static bool read_general_key(struct study_reading *reading, const struct ini_entry *entry,
                             struct study_options *options) {
    struct error *error = &reading->error;
    if (!strcasecmp(entry->key, "format"))
        return check_format(entry->value, STUDY_FILE_FORMAT, error);
    if (!strcasecmp(entry->key, "name")) reading->study->name = entry->value;
    if (!strcasecmp(entry->key, "name") || is_machine_key(reading, entry->key)) return true;
    if (option_name(slurm_options, entry->key))
        return fail(error, "%s is given on the command line or, for Slurm, under [slurm]",
                    entry->key);
    return option_set(section_options, options, entry->key, entry->value, error);
}

static bool read_workload_key(struct study_reading *reading, const struct ini_entry *entry,
                              struct study_options *options) {
    if (is_machine_key(reading, entry->key))
        return fail(&reading->error, "%s belongs under [study] or [config NAME]", entry->key);
    if (is_for_whole_study(option_name(section_options, entry->key)))
        return fail(&reading->error, "%s belongs under [study]", entry->key);
    return option_set(section_options, options, entry->key, entry->value, &reading->error);
}

static bool read_slurm_key(struct study_reading *reading, const struct ini_entry *entry,
                           struct study_options *options) {
    if (is_one_of(option_name(slurm_options, entry->key),
                  (const char *const[]){"out", "executor", "detach", "jobs", NULL}))
        return fail(&reading->error, "give --%s on the command line", entry->key);
    return option_set(slurm_options, options, entry->key, entry->value, &reading->error);
}

static bool read_keys(struct study_reading *reading, const struct study_section *section,
                      struct study_options *options) {
    bool all = true;
    FOR_EACH_ENTRY(entry, section) {
        bool read = section->kind == SECTION_STUDY   ? read_general_key(reading, entry, options)
                    : section->kind == SECTION_SLURM ? read_slurm_key(reading, entry, options)
                                                     : read_workload_key(reading, entry, options);
        if (!read) all = note_mistake(reading, entry->line);
    }
    return all;
}

/* Quotes round the whole line are dropped, unless they hold the name of a file. */
static bool split_line(struct study_workload *workload, const char *line, struct words *words,
                       struct error *error) {
    workload->line = without_quotes(copy_text(line));
    char *path = path_from(workload->options.workload.folder, workload->line);
    bool names_file = is_file(path);
    free(path);
    if (names_file) words_add(words, workload->line);
    return names_file || split_words(workload->line, words, error);
}

static bool read_run_line(struct study_workload *workload, struct error *error) {
    struct study_options *options = &workload->options;
    if (options->run && options->command)
        return fail(error, "a workload has `run` or `command`, not both");
    if (options->traces && options->command)
        return fail(error, "a workload has `traces` or `command`, not both");
    if (options->command)
        return split_line(workload, options->command, &workload->command, error) &&
               (workload->command.count || fail(error, "the command is empty"));
    if (options->read || options->timeout > 0)
        return fail(error, "`read` and `timeout` go with `command`");
    struct words words = {0};
    if (!options->run && !options->traces) words_add(&words, workload->name);
    bool read = (!options->run || split_line(workload, options->run, &words, error)) &&
                options_parse_more(run_line_options, options, &words, &workload->arguments, error);
    words_free(&words);
    if (read && options->traces &&
        (workload->arguments.operands.count || workload->arguments.program.count))
        read = fail(error, "beside `traces`, `run` takes only options");
    for (size_t i = 0; read && i < workload->arguments.given.count; i++)
        if (is_for_whole_study(workload->arguments.given.at[i]))
            read = fail(error, "%s belongs under [study]", workload->arguments.given.at[i]);
    return read;
}

/* [slurm] says how to use a cluster if the command line asks for one, and is always checked. */
static void read_slurm(struct study_reading *reading, struct study_options *options) {
    struct study_options unused = {0};
    bool wanted = reading->typed->runner.executor == EXECUTOR_SLURM;
    FOR_EACH_SECTION(slurm, reading, SECTION_SLURM) {
        read_keys(reading, slurm, wanted ? options : &unused);
    }
    study_options_free(&unused, &(struct arguments){0});
}

static void apply_command_line(struct study_reading *reading, struct study_options *options) {
    const struct arguments *typed = reading->arguments;
    for (size_t i = 0; i < typed->given.count; i++)
        if (option_name(all_options, typed->given.at[i]))
            option_set(all_options, options, typed->given.at[i], typed->values.at[i],
                       &reading->error);
    if (option_given(typed, "warm-once") && !option_given(typed, "warm-each"))
        options->window.warm_each = false;
}

bool read_options(struct study_reading *reading, const struct study_section *section,
                  struct study_workload *workload) {
    struct study_options *options = workload ? &workload->options : &reading->study->options;
    options->workload.folder = reading->study->folder;
    bool read = options_parse(all_options, options, &(struct words){0}, NULL, &reading->error);
    FOR_EACH_SECTION(general, reading, SECTION_STUDY) read &= read_keys(reading, general, options);
    if (workload) {
        read &= read_keys(reading, section, options);
        if (read && !read_run_line(workload, &reading->error))
            read =
                note_mistake(reading, line_of(reading, section, options->run ? "run" : "command"));
    } else {
        read_slurm(reading, options);
    }
    apply_command_line(reading, options);
    return read;
}
