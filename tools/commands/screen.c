#include "base/allocate.h"
#include "experiments/judge/options.h"
#include "experiments/machines/options.h"
#include "experiments/screen/simulate.h"
#include "experiments/screen/tables.h"
#include "tools/cli/result.h"

#include <string.h>

#define AT(member) offsetof(struct screen_settings, member)
static const struct option_group design_group = {
    "Design",
    (const struct option_row[]){
        {"factor", OPTION_LIST, AT(plan.factors), "KEY=LOW,HIGH",
         .help = "a parameter to screen, in place of the paper's; may be repeated"},
        {"tie", OPTION_LIST, AT(plan.ties), "KEY=[N*]OTHER",
         .help = "make one parameter follow another; may be repeated"},
        {"dummies", OPTION_COUNT, AT(plan.dummies), "N",
         .help = "leave at least N columns of the design empty", .most = DESIGN_SIZE_LIMIT},
        {"no-foldover", OPTION_FLAG, AT(plan.no_foldover), NULL,
         .help = "half the runs, but interactions of two factors mix with the effects"},
        {"full-factorial", OPTION_FLAG, AT(plan.full_factorial), NULL,
         .help = "run every combination, and analyse the variance"},
        {"enhancement", OPTION_LIST, AT(enhancement), "KEY=VALUE",
         .help = "screen again with this change, and compare the ranks; may be repeated"},
        {"follow-up", OPTION_COUNT, AT(follow_up), "K",
         .help = "then run every combination of the top K factors, and analyse the variance",
         .least = 1, .most = FACTORIAL_LIMIT},
        {0}}};

static const struct option_group analysis_group = {
    "Analysis",
    (const struct option_row[]){
        {"metric", OPTION_TEXT, AT(metric), "M",
         .help = "the response; see `varisim list metrics`"},
        CONFIDENCE_OPTION(AT(analysis.confidence)),
        {"threshold", OPTION_REAL, AT(analysis.threshold), "DISTANCE",
         .help = "workloads with closer ranks are similar (default 63.2 for 43 columns)",
         .least = 1e-9},
        {0}}};

static const struct option_group exchange_group = {
    "Other simulators",
    (const struct option_row[]){
        {"export", OPTION_TEXT, AT(export), "FILE",
         .help = "write the design as CSV, and run nothing; - is standard output"},
        {"responses", OPTION_TEXT, AT(responses), "FILE",
         .help = "analyse that table, with a column of responses added for each workload"},
        {"ranks", OPTION_TEXT, AT(ranks), "FILE",
         .help = "analyse a table of ranks: a factor a row, a workload a column"},
        {"after", OPTION_TEXT, AT(after), "FILE",
         .help = "a second such table, measured with an enhancement"},
        {0}}};

static bool check_usage(const struct arguments *arguments, const struct screen_settings *settings,
                        struct error *error) {
    static const char *const simulating[] = {"enhancement", "follow-up",    "runs",
                                             "warmup",      "instructions", "transactions"};
    bool has_workload = arguments->operands.count || arguments->program.count;
    int tasks = has_workload + !!settings->export + !!settings->responses + !!settings->ranks;
    if (tasks != 1)
        return fail(error, "give %s of: workloads, --export, --responses, --ranks",
                    tasks ? "only one" : "one");
    if (settings->after && !settings->responses && !settings->ranks)
        return fail(error,
                    "--after goes with --responses or --ranks; to simulate, use --enhancement");
    for (size_t i = 0; !has_workload && i < COUNT_OF(simulating); i++)
        if (option_given(arguments, simulating[i]))
            return fail(error, "--%s needs workloads to simulate", simulating[i]);
    return true;
}

static bool export_design(struct invocation *invocation, const struct plan *plan, const char *path,
                          struct screen_result *result, struct error *error) {
    bool to_terminal = strcmp(path, "-") == 0;
    if (invocation->output.json && to_terminal)
        return fail(error, "--json and --export - would both write to standard output");
    struct output output;
    if (!describe_design(&result->main, plan, &result->memory, error) ||
        !output_open(&output, path, error))
        return false;
    struct config *machines = plan_machines(plan, &(struct recipe){0}, error);
    if (!machines) warn_user("varisim itself could not run this design: %s", error->text);
    free(machines);
    tabulate_design(&(struct csv_writer){.stream = output.stream}, NULL, result);
    result->config = allocations_keep_json(&result->memory, config_to_json(&plan->base_config));
    if (!output_commit(&output, error)) return false;
    struct result_view view = {result, screen_blocks, .tabulate = tabulate_design,
                               .silent = to_terminal};
    return result_show(invocation, screen_result_to_json(result), view, error);
}

