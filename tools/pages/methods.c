/* The methods paragraph that a paper needs, and what it takes to repeat the result. A machine's
 * parameters are read by name, since a stored result may have those of another version. */
#include "base/allocate.h"
#include "base/json.h"
#include "base/text.h"
#include "tools/pages/report.h"

#include <string.h>

/* Each is NULL where the result has none, or more than one. */
struct simulation_setting {
    const char *workload;
    json_t *window, *config;
};

static json_t *object_at(const json_t *object, const char *key) {
    json_t *member = json_object_get(object, key);
    return json_is_object(member) ? member : NULL;
}

/* `uncertainty` keeps the workload and window under "model", and calls the machine "configuration".
 */
static struct simulation_setting setting_of(const json_t *document) {
    const json_t *model = object_at(document, "model"), *holder = model ? model : document;
    json_t *config = object_at(document, "config");
    return (struct simulation_setting){
        json_string_value(json_object_get(object_at(holder, "workload"), "name")),
        object_at(holder, "window"), config ? config : object_at(document, "configuration")};
}

static bool is_set_to(const json_t *config, const char *key, const char *value) {
    return strcmp(json_get_text(config, key), value) == 0;
}

static void describe_window(struct buffer *text, const json_t *window) {
    static const struct {
        const char *key, *verb, *unit;
    } parts[] = {{"skip", "skips", "instructions"},
                 {"skip_transactions", "skips", "transactions"},
                 {"warmup", "warms up for", "instructions"},
                 {"warmup_transactions", "warms up for", "transactions"},
                 {"instructions", "measures", "instructions"},
                 {"transactions", "measures", "transactions"}};
    const char *before =
        json_is_true(json_object_get(window, "per_process")) ? "Each process " : "A run ";
    bool limited = false;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        double length = json_get_figure(window, parts[i].key);
        if (!(length > 0)) continue;
        buffer_print(text, "%s%s %.0f %s", before, parts[i].verb, length, parts[i].unit);
        before = ", then ";
        limited = strcmp(parts[i].verb, "measures") == 0;
    }
    if (!limited)
        buffer_print(text, "%smeasures to the end of the workload or of its region of interest",
                     before);
    buffer_print(text, ". ");
}

static struct size_text size_in(const json_t *config, const char *key) {
    return format_size((uint64_t)json_integer_value(json_object_get(config, key)));
}

static void describe_machine(struct report *report, struct buffer *text, const json_t *config) {
    bool blocking = is_set_to(config, "core.model", "blocking"),
         has_l3 = json_get_figure(config, "l3.size") > 0;
    buffer_print(text, "The machine has %s at %g GHz",
                 report_counted(report, json_get_figure(config, "cores"),
                                blocking ? "blocking in-order core" : "out-of-order core"),
                 json_get_figure(config, "clock") / 1e9);
    if (!blocking)
        buffer_print(text, " (%g wide, %g-entry reorder buffer)",
                     json_get_figure(config, "core.width"), json_get_figure(config, "core.rob"));
    buffer_print(text, ", private L1 caches of %s for instructions and %s for data, ",
                 size_in(config, "l1i.size").text, size_in(config, "l1d.size").text);
    if (has_l3) buffer_print(text, "a private %s L2, ", size_in(config, "l2.size").text);
    buffer_print(text, "a shared %s %g-way %s with a MESI directory, and ",
                 size_in(config, has_l3 ? "l3.size" : "l2.size").text,
                 json_get_figure(config, has_l3 ? "l3.ways" : "l2.ways"), has_l3 ? "L3" : "L2");
    if (is_set_to(config, "memory.model", "fixed"))
        buffer_print(text, "memory with a fixed latency of %g cycles. ",
                     json_get_figure(config, "memory.latency"));
    else
        buffer_print(text, "%s DRAM. ", json_get_text(config, "dram.device"));
}

static bool places_at_random(struct simulation_setting setting) {
    bool by_default = json_get_figure(setting.config, "perturb.max") > 0 &&
                      !json_is_true(json_object_get(setting.window, "warm_once"));
    return is_set_to(setting.config, "os.pages", "random") ||
           (is_set_to(setting.config, "os.pages", "auto") && by_default);
}

static void describe_perturbation(struct report *report, struct buffer *text,
                                  struct simulation_setting setting) {
    const json_t *config = setting.config;
    double delay = json_get_figure(config, "perturb.max"),
           skew = json_get_figure(config, "perturb.start_skew");
    const char *sources[5];
    size_t count = 0;
    if (delay > 0)
        sources[count++] = report_text(report, "a uniform delay of 0 to %g cycles on each %s miss",
                                       delay, json_get_figure(config, "l3.size") > 0 ? "L3" : "L2");
    if (skew > 0)
        sources[count++] =
            report_text(report, "a delay of 0 to %.0f cycles on each thread's start", skew);
    if (is_set_to(config, "perturb.scheduler", "on"))
        sources[count++] = "the phase of the time slices";
    if (is_set_to(config, "perturb.refresh", "on")) sources[count++] = "the phase of DRAM refresh";
    if (places_at_random(setting)) sources[count++] = "the placement of pages";
    for (size_t i = 0; i < count; i++)
        buffer_print(text, "%s%s", i ? " and " : "A run's seed decides only ", sources[i]);
    buffer_print(text, count ? ". " : "No perturbation was applied, so all seeds agree. ");
}

static void show_parameters(struct report *report, json_t *config) {
    struct table *table = report_folded_table(
        report, SHOW_PAGE, (struct caption){"parameters", "Every parameter of that machine", NULL});
    table_heading(table, "parameter\tvalue");
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(config, name, value) {
        table_cell(table, "%s", name);
        table_json_value(table, value);
        table_end_row(table);
    }
}

void page_add_methods(struct report *report, const json_t *document) {
    if (!report->for_page) return;
    struct simulation_setting setting = setting_of(document);
    /* A result about the DRAM alone, or a design that was not run, has a whole machine's parameters
     * too. A study keeps its windows with its workloads. */
    bool simulated = setting.window || json_object_get(document, "study");
    bool has_machine = simulated && json_object_get(setting.config, "cores");
    struct buffer text = {0};
    if (setting.workload)
        buffer_print(&text, "We simulated %s with varisim %s. ", setting.workload,
                     json_get_text(document, "version"));
    else
        buffer_print(&text, "We used varisim %s. ", json_get_text(document, "version"));
    if (setting.window) describe_window(&text, setting.window);
    if (has_machine) describe_machine(report, &text, setting.config);
    if (has_machine) describe_perturbation(report, &text, setting);
    buffer_print(&text, "%s", report->methods.size ? report->methods.data : "");
    report->scope = (struct figure_scope){0};
    report_section(report, SHOW_PAGE, "Methods");
    report_quote(report, trim(text.data));
    buffer_free(&text);
    show_parameters(report, setting.config);
    report_note(report, SHOW_PAGE, "This command repeats the result:");
    report_code(report, SHOW_PAGE, json_get_text(document, "command_line"));
}
