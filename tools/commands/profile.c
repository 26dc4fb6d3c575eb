#include "base/allocate.h"
#include "base/quote.h"
#include "experiments/machines/options.h"
#include "experiments/profile/profiler.h"
#include "tools/cli/result.h"

#include <string.h>

struct profile_settings {
    struct machine_options machine;
    struct workload_options workload;
    struct run_window window;
    struct replication_options replication;
    struct runner_options runner;
    struct statistics_options statistics;
    unsigned view;
    const char *versus, *folded, *callgrind;
    bool no_inline;
};

#define AT(member) offsetof(struct profile_settings, member)
static const struct option_group own_group = {
    "What to profile",
    (const struct option_row[]){
        {"by", OPTION_CHOICE, AT(view), PROFILE_VIEWS, .help = "what a row is (default function)"},
        {"versus", OPTION_TEXT, AT(versus), "'PROGRAM ARGS'",
         .help = "a second program on the same machine; rows are matched by name"},
        {"no-inline", OPTION_FLAG, AT(no_inline), NULL,
         .help = "inlined code counts for the function that it was inlined into"},
        {"folded", OPTION_TEXT, AT(folded), "FILE",
         .help = "also write folded stacks, for flamegraph.pl"},
        {"callgrind", OPTION_TEXT, AT(callgrind), "FILE",
         .help = "also write the Callgrind format, for KCachegrind"},
        CONFIDENCE_OPTION(AT(statistics.confidence)),
        {"jobs", OPTION_COUNT, AT(runner.jobs), "N",
         .help = "runs at once (default all host cores)", .letter = 'j', .least = 1, .most = 4096},
        {0}}};

struct profile_job {
    struct profile_request request;
    struct variant *variants;
    size_t variant_count;
    struct workload *workloads[2];
    char *versus_line, *names[2];
    struct output folded, callgrind;
    struct profile profile;
};

static bool open_versus(struct profile_job *job, const struct arguments *arguments,
                        const struct profile_settings *settings, struct error *error) {
    struct arguments other = {0};
    job->versus_line = copy_text(settings->versus);
    if (arguments->operands.count)
        job->workloads[1] = workload_open_one(job->versus_line, &settings->workload, error);
    else if (split_words(job->versus_line, &other.program, error))
        job->workloads[1] = workload_open(&other, &settings->workload, error);
    words_free(&other.program);
    if (!job->workloads[1]) return fail_at(error, "--versus");
    job->names[0] = arguments->operands.count ? copy_text(workload_name(job->workloads[0]))
                                              : quote_for_shell(&arguments->program);
    job->names[1] = format_text("%s%s", settings->versus,
                                strcmp(settings->versus, job->names[0]) ? "" : " (2)");
    return true;
}

static bool find_subjects(struct profile_job *job, const struct arguments *arguments,
                          const struct profile_settings *settings, struct error *error) {
    struct profile_request *request = &job->request;
    if (!(job->variants = variants_resolve(&settings->machine, &job->variant_count, error)))
        return false;
    request->subject_count = job->variant_count * (settings->versus ? 2 : 1);
    if (request->subject_count > 2)
        return fail(
            error, "a profile is of one case, or of the difference between two; there are %zu%s",
            request->subject_count, settings->versus ? ", since --versus doubles them" : "");
    if (request->subject_count > 1 && settings->callgrind)
        return fail(error, "--callgrind takes one case; profile each by itself");
    if (!(job->workloads[0] = workload_open(arguments, &settings->workload, error)) ||
        (settings->versus && !open_versus(job, arguments, settings, error)))
        return false;
    for (size_t k = 0; k < request->subject_count; k++) {
        const struct variant *variant = &job->variants[settings->versus ? 0 : k];
        const char *name =
            job->variant_count > 1 ? variant->name : workload_name(job->workloads[0]);
        request->subjects[k] =
            (struct profile_subject){settings->versus ? job->names[k] : name,
                                     job->workloads[settings->versus ? k : 0], &variant->config};
    }
    return true;
}

static bool open_export(struct output *output, const char *path, const char *option,
                        struct error *error) {
    if (path && strcmp(path, "-") == 0)
        return fail(error, "%s and the result would both write to standard output", option);
    return !path || output_open(output, path, error);
}