static bool analyse_table(const char *path, const struct screen_settings *settings,
                          const struct plan *plan, struct screen_stage *stage,
                          struct allocations *memory, struct error *error) {
    struct sheet sheet;
    if (!sheet_read(path, settings->sheet, &sheet, error)) return false;
    struct screening screening = {0};
    bool read = settings->ranks
                    ? screening_from_ranks(&screening, &sheet, error)
                    : screening_from_responses(&screening, &sheet, settings->metric, plan, error);
    sheet_warn(&sheet);
    if (read) *stage = screening_analyse(&screening, settings->analysis, memory);
    screening_free(&screening);
    sheet_free(&sheet);
    return read;
}

static bool analyse_tables(const struct screen_settings *settings, const struct plan *plan,
                           struct screen_result *result, struct error *error) {
    const char *path = settings->ranks ? settings->ranks : settings->responses;
    if (!analyse_table(path, settings, plan, &result->main, &result->memory, error)) return false;
    if (!settings->after) return true;
    struct screen_stage after;
    return analyse_table(settings->after, settings, plan, &after, &result->memory, error) &&
           (add_enhancement(result, after, "the enhancement", error) ||
            fail_at(error, "%s", settings->after));
}

static int perform(struct invocation *invocation, const struct screen_settings *settings,
                   const struct plan *plan, struct screen_result *result, struct error *error) {
    if (settings->export)
        return export_design(invocation, plan, settings->export, result, error) ? EXIT_DONE
                                                                                : EXIT_BAD_INPUT;
    int status = EXIT_DONE;
    if (settings->responses || settings->ranks) {
        if (!analyse_tables(settings, plan, result, error)) return EXIT_BAD_INPUT;
    } else {
        status = screen_simulate(&invocation->arguments, &invocation->line, settings, plan, result,
                                 error);
        if (!result->metric || status == EXIT_HANDED_OVER) return status;
    }
    struct result_view view = {result, screen_blocks, .tabulate = tabulate_screen};
    struct error unwritten;
    if (result_show(invocation, screen_result_to_json(result), view, &unwritten)) return status;
    *error = unwritten;
    return EXIT_BAD_INPUT;
}

static int screen(struct invocation *invocation, void *given, struct error *error) {
    const struct screen_settings *settings = given;
    if (!check_usage(&invocation->arguments, settings, error)) return EXIT_BAD_INPUT;
    struct plan plan;
    struct screen_result result = {0};
    int status = plan_make(&plan, &settings->plan, &settings->machine, error)
                     ? perform(invocation, settings, &plan, &result, error)
                     : EXIT_BAD_INPUT;
    screen_result_free(&result);
    plan_free(&plan);
    return status;
}

static void compose(struct report *report, const json_t *document) {
    struct screen_result result;
    screen_result_from_json(&result, document);
    screen_blocks(report, &result);
    screen_result_free(&result);
}

const struct command command_screen = {
    .name = "screen",
    .summary = "rank parameters by how much they matter",
    .usage = "WORKLOAD... [--factor KEY=LOW,HIGH ...] [OPTIONS]\n"
             "--export FILE [--factor KEY=LOW,HIGH ...]\n"
             "--responses FILE [--after FILE]\n"
             "--ranks FILE [--after FILE]",
    .description =
        "Varies all factors at once in a Plackett-Burman design, ranks their effects for\n"
        "each workload, and groups the workloads whose ranks are alike. Without --factor\n"
        "it runs the 88 configurations of Yi, Lilja and Hawkins. Each WORKLOAD runs alone;\n"
        "quote a program with its arguments. --runs N tests the effects against noise.",
    .examples =
        "varisim screen oltp web nbody --size small\n"
        "varisim screen web --factor core.rob=32,256 --factor l2.size=1MiB,8MiB --runs 5\n"
        "varisim screen oltp --size small --enhancement l1d.prefetcher=stride --follow-up 4\n"
        "varisim screen --export design.csv --factor width=2,8 --factor bpred=bimod,tage",
    .options = (const struct option_use[]){{&design_group, 0},
                                           {&analysis_group, 0},
                                           {&exchange_group, 0},
                                           {&sheet_group, AT(sheet)},
                                           {&machine_group, AT(machine)},
                                           {&workload_group, AT(workload)},
                                           {&window_group, AT(window)},
                                           {&replication_group, AT(replication)},
                                           {&runner_group, AT(runner)},
                                           {0}},
    .settings_size = sizeof(struct screen_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = screen,
    .compose = compose,
};
