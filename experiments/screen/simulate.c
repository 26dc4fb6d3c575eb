#include "experiments/screen/simulate.h"

#include "base/allocate.h"
#include "experiments/run/placement.h"

#include <string.h>

struct screen {
    const struct screen_settings *settings;
    struct screen_result *result;
    const char *metric;
    uint64_t runs, next_seed;
    struct workload **workloads;
    struct words names;
    struct runner *runner;
    struct recipe enhancement;
    struct config *machines, *enhanced;
};

struct stage_runs {
    const struct screen *screen;
    struct screening screening;
};

static void warn_of_unused_memory(const struct plan *plan, struct screen_result *result) {
    if (plan_rule_for(plan, "memory.model")) return;
    bool dram = plan->base_config.memory.model == MEMORY_DRAM;
    for (size_t i = 0; i < plan->columns.count; i++) {
        const char *key = plan->columns.at[i].key;
        bool of_dram = strstr(key, "dram.") == key || !strcmp(key, "memory.controller_latency");
        bool of_fixed = !of_dram && strstr(key, "memory.") == key;
        if (dram ? of_fixed : of_dram)
            text_list_add(&result->warnings, &result->memory,
                          "%s does nothing without --set memory.model=%s.", key,
                          dram ? "fixed" : "dram");
    }
}

static bool check_settings(struct screen *screen, const struct plan *plan, struct error *error) {
    const struct screen_settings *settings = screen->settings;
    struct run_count runs = settings->replication.runs;
    if (runs.automatic || runs.count > SEED_STRIDE)
        return fail(error, "--runs: a screen takes a number up to %d", SEED_STRIDE);
    screen->runs = runs.count ? runs.count : 1;
    screen->metric = settings->window.measure.transactions ? "cycles_per_transaction" : "cycles";
    /* A cycle is then not the same time in each configuration. */
    if (plan_rule_for(plan, "clock")) screen->metric = "seconds";
    if (settings->metric) screen->metric = settings->metric;
    const struct metric *metric = metric_find(screen->metric, error);
    if (!metric) return fail_at(error, "--metric");
    if (plan_rule_for(plan, "clock") && strstr(metric->unit, "cycle"))
        text_list_add(&screen->result->warnings, &screen->result->memory,
                      "The clock varies, so a cycle is not the same time in "
                      "each configuration. Use --metric seconds.");
    warn_of_unused_memory(plan, screen->result);
    size_t factors = 0;
    for (size_t i = 0; i < plan->columns.count; i++)
        factors += plan->columns.at[i].levels[0] != NULL;
    return settings->follow_up <= factors ||
           fail(error, "--follow-up: there are only %zu factors", factors);
}

static bool prepare_machines(struct screen *screen, const struct plan *plan, struct error *error) {
    const struct words *changes = &screen->settings->enhancement;
    for (size_t i = 0; i < changes->count; i++) {
        if (!recipe_add_setting(&screen->enhancement, changes->at[i], "--enhancement", error))
            return false;
        const char *key = screen->enhancement.settings[i].key;
        if (plan_rule_for(plan, key))
            return fail(error,
                        "--enhancement: the design varies %s; give it one value with --set "
                        "instead",
                        key);
    }
    screen->machines = plan_machines(plan, &(struct recipe){0}, error);
    if (screen->machines && changes->count)
        screen->enhanced = plan_machines(plan, &screen->enhancement, error);
    return screen->machines && (screen->enhanced || !changes->count);
}

/* Files of one name in two folders, or one workload twice, must still be told apart. */
static char *distinct_name(const struct screen *screen, size_t index) {
    const char *name = workload_name(screen->workloads[index]);
    size_t earlier = 0;
    for (size_t i = 0; i < index; i++)
        earlier += !strcmp(workload_name(screen->workloads[i]), name);
    return earlier ? format_text("%s (%zu)", name, earlier + 1) : copy_text(name);
}

