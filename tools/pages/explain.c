/* The two pages of `explain`. */
#include "experiments/explain/line.h"
#include "tools/pages/pages.h"

#include <string.h>

enum { CORES_DRAWN = ROW_LIMIT / 2, NAMED_THREADS = 2 * COLOURS };

static struct row schedule_row(struct page *page, const json_t *run, size_t core, size_t *threads) {
    const json_t *tenures = json_array_get(json_object_get(run, "cores"), core), *tenure;
    struct stint *stints = page_allocate(page, json_array_size(tenures), sizeof *stints);
    size_t i;
    json_array_foreach(tenures, i, tenure) {
        uint32_t thread = (uint32_t)json_integer_value(json_object_get(tenure, "thread"));
        stints[i] =
            (struct stint){json_get_figure(tenure, "from"), json_get_figure(tenure, "to"), thread};
        if (thread >= *threads) *threads = (size_t)thread + 1;
    }
    return (struct row){page_text(page, "seed %.0f, core %zu", json_get_figure(run, "seed"), core),
                        .stints = stints, .count = json_array_size(tenures)};
}

static struct chart_rule parting_rule(const json_t *document) {
    double cycle = json_get_figure(json_object_get(document, "divergence"), "cycle");
    return (struct chart_rule){isnan(cycle) ? NULL : "the runs part", cycle};
}

static void show_schedule(struct page *page, const json_t *document, const char *view,
                          struct caption caption) {
    const json_t *runs =
        json_object_get(json_object_get(json_object_get(document, "schedules"), view), "seeds");
    if (!json_array_size(runs)) return;
    struct row rows[2 * CORES_DRAWN];
    const char *names[NAMED_THREADS];
    struct row_chart chart = {"run and core", "time (cycles)", rows, .parts = names,
                              .rule = parting_rule(document)};
    size_t cores = json_array_size(json_object_get(json_array_get(runs, 0), "cores")), threads = 0;
    for (size_t run = 0; run < 2; run++)
        for (size_t core = 0; core < cores && core < CORES_DRAWN; core++) {
            rows[chart.count] = schedule_row(page, json_array_get(runs, run), core, &threads);
            rows[chart.count++].colour = run;
        }
    chart.part_count = threads <= NAMED_THREADS ? threads : 0;
    for (size_t i = 0; i < chart.part_count; i++) names[i] = page_text(page, "thread %zu", i);
    if (cores > CORES_DRAWN)
        caption.text =
            page_text(page, "%s Only the first %d cores are drawn.", caption.text, CORES_DRAWN);
    page_figure(page, caption, &timeline_chart, &chart);
}

static double seed_of(const json_t *document, size_t run) {
    return json_get_figure(json_array_get(json_object_get(document, "runs"), run), "seed");
}

static void show_gap(struct page *page, const json_t *document) {
    const json_t *gap = json_object_get(document, "gap"), *points = json_object_get(gap, "points");
    struct curve curve = {"gap", .count = json_array_size(points)};
    curve.points = page_allocate(page, curve.count, sizeof *curve.points);
    for (size_t i = 0; i < curve.count; i++) {
        const json_t *point = json_array_get(points, i);
        curve.points[i].x = figure_of(json_array_get(json_object_get(point, "cycles"), 0));
        curve.points[i].y = json_get_figure(point, "gap");
    }
    double first = seed_of(document, 0), second = seed_of(document, 1);
    struct curve_chart chart = {page_text(page, "time with seed %.0f (cycles)", first),
                                page_text(page, "how far seed %.0f is behind (cycles)", second),
                                &curve,
                                1,
                                .x_rule = parting_rule(document),
                                .from_zero = true};
    const char *text = page_text(page,
                                 "How much later seed %.0f has done as many %s as seed %.0f. "
                                 "Below 0 it is ahead.",
                                 second, json_get_text(gap, "unit"), first);
    page_figure(page, (struct caption){"gap", "The gap between the runs", text}, &line_chart,
                &chart);
}

