#include "base/allocate.h"
#include "experiments/screen/simulate.h"
#include "experiments/screen/tables.h"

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

static void print_export(FILE *stream, const json_t *document, const void *context) {
    if (strcmp(context, "-") != 0)
        fprintf(stream,
                "Wrote %zu configurations. Add the responses, and read it with --responses.\n",
                json_array_size(json_object_get(document, "configurations")));
}

static bool export_design(struct invocation *invocation, const struct plan *plan, const char *path,
                          struct error *error) {
    if (invocation->output.json && strcmp(path, "-") == 0)
        return fail(error, "--json and --export - would both write to standard output");
    json_t *document = design_to_json(plan, error);
    struct output output;
    if (!document || !output_open(&output, path, error)) {
        json_decref(document);
        return false;
    }
    struct config *machines = plan_machines(plan, &(struct recipe){0}, error);
    if (!machines) warn_user("varisim itself could not run this design: %s", error->text);
    free(machines);
    tabulate_design(&(struct csv_writer){.stream = output.stream}, document, NULL);
    json_object_set_new(document, "config", config_to_json(&plan->base_config));
    if (output_commit(&output, error))
        return result_emit(invocation, document,
                           (struct result_form){print_export, tabulate_design, path}, error);
    json_decref(document);
    return false;
}

static json_t *analyse_table(const char *path, const struct screen_settings *settings,
                             const struct plan *plan, struct error *error) {
    struct sheet sheet;
    if (!sheet_read(path, settings->sheet, &sheet, error)) return NULL;
    struct screening screening = {0};
    bool read = settings->ranks
                    ? screening_from_ranks(&screening, &sheet, error)
                    : screening_from_responses(&screening, &sheet, settings->metric, plan, error);
    sheet_warn(&sheet);
    json_t *analysis = read ? screening_to_json(&screening, settings->analysis) : NULL;
    screening_free(&screening);
    sheet_free(&sheet);
    return analysis;
}

static json_t *analyse_tables(const struct screen_settings *settings, const struct plan *plan,
                              struct error *error) {
    const char *path = settings->ranks ? settings->ranks : settings->responses;
    json_t *document = analyse_table(path, settings, plan, error);
    if (!document || !settings->after) return document;
    json_t *after = analyse_table(settings->after, settings, plan, error);
    if (after) {
        json_object_set_new(after, "name", json_string("the enhancement"));
        json_object_set_new(document, "enhancement", after);
        if (add_rank_changes(document, after, plan->warnings, error)) return document;
        fail_at(error, "%s", settings->after);
    }
    json_decref(document);
    return NULL;
}

static int perform(struct invocation *invocation, const struct screen_settings *settings,
                   const struct plan *plan, struct error *error) {
    if (settings->export)
        return export_design(invocation, plan, settings->export, error) ? EXIT_DONE
                                                                        : EXIT_BAD_INPUT;
    json_t *document = NULL;
    int status = EXIT_BAD_INPUT;
    if (!settings->responses && !settings->ranks)
        status = screen_simulate(invocation, settings, plan, &document, error);
    else if ((document = analyse_tables(settings, plan, error)))
        status = EXIT_DONE;
    if (!document || status == EXIT_HANDED_OVER) {
        json_decref(document);
        return status;
    }
    json_object_set(document, "warnings", plan->warnings);
    struct result_form form = {print_screen, tabulate_screen, NULL};
    struct error unwritten;
    if (result_emit(invocation, document, form, &unwritten)) return status;
    *error = unwritten;
    return EXIT_BAD_INPUT;
}

static int screen(struct invocation *invocation, void *given, struct error *error) {
    const struct screen_settings *settings = given;
    if (!check_usage(&invocation->arguments, settings, error)) return EXIT_BAD_INPUT;
    struct plan plan;
    int status = plan_make(&plan, &settings->plan, &settings->machine, error)
                     ? perform(invocation, settings, &plan, error)
                     : EXIT_BAD_INPUT;
    plan_free(&plan);
    return status;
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
};