static bool prepare(struct profile_job *job, const struct arguments *arguments,
                    const struct profile_settings *settings, struct error *error) {
    struct run_count runs = settings->replication.runs;
    if (runs.automatic || runs.count > SEED_STRIDE)
        return fail(error, "--runs: a profile takes a number up to %d", SEED_STRIDE);
    job->request =
        (struct profile_request){.view = (enum profile_view)settings->view,
                                 .window = settings->window,
                                 .first_seed = settings->replication.seed,
                                 .runs = runs.count,
                                 .statistics = {.confidence = settings->statistics.confidence,
                                                .proportion = 0.5,
                                                .margin_percent = 0.1},
                                 .inlined = !settings->no_inline};
    if (!find_subjects(job, arguments, settings, error) ||
        !open_export(&job->folded, settings->folded, "--folded", error) ||
        !open_export(&job->callgrind, settings->callgrind, "--callgrind", error))
        return false;
    job->request.folded = job->folded.stream;
    job->request.callgrind = job->callgrind.stream;
    return true;
}

static void compose(struct report *report, const void *profile) {
    profile_blocks(report, profile);
}

static void compose_stored(struct report *report, const json_t *document) {
    struct profile profile = profile_from_json(document);
    profile_blocks(report, &profile);
    profile_free(&profile);
}

static void tabulate(struct csv_writer *csv, const json_t *document, const void *profile) {
    (void)document;
    profile_csv(csv, profile);
}

static bool show(struct invocation *invocation, struct profile_job *job, struct error *error) {
    if ((job->folded.stream && !output_commit(&job->folded, error)) ||
        (job->callgrind.stream && !output_commit(&job->callgrind, error)))
        return false;
    /* A large program has tens of thousands of rows, and other formats show few of them. */
    json_t *document = invocation->output.json ? profile_to_json(&job->profile) : json_object();
    json_object_set_new(document, "workload", workload_to_json(job->workloads[0]));
    json_object_set_new(document, "window", window_to_json(&job->request.window));
    json_object_set_new(document, "config", config_to_json(&job->variants->config));
    if (job->workloads[1])
        json_object_set_new(document, "versus", workload_to_json(job->workloads[1]));
    for (size_t k = 0; invocation->output.json && job->variant_count > 1 && k < 2; k++)
        json_object_set_new(json_array_get(json_object_get(document, "profiles"), k), "config",
                            config_to_json(&job->variants[k].config));
    struct result_view view = {.result = &job->profile, .compose = compose, .tabulate = tabulate};
    return result_show(invocation, document, view, error);
}

static int profile(struct invocation *invocation, void *given, struct error *error) {
    const struct profile_settings *settings = given;
    struct profile_job job = {0};
    struct runner *runner = prepare(&job, &invocation->arguments, settings, error)
                                ? runner_create(&settings->runner, &invocation->line, error)
                                : NULL;
    int status = runner ? profile_make(&job.request, runner, &job.profile, error) : EXIT_BAD_INPUT;
    if (runner) runner_destroy(runner);
    if (status == EXIT_DONE && !show(invocation, &job, error)) status = EXIT_BAD_INPUT;
    profile_free(&job.profile);
    output_discard(&job.folded);
    output_discard(&job.callgrind);
    for (size_t k = 0; k < 2; k++) {
        if (job.workloads[k]) workload_close(job.workloads[k]);
        free(job.names[k]);
    }
    free(job.versus_line);
    if (job.variants) variants_free(job.variants, job.variant_count);
    return status;
}

const struct command command_profile = {
    .name = "profile",
    .summary = "where the time goes, and why one machine or build is faster",
    .usage = "WORKLOAD [--by function|line|lock|cache-line] [OPTIONS]",
    .description =
        "Charges every cycle to an instruction and a cause, without changing the run, and\n"
        "gives each row's share with its interval over 10 runs. With --vary, -c A -c B or\n"
        "--versus it ranks the rows by their part in the difference, over 30 runs of each.\n"
        "Build programs with -g for lines. Traces are profiled by address.",
    .examples = "varisim profile oltp --transactions 200 --by lock\n"
                "varisim profile --by cache-line --html sharing.html -- ./program\n"
                "varisim profile stencil --size small --vary l2.size=256KiB,4MiB\n"
                "varisim profile --versus './mended input' -- ./program input",
    .options = (const struct option_use[]){{&own_group, 0},
                                           {&machine_group, AT(machine)},
                                           {&vary_group, AT(machine)},
                                           {&workload_group, AT(workload)},
                                           {&window_group, AT(window)},
                                           {&replication_group, AT(replication)},
                                           {0}},
    .settings_size = sizeof(struct profile_settings),
    .output = OUTPUT_EXPERIMENT,
    .run = profile,
    .compose = compose_stored,
};
