/* `trace info`: a census of each trace, as JSON and as blocks. */
#include "base/allocate.h"
#include "report/report.h"
#include "tools/cli/result.h"
#include "tools/trace/actions.h"
#include "traces/census.h"
#include "traces/lacks.h"

#include <inttypes.h>
#include <math.h>

enum { THREADS_SHOWN = 64, COUNTS = 16 };

struct census_list {
    struct census *at;
    size_t count;
};

struct named_counts {
    struct {
        const char *name;
        uint64_t count;
        bool in_table; /* the parts of `branches` get a sentence instead */
    } at[COUNTS];
};

static struct named_counts counts_of(const struct trace_tally *tally) {
    const uint64_t *uops = tally->uops, *events = tally->events;
    uint64_t branches = 0;
    for (size_t kind = UOP_BRANCH; kind < UOP_KINDS; kind++) branches += uops[kind];
    return (struct named_counts){{{"instructions", tally->instructions, true},
                                  {"repeats", tally->repeats, true},
                                  {"loads", tally->loads, true},
                                  {"stores", tally->stores, true},
                                  {"branches", branches, true},
                                  {"conditionals", uops[UOP_BRANCH], false},
                                  {"taken_conditionals", tally->taken_conditionals, false},
                                  {"returns", uops[UOP_RETURN], false},
                                  {"atomics", uops[UOP_ATOMIC], true},
                                  {"locks", events[EVENT_LOCK] + events[EVENT_READ_LOCK], true},
                                  {"barriers", events[EVENT_BARRIER], true},
                                  {"signals", events[EVENT_SIGNAL], true},
                                  {"waits", events[EVENT_WAIT] + events[EVENT_AFTER], true},
                                  {"sleeps", events[EVENT_SLEEP], true},
                                  {"io", events[EVENT_IO], true},
                                  {"transactions", events[EVENT_TRANSACTION], true}}};
}

static json_t *tally_to_json(const struct census *census, const struct trace_tally *tally) {
    struct named_counts counts = counts_of(tally);
    json_t *object = json_object();
    if (tally->id) json_object_set_new(object, "id", json_integer((json_int_t)tally->id));
    for (size_t i = 0; i < COUNTS; i++)
        json_object_set_new(object, counts.at[i].name,
                            json_integer((json_int_t)counts.at[i].count));
    if (!census->expanded) json_object_set_new(object, "taken_conditionals", json_null());
    return object;
}

static json_t *lacks_to_json(uint32_t lacks) {
    json_t *list = json_array();
    for (unsigned i = 0; i < LACKS; i++) {
        const struct lack_description *lack = &lack_descriptions[i];
        if (lacks >> i & 1)
            json_array_append_new(list, json_pack("{ss ss ss}", "name", lack->name, "missing",
                                                  lack->missing, "consequence", lack->consequence));
    }
    return list;
}

static json_t *census_to_json(const struct census *census) {
    const struct trace_facts *facts = &census->facts;
    json_t *threads = json_array();
    for (uint32_t i = 0; i < facts->threads; i++)
        json_array_append_new(threads, tally_to_json(census, &census->threads[i]));
    json_t *object =
        json_pack("{so ss so ss sI sb sb si sI so so sI}", "name", json_text(facts->name), "format",
                  trace_format_name(facts->format), "version",
                  facts->version ? json_integer(facts->version) : json_null(), "compression",
                  facts->compression, "unpacked_bytes", (json_int_t)facts->unpacked_bytes,
                  "recorded", facts->recorded, "has_region", facts->has_region, "threads",
                  (int)facts->threads, "objects", (json_int_t)census->objects, "code_bytes",
                  json_figure(census->expanded ? (double)census->code_bytes : NAN), "data_bytes",
                  json_figure(census->expanded ? (double)census->data_bytes : NAN),
                  "run_instructions", (json_int_t)facts->instructions);
    json_object_update_new(object, tally_to_json(census, &census->total));
    json_object_set_new(object, "lacks", lacks_to_json(facts->lacks));
    json_object_set_new(object, "by_thread", threads);
    return object;
}

