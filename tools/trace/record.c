#include "tools/cli/result.h"
#include "tools/trace/actions.h"
#include "workloads/record/recorder.h"

#include <inttypes.h>
#include <string.h>

static void report(const struct run *run, const struct trace_facts *facts, bool knows_library) {
    if (run->record->warnings)
        for (const char *line = run->record->warnings; *line;) {
            int length = (int)strcspn(line, "\n");
            warn_user("%.*s", length, line);
            line += length + (line[length] != '\0');
        }
    if (!knows_library && facts->threads > 1)
        warn_user("%s is stripped, so its locks are not recognised and keep their recorded order; "
                  "record it before stripping",
                  facts->name);
    fprintf(
        stderr,
        "Recorded %" PRIu64 " instructions and %" PRIu64 " transactions in %" PRIu32 " thread%s.\n",
        facts->instructions, facts->transactions, facts->threads, facts->threads == 1 ? "" : "s");
}

/* The run is timed, so that its threads share the work as they would in any other. */
static int record_run(struct run *run, struct trace_destination *destination, struct error *error) {
    const struct config *config = run->of->config;
    struct source_host host = {.io_latency_ns = config->os.io_latency,
                               .io_bytes_per_second = config->os.io_bandwidth};
    struct recorder *recorder =
        recorder_attach(machine_source(run->machine, 0), workload_name(run->of->workload), &host);
    run->exact_feed = true;
    int status = run_approach(run, error);
    if (status == EXIT_DONE)
        run_complete(run);
    else
        run_fail(run, status, error);
    bool knows_library = recorder_knows_library(recorder);
    struct trace *trace = recorder_finish(recorder, error);
    if (run->record->failure) {
        fail(error, "%s", run->record->failure);
        status = run->record->stop_code ? run->record->stop_code : EXIT_RUN_FAILED;
    } else if (trace && destination_write(destination, trace, error)) {
        report(run, trace_facts(trace), knows_library);
    } else {
        status = EXIT_BAD_INPUT;
    }
    trace_close(trace);
    return status;
}

static bool is_one_program(const struct workload *workload, struct error *error) {
    if (workload_processes(workload) > 1) return fail(error, "record one program at a time");
    return workload_facts(workload).has_program ||
           fail(error, "%s is no program; `varisim trace convert` rewrites a trace",
                workload_name(workload));
}

int trace_record(struct invocation *invocation, const struct arguments *arguments,
                 const struct trace_settings *settings, struct error *error) {
    (void)invocation;
    struct config config;
    struct trace_destination destination = {0};
    struct run_case of = {.config = &config, .window = settings->window};
    struct run_record record = {.seed = settings->seed};
    struct run run = {.of = &of, .record = &record};
    bool ready = machine_resolve(&settings->machine, &config, error) &&
                 (of.workload = workload_open(arguments, &settings->workload, error)) &&
                 is_one_program(of.workload, error) &&
                 destination_open(&destination, arguments, settings, FORMAT_NATIVE, error) &&
                 workload_load(of.workload, 0, error) &&
                 (run.machine = workload_machine(of.workload, &config, settings->seed, error));
    int status = ready ? record_run(&run, &destination, error) : EXIT_BAD_INPUT;
    machine_destroy(run.machine);
    record_free(&record);
    workload_close(of.workload);
    output_discard(&destination.output);
    return status;
}