/* Each operand is a workload. Words after "--" belong to the last one, or are one more. */
static bool open_workloads(struct screen *screen, const struct arguments *arguments,
                           struct error *error) {
    const struct words *operands = &arguments->operands;
    if (operands->count > SCREEN_WORKLOAD_LIMIT)
        return fail(error, "more than the limit of %d workloads", SCREEN_WORKLOAD_LIMIT);
    if (operands->count > 1 && arguments->program.count)
        return fail(error, "with several workloads, quote each program with its arguments, as in "
                           "'./server 8', and leave out --");
    size_t count = operands->count > 1 ? operands->count : 1;
    screen->workloads = allocate(count, sizeof *screen->workloads);
    const struct workload_options *options = &screen->settings->workload;
    for (size_t i = 0; i < count; i++) {
        screen->workloads[i] = count > 1 ? workload_open_one(operands->at[i], options, error)
                                         : workload_open(arguments, options, error);
        if (!screen->workloads[i]) return false;
        words_add(&screen->names, distinct_name(screen, i));
    }
    return true;
}

static bool accept(void *context, size_t index, const struct run_record *record,
                   struct error *error) {
    struct stage_runs *stage = context;
    size_t workloads = stage->screening.workloads.count;
    double value = record_value(record, stage->screen->metric);
    screening_add(&stage->screening, index % workloads, index / workloads, value);
    return isfinite(value) ||
           fail(error, "%s is undefined for %s in configuration %zu; choose another --metric",
                stage->screen->metric, stage->screen->names.at[index % workloads],
                index / workloads + 1);
}

/* Configuration by configuration, so that a workload that cannot run shows at once. */
static int run_cases(struct screen *screen, struct stage_runs *stage, const char *label,
                     const struct config *machines, struct error *error) {
    size_t workloads = screen->names.count, count = stage->screening.design.rows * workloads;
    struct run_case *cases = allocate(count, sizeof *cases);
    for (size_t i = 0; i < count; i++)
        cases[i] =
            (struct run_case){.name = format_text("%s, %s %zu", screen->names.at[i % workloads],
                                                  label, i / workloads + 1),
                              .workload = screen->workloads[i % workloads],
                              .config = &machines[i / workloads],
                              .window = screen->settings->window,
                              .first_seed = screen->next_seed + i / workloads * SEED_STRIDE,
                              .runs = screen->runs};
    int status = runner_run(screen->runner, cases, count,
                            (struct receiver){.accept = accept, .context = stage}, error);
    for (size_t i = 0; i < count; i++) free((char *)cases[i].name);
    free(cases);
    return status;
}

/* With one run of each, random placements would be noise that nothing measures, so `auto` gives
 * them all the same. Repeated runs cover placements. */
static void settle_placement(const struct screen *screen, struct config *machines, size_t count) {
    for (size_t i = 0; screen->runs == 1 && i < count; i++)
        if (machines[i].os.pages == PAGES_AUTO) machines[i].os.pages = PAGES_FIRST_TOUCH;
}

static const char *describe_placement(const struct screen *screen, const struct plan *plan) {
    size_t random = 0;
    for (size_t i = 0; i < plan->design.rows; i++)
        random += window_placement(&screen->settings->window, &screen->machines[i]) == PAGES_RANDOM;
    if (plan_rule_for(plan, "os.pages") || (random && random < plan->design.rows))
        return "The configurations place pages in different ways.";
    if (random) return "Every run has a page placement of its own, so the tests cover placements.";
    return "All runs share one page placement, and the effects of cache sizes may depend on it; "
           "--runs 2 with os.pages=auto covers many.";
}