/* Only the columns that count something. */
static void add_counts(struct table *table, const struct census *census) {
    const struct named_counts total = counts_of(&census->total);
    uint32_t threads = census->facts.threads;
    uint32_t shown = threads > 1 && threads <= THREADS_SHOWN ? threads : 0;
    bool has_ids = shown && census->threads[0].id;
    table_cell(table, "thread");
    if (has_ids) table_cell(table, "id");
    for (size_t i = 0; i < COUNTS; i++)
        if (total.at[i].in_table && total.at[i].count) table_cell(table, "%s", total.at[i].name);
    table_end_row(table);
    for (uint32_t row = 0; row <= shown; row++) {
        const struct trace_tally *tally = row < shown ? &census->threads[row] : &census->total;
        const struct named_counts counts = counts_of(tally);
        table_cell(table, row < shown ? "%" PRIu32 : "all", row);
        if (has_ids) table_cell(table, row < shown ? "%" PRIu64 : " ", tally->id);
        for (size_t i = 0; i < COUNTS; i++)
            if (total.at[i].in_table && total.at[i].count)
                table_cell(table, "%" PRIu64, counts.at[i].count);
        table_end_row(table);
    }
    table->alignment = "lrrrrrrrrrrrrrrr";
}

static const char *summary_of(struct report *report, const struct census *census) {
    const struct trace_facts *facts = &census->facts;
    return report_text(
        report, "%s is a %s trace%s of %" PRIu64 " instructions in %s (compression: %s).",
        facts->name, trace_format_name(facts->format),
        facts->version ? report_text(report, ", version %" PRIu32 ",", facts->version) : "",
        census->total.instructions, report_counted(report, facts->threads, "thread"),
        facts->compression);
}

static void add_notes(struct report *report, const struct census *census) {
    const struct trace_tally *total = &census->total;
    if (census->expanded && total->uops[UOP_BRANCH])
        report_note(report, SHOW_BRIEF,
                    "Of the branches, %" PRIu64 " are conditional (%" PRIu64 " taken) and %" PRIu64
                    " are returns.",
                    total->uops[UOP_BRANCH], total->taken_conditionals, total->uops[UOP_RETURN]);
    if (census->expanded)
        report_note(report, SHOW_BRIEF,
                    "Its footprint is %.1f KiB of code and %.1f KiB of data, in lines of %d bytes.",
                    (double)census->code_bytes / 1024, (double)census->data_bytes / 1024,
                    CENSUS_LINE);
    if (census->facts.instructions != total->instructions)
        report_note(report, SHOW_BRIEF,
                    "A run counts %" PRIu64 " instructions, as those with many accesses are split.",
                    census->facts.instructions);
    if (census->facts.recorded) report_note(report, SHOW_BRIEF, "It was recorded from a program.");
    for (unsigned i = 0; i < LACKS; i++)
        if (census->facts.lacks >> i & 1)
            report_note(report, SHOW_BRIEF, "It has no %s, so %s.", lack_descriptions[i].missing,
                        lack_descriptions[i].consequence);
}

static void compose(struct report *report, const void *result) {
    const struct census_list *list = result;
    if (list->count > 1) report_headline(report, "%zu traces were read.", list->count);
    for (const struct census *census = list->at; census < list->at + list->count; census++) {
        if (list->count > 1)
            report_section(report, SHOW_BRIEF, summary_of(report, census));
        else
            report_headline(report, "%s", summary_of(report, census));
        add_counts(report_table(report, SHOW_BRIEF, (struct caption){"counts", "Counts", NULL}),
                   census);
        add_notes(report, census);
    }
}

int trace_info(struct invocation *invocation, const struct arguments *arguments,
               const struct trace_settings *settings, struct error *error) {
    struct census_list list = {allocate(arguments->operands.count, sizeof *list.at), 0};
    bool done = true;
    while (done && list.count < arguments->operands.count) {
        struct trace *trace =
            open_named_trace(arguments->operands.at[list.count], settings, 0, error);
        done = trace && trace_census(trace, &list.at[list.count++], error);
        trace_close(trace);
    }
    if (done) {
        json_t *traces = json_array();
        for (size_t i = 0; i < list.count; i++)
            json_array_append_new(traces, census_to_json(&list.at[i]));
        done = result_show(invocation, json_pack("{so}", "traces", traces),
                           (struct result_view){.result = &list, .compose = compose}, error);
    }
    for (size_t i = 0; i < list.count; i++) census_free(&list.at[i]);
    free(list.at);
    return done ? EXIT_DONE : EXIT_BAD_INPUT;
}
