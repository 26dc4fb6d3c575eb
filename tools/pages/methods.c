/* The paragraph that a paper needs, and what it takes to repeat the result. */
#include "base/text.h"
#include "tools/pages/pages.h"
#include "tools/pages/report.h"

enum { NAMED_CHANGES = 12 };

static struct size_text size_in(const json_t *config, const char *key) {
    return format_size((uint64_t)json_integer_value(json_object_get(config, key)));
}

void describe_machine(struct page *page, struct buffer *text, const json_t *config) {
    if (!json_object_get(config, "cores")) return;
    bool blocking = has_text(config, "core.model", "blocking");
    buffer_print(text, "The machine has %s at %g GHz",
                 counted(page, json_get_figure(config, "cores"),
                         blocking ? "blocking in-order core" : "out-of-order core"),
                 json_get_figure(config, "clock") / 1e9);
    if (!blocking)
        buffer_print(text, " (%g wide, %g-entry reorder buffer)",
                     json_get_figure(config, "core.width"), json_get_figure(config, "core.rob"));
    buffer_print(text,
                 ", private L1 caches of %s for instructions and %s for data, a shared %s %g-way "
                 "L2 with a MESI directory, and ",
                 size_in(config, "l1i.size").text, size_in(config, "l1d.size").text,
                 size_in(config, "l2.size").text, json_get_figure(config, "l2.ways"));
    if (has_text(config, "memory.model", "fixed"))
        buffer_print(text, "memory with a fixed latency of %g cycles. ",
                     json_get_figure(config, "memory.latency"));
    else
        buffer_print(text, "%s DRAM. ", json_get_text(config, "dram.device"));
}

void describe_window(struct buffer *text, const json_t *window, const char *subject) {
    static const struct {
        const char *key, *verb, *unit;
    } parts[] = {{"skip", "skips", "instructions"},
                 {"skip_transactions", "skips", "transactions"},
                 {"warmup", "warms up for", "instructions"},
                 {"warmup_transactions", "warms up for", "transactions"},
                 {"instructions", "measures", "instructions"},
                 {"transactions", "measures", "transactions"}};
    if (!json_object_get(window, "instructions")) return;
    const char *before = " ";
    buffer_print(text, "%s", subject);
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        double length = json_get_figure(window, parts[i].key);
        if (!(length > 0)) continue;
        buffer_print(text, "%s%s %.0f %s", before, parts[i].verb, length, parts[i].unit);
        before = ", then ";
    }
    if (json_get_figure(window, "instructions") == 0 &&
        json_get_figure(window, "transactions") == 0)
        buffer_print(text, "%smeasures to the end of the workload or of its region of interest",
                     before);
    buffer_print(text, ". ");
}

void describe_simulation(struct page *page, struct buffer *text, const json_t *document) {
    const char *workload = workload_name_in(document);
    const json_t *config = json_object_get(document, "config");
    const json_t *window = json_object_get(document, "window");
    buffer_print(text, "We simulated %s with varisim %s. ", *workload ? workload : "the workloads",
                 json_get_text(document, "version"));
    describe_window(text, window, "A run");
    describe_machine(page, text, config);
}

void describe_changes(struct page *page, struct buffer *text, const char *name, json_t *config,
                      const json_t *base) {
    const char *key;
    json_t *value;
    size_t changes = 0;
    buffer_print(text, "; %s has ", name);
    json_object_foreach(config, key, value) {
        if (json_equal(value, json_object_get(base, key)) || ++changes > NAMED_CHANGES) continue;
        buffer_print(text, "%s%s = %s", changes > 1 ? ", " : "", key, value_text(page, value));
    }
    if (!changes) buffer_print(text, "the same parameters");
    if (changes > NAMED_CHANGES)
        buffer_print(text, " and %zu more changes", changes - NAMED_CHANGES);
}

void describe_perturbation(struct page *page, struct buffer *text, const json_t *config) {
    double delay = json_get_figure(config, "perturb.max");
    double skew = json_get_figure(config, "perturb.start_skew");
    const char *sources[] = {
        delay > 0 ? page_text(page, "a uniform delay of 0 to %g cycles on each L2 miss", delay)
                  : NULL,
        skew > 0 ? page_text(page, "a delay of 0 to %.0f cycles on each thread's start", skew)
                 : NULL,
        has_text(config, "perturb.scheduler", "on") ? "the phase of the time slices" : NULL,
        has_text(config, "perturb.refresh", "on") ? "the phase of DRAM refresh" : NULL,
        has_text(config, "os.pages", "random") ? "the placement of pages" : NULL};
    size_t named = 0;
    if (isnan(delay)) return;
    for (size_t i = 0; i < COUNT_OF(sources); i++)
        if (sources[i])
            buffer_print(text, "%s%s", named++ ? " and " : "A run's seed decides only ",
                         sources[i]);
    buffer_print(text, named ? ". " : "No perturbation was applied, so all seeds agree. ");
}

static void show_parameters(struct page *page, json_t *config) {
    if (!json_object_size(config)) return;
    json_t *grid = json_array(), *value;
    const char *name;
    grid_add(grid, "tt", "parameter", "value");
    json_object_foreach(config, name, value) grid_add(grid, "tt", name, value_text(page, value));
    page_folded_table(page, "Every parameter of that machine", grid);
}

void show_methods(struct page *page, struct buffer *text, const json_t *document) {
    page_section(page, "Methods");
    page_quotable(page, text->size ? trim(text->data) : "", false);
    buffer_free(text);
    show_parameters(page, config_in(document));
    page_paragraph(page, "This command repeats the result:");
    page_quotable(page, json_get_text(document, "command_line"), true);
}