static int run_stage(struct screen *screen, const struct plan *plan, const char *label,
                     struct config *machines, struct screen_stage *analysis, struct error *error) {
    struct stage_runs stage = {.screen = screen};
    struct allocations *memory = &screen->result->memory;
    screening_adopt(&stage.screening, plan);
    for (size_t i = 0; i < screen->names.count; i++)
        words_add(&stage.screening.workloads, copy_text(screen->names.at[i]));
    screening_reserve(&stage.screening);
    settle_placement(screen, machines, plan->design.rows);
    int status = run_cases(screen, &stage, label, machines, error);
    if (status == EXIT_DONE) {
        *analysis = screening_analyse(&stage.screening, screen->settings->analysis, memory);
        if (!describe_plan(analysis, plan, memory, error)) status = EXIT_BAD_INPUT;
        for (size_t row = 0; row < plan->design.rows; row++, screen->next_seed += SEED_STRIDE)
            analysis->rows[row].first_seed = (double)screen->next_seed;
    }
    screening_free(&stage.screening);
    return status;
}

static int run_design(struct screen *screen, const struct plan *plan, struct error *error) {
    struct screen_result *result = screen->result;
    int status = run_stage(screen, plan, "configuration", screen->machines, &result->main, error);
    if (status != EXIT_DONE) return status;
    struct config base = plan->base_config;
    settle_placement(screen, &base, 1);
    result->metric = screen->metric;
    result->runs_per_configuration = screen->runs;
    result->window =
        allocations_keep_json(&result->memory, window_to_json(&screen->settings->window));
    result->config = allocations_keep_json(&result->memory, config_to_json(&base));
    result->placement = describe_placement(screen, plan);
    return EXIT_DONE;
}

static int run_enhanced(struct screen *screen, const struct plan *plan, struct error *error) {
    struct screen_stage after = {0};
    int status = run_stage(screen, plan, "enhanced configuration", screen->enhanced, &after, error);
    if (status != EXIT_DONE) return status;
    struct buffer name = {0};
    for (size_t i = 0; i < screen->enhancement.count; i++)
        buffer_print(&name, "%s%s=%s", i ? " " : "", screen->enhancement.settings[i].key,
                     screen->enhancement.settings[i].value);
    bool added = add_enhancement(screen->result, after, name.data, error);
    buffer_free(&name);
    return added ? EXIT_DONE : EXIT_BAD_INPUT;
}

static int run_follow_up(struct screen *screen, const struct plan *plan, struct error *error) {
    struct screen_result *result = screen->result;
    struct words top = {0};
    for (const struct screened_factor *factor = result->main.factors;
         top.count < screen->settings->follow_up; factor++)
        if (factor->low) words_add(&top, factor->name);
    struct plan factorial;
    plan_follow_up(&factorial, plan, &top);
    struct config *machines = plan_machines(&factorial, &(struct recipe){0}, error);
    struct screen_stage *stage = allocations_add(&result->memory, 1, sizeof *stage);
    int status = EXIT_BAD_INPUT;
    if (machines)
        status = run_stage(screen, &factorial, "follow-up configuration", machines, stage, error);
    else
        fail_at(error, "--follow-up");
    if (status == EXIT_DONE) result->follow_up = stage;
    free(machines);
    plan_free(&factorial);
    words_free(&top);
    return status;
}

int screen_simulate(const struct arguments *arguments, const struct words *command_line,
                    const struct screen_settings *settings, const struct plan *plan,
                    struct screen_result *result, struct error *error) {
    struct screen screen = {settings, result, .next_seed = settings->replication.seed};
    if (check_settings(&screen, plan, error) && prepare_machines(&screen, plan, error) &&
        open_workloads(&screen, arguments, error))
        screen.runner = runner_create(&settings->runner, command_line, error);
    int status = screen.runner ? run_design(&screen, plan, error) : EXIT_BAD_INPUT;
    if (status == EXIT_DONE && screen.enhanced) status = run_enhanced(&screen, plan, error);
    if (status == EXIT_DONE && settings->follow_up) status = run_follow_up(&screen, plan, error);
    runner_destroy(screen.runner);
    for (size_t i = 0; i < screen.names.count; i++) workload_close(screen.workloads[i]);
    free(screen.workloads);
    words_free_all(&screen.names);
    recipe_free(&screen.enhancement);
    free(screen.machines);
    free(screen.enhanced);
    return status;
}