static void show_parting(struct page *page, const json_t *document) {
    const json_t *divergence = json_object_get(document, "divergence");
    json_t *facts = json_array();
    if (json_is_object(divergence))
        grid_add(facts, "tt", value_text(page, json_object_get(divergence, "agreed")),
                 "decisions agree before they part");
    for (size_t i = 0; i < 2; i++) {
        const json_t *run = json_array_get(json_object_get(document, "runs"), i);
        grid_add(facts, "tt",
                 value_text(page, json_object_get(json_object_get(run, "metrics"), "cycles")),
                 page_text(page, "cycles with seed %.0f", seed_of(document, i)));
    }
    page_facts(page, facts);
    page_warnings(page, json_object_get(document, "warnings"));
    page_section(page, "Schedules");
    show_schedule(
        page, document, "close",
        (struct caption){"parting", "Where the runs part",
                         "The thread on each core; a gap is idle time. Left of the dashed "
                         "line both runs make the same decisions."});
    show_schedule(page, document, "whole",
                  (struct caption){"schedules", "Both runs from start to end",
                                   "The thread on each core; a gap is idle time."});
    show_gap(page, document);
}

static const char *const states[] = {"M", "E", "S", "between states"};

/* Its place in `states`, or the count of those for I, which is not drawn. */
static size_t state_index(const char *state) {
    size_t index = 0;
    while (index + 1 < COUNT_OF(states) && strcmp(states[index], state) != 0) index++;
    return index + (strcmp(state, "I") == 0);
}

static struct row cache_row(struct page *page, const json_t *steps, const char *cache, double end) {
    struct stint *stints = page_allocate(page, json_array_size(steps) + 1, sizeof *stints);
    struct stint open = {NAN, NAN, COUNT_OF(states)};
    struct row row = {cache, .stints = stints};
    const json_t *step;
    size_t i;
    json_array_foreach(steps, i, step) {
        size_t state = state_index(json_get_text(step, "after"));
        if (!has_text(step, "at", cache) || state == open.owner) continue;
        open.to = json_get_figure(step, "cycle");
        if (open.owner < COUNT_OF(states)) stints[row.count++] = open;
        open = (struct stint){open.to, end, state};
    }
    if (open.owner < COUNT_OF(states)) stints[row.count++] = open;
    return row;
}

static void show_states(struct page *page, const json_t *steps) {
    double start = json_get_figure(json_array_get(steps, 0), "cycle");
    double last = json_get_figure(json_array_get(steps, json_array_size(steps) - 1), "cycle");
    struct row rows[2 * CORE_LIMIT];
    struct row_chart chart = {"cache",
                              "time (cycles)",
                              rows,
                              .parts = (const char **)states,
                              .part_count = COUNT_OF(states),
                              .stints_named = true};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const char *cache = page_text(page, "core %zu L1%c", i / 2, i % 2 ? 'I' : 'D');
        rows[chart.count] = cache_row(page, steps, cache, last + 1 + (last - start) / 10);
        chart.count += rows[chart.count].count > 0;
    }
    page_figure(page,
                (struct caption){"states", "The state of the line in each cache",
                                 "Modified, exclusive or shared; a gap is invalid. While one cache "
                                 "has it in M or E, no other can read it."},
                &timeline_chart, &chart);
}

static void show_line(struct page *page, const json_t *steps) {
    page_section(page, "Steps");
    show_states(page, steps);
    json_t *grid = json_array(), *step;
    size_t i;
    grid_add(grid, "");
    for (i = 0; i < COUNT_OF(line_columns); i++) grid_extend(grid, "t", line_columns[i]);
    json_array_foreach(steps, i, step) {
        grid_add(grid, "n", json_get_figure(step, "cycle"));
        for (size_t k = 1; k < COUNT_OF(line_columns); k++)
            grid_extend(grid, "t", json_get_text(step, line_columns[k]));
    }
    page_table(page,
               (struct caption){"steps", "Every step",
                                "An event with a sender is a message. XY_AD is on its way from X "
                                "to Y, and awaits acknowledgements (A) and data (D)."},
               grid);
}

void compose_explain(struct page *page, const json_t *document) {
    const json_t *line = json_object_get(document, "line");
    const char *seeds =
        line ? page_text(page, "seed %.0f", seed_of(document, 0))
             : page_text(page, "seeds %.0f and %.0f", seed_of(document, 0), seed_of(document, 1));
    page_begin(page, page_text(page, "%s with %s", workload_name_in(document), seeds),
               json_get_text(document, "sentence"));
    if (line)
        show_line(page, json_object_get(line, "steps"));
    else
        show_parting(page, document);
    struct buffer methods = {0};
    describe_simulation(page, &methods, document);
    describe_perturbation(page, &methods, json_object_get(document, "config"));
    buffer_print(&methods, "We ran %s%s.", seeds,
                 line ? ""
                      : ", and compared the order in which threads got each lock and each core");
    show_methods(page, &methods, document);
}
