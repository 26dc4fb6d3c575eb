#include "base/allocate.h"
#include "base/quote.h"
#include "report/table.h"
#include "tools/cli/result.h"
#include "tools/trace/actions.h"
#include "traces/census.h"

#include <math.h>

enum { THREADS_SHOWN = 64 };

static json_t *tally_to_json(const struct tally *tally) {
    uint64_t branches = 0;
    for (size_t kind = UOP_BRANCH; kind < UOP_KINDS; kind++) branches += tally->uops[kind];
    const uint64_t *uops = tally->uops, *events = tally->events;
    const struct {
        const char *name;
        uint64_t count;
    } rows[] = {{"instructions", tally->instructions},
                {"loads", uops[UOP_LOAD]},
                {"stores", uops[UOP_STORE]},
                {"branches", branches},
                {"atomics", uops[UOP_ATOMIC]},
                {"locks", events[EVENT_LOCK] + events[EVENT_READ_LOCK]},
                {"barriers", events[EVENT_BARRIER]},
                {"signals", events[EVENT_SIGNAL]},
                {"waits", events[EVENT_WAIT]},
                {"sleeps", events[EVENT_SLEEP]},
                {"io", events[EVENT_IO]},
                {"transactions", events[EVENT_TRANSACTION]}};
    json_t *object = json_object();
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        json_object_set_new(object, rows[i].name, json_integer((json_int_t)rows[i].count));
    return object;
}

static json_t *describe(struct trace *trace) {
    const struct trace_facts *facts = trace_facts(trace);
    struct census census = trace_census(trace);
    json_t *threads = json_array();
    for (uint32_t i = 0; i < facts->threads; i++)
        json_array_append_new(threads, tally_to_json(&census.threads[i]));
    json_t *object =
        json_pack("{so ss ss sb sb si sI so so}", "name", json_text(facts->name), "format",
                  trace_format_name(facts->format), "compression", facts->compression, "recorded",
                  facts->recorded, "has_region", facts->has_region, "threads", (int)facts->threads,
                  "objects", (json_int_t)census.objects, "code_bytes",
                  json_figure(census.has_footprint ? (double)census.code_bytes : NAN), "data_bytes",
                  json_figure(census.has_footprint ? (double)census.data_bytes : NAN));
    json_object_update_new(object, tally_to_json(&census.total));
    json_object_set_new(object, "by_thread", threads);
    free(census.threads);
    return object;
}

/* Only the columns that count something. */
static void print_counts(FILE *stream, const json_t *trace) {
    const json_t *threads = json_object_get(trace, "by_thread");
    size_t count = json_array_size(threads),
           shown = count > 1 && count <= THREADS_SHOWN ? count : 0;
    struct table table = {.alignment = "lrrrrrrrrrrrr"};
    for (size_t row = 0; row < shown + 2; row++) {
        bool total = row == shown + 1;
        if (!row || total)
            table_cell(&table, total ? "all" : "thread");
        else
            table_cell(&table, "%zu", row - 1);
        const char *name = NULL;
        const json_t *unused = NULL;
        json_object_foreach(json_array_get(threads, 0), name, unused) {
            if (json_get_figure(trace, name) == 0) continue;
            if (row)
                table_cell(&table, "%.0f",
                           json_get_figure(total ? trace : json_array_get(threads, row - 1), name));
            else
                table_cell(&table, "%s", name);
        }
        table_end_row(&table);
    }
    table_print(&table, stream);
}

static void print_trace(FILE *stream, const json_t *trace) {
    print_safely(stream, json_get_text(trace, "name"));
    fprintf(stream, "\nformat     %s%s, compression %s\nthreads    %.0f\n",
            json_get_text(trace, "format"),
            json_is_true(json_object_get(trace, "recorded")) ? " (recorded from a program)" : "",
            json_get_text(trace, "compression"), json_get_figure(trace, "threads"));
    if (!isnan(json_get_figure(trace, "code_bytes")))
        fprintf(stream, "footprint  %.1f KiB of code and %.1f KiB of data, in lines of %d bytes\n",
                json_get_figure(trace, "code_bytes") / 1024,
                json_get_figure(trace, "data_bytes") / 1024, CENSUS_LINE);
    fputc('\n', stream);
    print_counts(stream, trace);
}

static void print(FILE *stream, const json_t *document, const void *context) {
    (void)context;
    const json_t *traces = json_object_get(document, "traces");
    for (size_t i = 0; i < json_array_size(traces); i++) {
        if (i) fputc('\n', stream);
        print_trace(stream, json_array_get(traces, i));
    }
}

int trace_info(struct invocation *invocation, const struct arguments *arguments,
               const struct trace_settings *settings, struct error *error) {
    (void)settings;
    json_t *traces = json_array();
    for (size_t i = 0; i < arguments->operands.count; i++) {
        struct trace *trace = open_named_trace(arguments->operands.at[i], 0, error);
        if (!trace) {
            json_decref(traces);
            return EXIT_BAD_INPUT;
        }
        json_array_append_new(traces, describe(trace));
        trace_close(trace);
    }
    return result_emit(invocation, json_pack("{so}", "traces", traces),
                       (struct result_form){.print = print}, error)
               ? EXIT_DONE
               : EXIT_BAD_INPUT;
}
