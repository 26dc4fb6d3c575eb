#include "experiments/run/options.h"

#include "base/text.h"
#include "traces/trace.h"

#include <strings.h>

#define AT(member) offsetof(struct workload_options, member)
const struct option_group workload_group = {
    "Workload",
    (const struct option_row[]){
        {"threads", OPTION_TEXT, AT(threads), "N", .help = "threads of a bundled program"},
        {"size", OPTION_TEXT, AT(size), "N", .help = "problem size of a bundled program"},
        {"trace-format", OPTION_CHOICE, AT(trace_format), TRACE_FORMAT_CHOICES,
         .help = "read traces as this, whatever their content suggests"},
        {"stdin", OPTION_TEXT, AT(input), "FILE", .help = "the standard input of every run"},
        {"env", OPTION_LIST, AT(environment), "NAME=VALUE",
         .help = "a variable of the program's environment; may be repeated"},
        {"sysroot", OPTION_TEXT, AT(sysroot), "DIR",
         .help = "where a program's libraries and other absolute paths are looked for first"},
        {"region", OPTION_TEXT, AT(region), "SYMBOL",
         .help = "measure the first call of this function of the program"},
        {"save-files", OPTION_TEXT, AT(save_files), "DIR",
         .help = "keep the files that a program writes, in DIR/seed-N"},
        {"depends", OPTION_LIST, AT(dependencies), "FILE",
         .help = "a further input; stored runs are not reused once it changes; may be repeated"},
        {"checkpoint", OPTION_TEXT, AT(checkpoint), "FILE",
         .help = "start from a state saved by `varisim checkpoint`"},
        {"any-exit-code", OPTION_FLAG, AT(any_exit_code), NULL,
         .help = "count a run whose program exits with a code other than 0"},
        {"ignore-marks", OPTION_FLAG, AT(ignore_marks), NULL,
         .help = "measure the whole workload, whatever region of interest it marks"},
        {"max-instructions", OPTION_COUNT, AT(instruction_limit), "N",
         .help = "fail a program that runs longer", .initial = "10G", .least = 1},
        {"max-memory", OPTION_SIZE, AT(memory_limit), "SIZE",
         .help = "fail a program that touches more", .initial = "2GiB", .least = 1},
        {0}}};
#undef AT

static bool parse_warmup_of_each(void *field, const char *text, struct error *error) {
    struct run_window *window = field;
    window->per_process = true;
    return parse_count(text, &window->warmup.instructions, error);
}

static bool parse_length_of_each(void *field, const char *text, struct error *error) {
    struct run_window *window = field;
    window->per_process = true;
    return parse_count(text, &window->measure.instructions, error) &&
           (window->measure.instructions || fail(error, "it must be at least 1"));
}

#define AT(member) offsetof(struct run_window, member)
const struct option_group window_group = {
    "Window",
    (const struct option_row[]){
        {"skip", OPTION_COUNT, AT(skip.instructions), "N",
         .help = "instructions to fast-forward first, without timing"},
        {"skip-transactions", OPTION_COUNT, AT(skip.transactions), "N",
         .help = "the same in transactions"},
        {"warmup", OPTION_COUNT, AT(warmup.instructions), "N",
         .help = "instructions to simulate before measuring"},
        {"warmup-transactions", OPTION_COUNT, AT(warmup.transactions), "N",
         .help = "the same in transactions"},
        {"instructions", OPTION_COUNT, AT(measure.instructions), "N",
         .help = "instructions to measure, over all threads (default all)", .least = 1},
        {"transactions", OPTION_COUNT, AT(measure.transactions), "N",
         .help = "transactions to measure", .least = 1},
        {"interval", OPTION_COUNT, AT(interval_cycles), "CYCLES",
         .help = "also keep the metrics of each interval of a run", .least = 1},
        {"interval-transactions", OPTION_COUNT, AT(interval_transactions), "N",
         .help = "the same in transactions", .least = 1},
        {"per-process", OPTION_FLAG, AT(per_process), NULL,
         .help = "--skip, --warmup and --instructions count for each process of a mix"},
        {"warmup-instructions", OPTION_CUSTOM, 0, "N",
         .help = "--warmup with --per-process, as in ChampSim", .parse = parse_warmup_of_each},
        {"simulation-instructions", OPTION_CUSTOM, 0, "N",
         .help = "--instructions with --per-process, as in ChampSim",
         .parse = parse_length_of_each},
        {"warm-once", OPTION_FLAG, AT(warm_once), NULL,
         .help = "one warm-up and page placement for all seeds: quicker, but less varies"},
        {"warm-each", OPTION_FLAG, AT(warm_each), NULL,
         .help = "a warm-up for every seed, which is the default"},
        {"warm-skipped", OPTION_FLAG, AT(warm_skipped), NULL,
         .help = "caches and predictors learn while fast-forwarding"},
        {"finish", OPTION_FLAG, AT(finish), NULL,
         .help = "run a program to its end, untimed, after a limited window"},
        {0}}};
#undef AT

static bool parse_runs(void *field, const char *text, struct error *error) {
    struct run_count *runs = field;
    *runs = (struct run_count){.automatic = strcasecmp(text, "auto") == 0};
    if (runs->automatic) return true;
    if (parse_count(text, &runs->count, error) && runs->count && runs->count <= RUN_LIMIT)
        return true;
    return fail(error, "'%s' is neither auto nor a whole number from 1 to %d", text, RUN_LIMIT);
}

#define AT(member) offsetof(struct replication_options, member)
const struct option_group replication_group = {
    "Runs", (const struct option_row[]){{"seed", OPTION_COUNT, AT(seed), "S",
                                         .help = "the first seed", .initial = "1", .most = 1e15},
                                        {"runs", OPTION_CUSTOM, AT(runs), "N|auto",
                                         .help = "runs of each configuration", .parse = parse_runs},
                                        {0}}};
#undef AT

#define AT(member) offsetof(struct runner_options, member)
const struct option_group runner_group = {
    "Where to run",
    (const struct option_row[]){
        {"jobs", OPTION_COUNT, AT(jobs), "N", .help = "runs at once (default all host cores)",
         .letter = 'j', .least = 1, .most = 4096},
        {"out", OPTION_TEXT, AT(out), "DIR",
         .help = "store every run in DIR, and do only those that are not there"},
        {"executor", OPTION_CHOICE, AT(executor), "local|slurm",
         .help = "slurm submits job arrays, and needs --out", .initial = "local"},
        {"partition", OPTION_TEXT, AT(slurm.partition), "NAME", .help = "for Slurm"},
        {"account", OPTION_TEXT, AT(slurm.account), "NAME", .help = "for Slurm"},
        {"time", OPTION_TEXT, AT(slurm.time), "LIMIT", .help = "of a Slurm task, such as 2:00:00"},
        {"mem", OPTION_TEXT, AT(slurm.memory), "SIZE", .help = "of a Slurm task, such as 4G"},
        {"sbatch", OPTION_LIST, AT(slurm.extra), "OPTION",
         .help = "one more option for sbatch, such as --sbatch=--qos=low; may be repeated"},
        {"runs-per-task", OPTION_COUNT, AT(slurm.runs_per_task), "N", .help = "of a Slurm array",
         .initial = "10", .least = 1, .most = RUN_LIMIT},
        {"retries", OPTION_COUNT, AT(slurm.retries), "N",
         .help = "how often in a row Slurm may lose all of what is left", .initial = "3"},
        {"detach", OPTION_FLAG, AT(slurm.detach), NULL,
         .help = "submit to Slurm and return; the same command without it collects"},
        {0}}};
#undef AT
