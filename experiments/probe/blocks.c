/* A probe as JSON, and as blocks. */
#include "base/allocate.h"
#include "base/json.h"
#include "experiments/probe/probe.h"

#include <math.h>
#include <string.h>

static const double AGREEMENT_PERCENT = 15;

json_t *probe_to_json(const struct probe *probe) {
    json_t *values = json_array(), *loops = json_array();
    for (size_t i = 0; i < probe->draft.count; i++) {
        const struct probed_value *value = &probe->draft.values[i];
        json_array_append_new(values, json_pack("{ss ss ss sb so}", "name", value->key, "value",
                                                value->value, "origin", origin_name(value->origin),
                                                "unsteady", value->unsteady, "note",
                                                json_text(value->note)));
    }
    for (size_t i = 0; i < probe->check_count; i++) {
        const struct loop_check *check = &probe->checks[i];
        json_array_append_new(loops,
                              json_pack("{ss ss so so so sb}", "name", check->loop.text, "meaning",
                                        check->meaning, "native_cycles", json_figure(check->native),
                                        "native_median_cycles", json_figure(check->typical),
                                        "simulated_cycles", json_figure(check->simulated), "fitted",
                                        check->fitted));
    }
    return json_pack("{so sb ss so so so}", "processor", json_text(probe->host.name),
                     "virtual_machine", probe->host.virtual_machine, "preset", probe->draft.preset,
                     "values", values, "loops", loops, "unsimulated",
                     json_text(probe->unsimulated));
}

static double percent_off(const json_t *loop) {
    return 100 *
           (json_get_figure(loop, "simulated_cycles") / json_get_figure(loop, "native_cycles") - 1);
}

/* Returns how many agree. */
static size_t show_loops(struct report *report, const json_t *loops) {
    struct table *table =
        report_table(report, SHOW_BRIEF,
                     (struct caption){"loops", "Cycles an operation",
                                      "A fitted loop is one that a parameter was solved for."});
    table_heading(table, "loop\tnative best\tnative median\tsimulated\tdifference\tfitted");
    size_t agreeing = 0;
    for (size_t i = 0; i < json_array_size(loops); i++) {
        static const char *const times[] = {"native_cycles", "native_median_cycles",
                                            "simulated_cycles"};
        const json_t *loop = json_array_get(loops, i);
        double off = percent_off(loop);
        agreeing += fabs(off) <= AGREEMENT_PERCENT;
        table_cell(table, "%s", json_get_text(loop, "meaning"));
        for (size_t j = 0; j < COUNT_OF(times); j++) {
            double cycles = json_get_figure(loop, times[j]);
            table_number(table, cycles,
                         isnan(cycles) ? "n/a" : report_text(report, "%.2f", cycles));
        }
        table_number(table, off,
                     isnan(off) ? "n/a" : report_text(report, "%+.0f%%", round(off) + 0.0));
        table_cell(table, "%s", json_is_true(json_object_get(loop, "fitted")) ? "yes" : "");
        table_end_row(table);
    }
    return agreeing;
}

/* Returns how many were measured. */
static size_t show_values(struct report *report, const json_t *values) {
    struct table *table =
        report_table(report, SHOW_DETAIL, (struct caption){"values", "The machine", NULL});
    table_heading(table, "parameter\tvalue\torigin\thow");
    struct buffer unsteady = {0};
    size_t measured = 0;
    for (size_t i = 0; i < json_array_size(values); i++) {
        const json_t *value = json_array_get(values, i);
        const char *name = json_get_text(value, "name"), *origin = json_get_text(value, "origin");
        table_row(table, "tttt", name, json_get_text(value, "value"), origin,
                  json_get_text(value, "note"));
        measured += strcmp(origin, origin_name(ORIGIN_MEASURED)) == 0;
        if (json_is_true(json_object_get(value, "unsteady")))
            buffer_print(&unsteady, "%s%s", unsteady.size ? ", " : "", name);
    }
    if (unsteady.size)
        report_warning(
            report, SHOW_BRIEF,
            "Other work disturbed these values, so probe again when the machine is quiet: %s.",
            unsteady.data);
    buffer_free(&unsteady);
    return measured;
}

void probe_compose(struct report *report, const json_t *document) {
    const json_t *loops = json_object_get(document, "loops");
    const char *processor = json_get_text(document, "processor");
    const char *unsimulated = json_get_text(document, "unsimulated");
    report->subject = processor;
    size_t agreeing = show_loops(report, loops);
    size_t measured = show_values(report, json_object_get(document, "values"));
    if (*unsimulated) {
        report_headline(report, "%zu values of %s were measured, but could not be checked.",
                        measured, processor);
        report_warning(report, SHOW_QUIET,
                       "The loops could not be simulated, so the latencies of "
                       "caches and memory are rough: %s",
                       unsimulated);
    } else {
        report_headline(report,
                        "%zu values of %s were measured; with them, %zu of %zu loops take within "
                        "%.0f%% of their native time in the simulator.",
                        measured, processor, agreeing, json_array_size(loops), AGREEMENT_PERCENT);
    }
    if (json_is_true(json_object_get(document, "virtual_machine")))
        report_note(report, SHOW_BRIEF,
                    "This is a virtual machine: other guests may share its cores, L3 and memory.");
    buffer_print(
        &report->methods,
        "We timed small loops on %s, took the best of many short samples of each, and ran "
        "the same program in the simulator. What was neither read nor measured is from the "
        "preset %s.",
        processor, json_get_text(document, "preset"));
}
