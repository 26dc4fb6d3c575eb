/* The tables and figures of `explain`. */
#include "base/allocate.h"
#include "base/json.h"
#include "experiments/explain/result.h"
#include "report/rows.h"

#include <string.h>

enum { CORES_DRAWN = ROW_LIMIT / 2, NAMED_THREADS = 2 * COLOURS };
enum { COLUMNS = 64, LABEL_WIDTH = 11, GAP_ROWS = 8 };

static double seed_of(const struct explain_result *result, size_t run) {
    return json_get_figure(json_array_get(result->runs, run), "seed");
}

static struct chart_rule parting_rule(const struct explain_result *result) {
    if (!result->parting || isnan(result->parting->cycle)) return (struct chart_rule){0};
    return (struct chart_rule){"the runs part", result->parting->cycle};
}

static size_t column_at(const struct schedule_view *view, double cycle) {
    return (size_t)fmin(
        COLUMNS, fmax(0, round((cycle - view->from) / fmax(1, view->to - view->from) * COLUMNS)));
}

/* Each column shows who had the core in its middle. */
static void put_core(struct buffer *text, const struct schedule_view *view, size_t number,
                     const struct core_schedule *core) {
    static const char signs[] = "0123456789abcdefghijklmnopqrstuvwxyz+";
    char line[COLUMNS + 1] = {0};
    memset(line, '.', COLUMNS);
    for (const struct thread_slice *slice = core->slices;
         slice && slice < core->slices + core->count; slice++)
        for (size_t i = column_at(view, slice->from); i < column_at(view, slice->to); i++)
            line[i] = signs[slice->thread < strlen(signs) ? slice->thread : strlen(signs) - 1];
    buffer_print(text, "\n  core %-*zu%s", LABEL_WIDTH - 7, number, line);
}

static void write_schedule(struct report *report, const struct explain_result *result) {
    const struct schedule_view *view =
        result->schedules.close ? result->schedules.close : result->schedules.whole;
    if (!view) return;
    struct buffer text = {0};
    buffer_print(&text,
                 "The thread on each core from cycle %.0f to %.0f (a dot is idle):", view->from,
                 view->to);
    for (const struct run_schedule *run = view->runs; run < view->runs + view->run_count; run++) {
        buffer_print(&text, "\nseed %.0f", run->seed);
        for (size_t core = 0; core < run->core_count; core++)
            put_core(&text, view, core, &run->cores[core]);
    }
    if (result->parting && result->parting->cycle >= view->from)
        buffer_print(&text, "\n%*s^ they part",
                     LABEL_WIDTH + (int)column_at(view, result->parting->cycle), "");
    report_text_chart(report, SHOW_BRIEF, text.data);
    buffer_free(&text);
}

static struct row schedule_row(struct report *report, const struct run_schedule *run, size_t number,
                               size_t *threads) {
    const struct core_schedule *core = &run->cores[number];
    struct time_slice *slices = report_allocate(report, core->count + 1, sizeof *slices);
    for (size_t i = 0; i < core->count; i++) {
        slices[i] =
            (struct time_slice){core->slices[i].from, core->slices[i].to, core->slices[i].thread};
        if (slices[i].owner >= *threads) *threads = slices[i].owner + 1;
    }
    return (struct row){report_text(report, "seed %.0f, core %zu", run->seed, number),
                        .slices = slices, .count = core->count};
}

static void draw_schedule(struct report *report, const struct explain_result *result,
                          const struct schedule_view *view, struct caption caption) {
    if (!view || !view->run_count) return;
    const char *names[NAMED_THREADS];
    struct row_chart chart = rows_for(report, "run and core", "time (cycles)", ROW_LIMIT);
    chart.parts = names;
    chart.rule = parting_rule(result);
    size_t threads = 0;
    for (size_t run = 0; run < view->run_count && run < 2; run++)
        for (size_t core = 0; core < view->runs[run].core_count && core < CORES_DRAWN; core++) {
            chart.rows[chart.count] = schedule_row(report, &view->runs[run], core, &threads);
            chart.rows[chart.count++].colour = run;
        }
    chart.part_count = threads <= NAMED_THREADS ? threads : 0;
    for (size_t i = 0; i < chart.part_count; i++) names[i] = report_text(report, "thread %zu", i);
    if (view->runs->core_count > CORES_DRAWN)
        caption.text =
            report_text(report, "%s Only the first %d cores are drawn.", caption.text, CORES_DRAWN);
    report_chart(report, caption, &timeline_chart, &chart);
}

static void show_gap(struct report *report, const struct explain_result *result) {
    const struct run_gap *gap = &result->gap;
    double first = seed_of(result, 0), second = seed_of(result, 1);
    struct curve curve = {"gap", 0, report_allocate(report, gap->count + 1, sizeof(struct point)),
                          gap->count};
    for (size_t i = 0; i < gap->count; i++)
        curve.points[i] =
            (struct point){.x = number_list_at(gap->points[i].cycles, 0), .y = gap->points[i].gap};
    struct curve_chart chart = {report_text(report, "time with seed %.0f (cycles)", first),
                                report_text(report, "how far seed %.0f is behind (cycles)", second),
                                &curve,
                                1,
                                .x_rule = parting_rule(result),
                                .from_zero = true};
    const char *text = report_text(
        report, "How much later seed %.0f has done as many %s as seed %.0f. Below 0 it is ahead.",
        second, gap->unit, first);
    report_chart(report, (struct caption){"gap", "The gap between the runs", text}, &line_chart,
                 &chart);
    struct table *table = report_folded_table(
        report, SHOW_BRIEF,
        (struct caption){"progress", "The cycle by which each run had done the same work", NULL});
    table_row(table, "tttt", gap->unit, report_text(report, "cycle with seed %.0f", first),
              report_text(report, "with seed %.0f", second), "gap");
    size_t rows = gap->count < GAP_ROWS ? gap->count : GAP_ROWS;
    for (size_t row = 1; row <= rows; row++) {
        const struct gap_point *point = &gap->points[gap->count * row / rows - 1];
        table_row(table, "nnnn", point->work, number_list_at(point->cycles, 0),
                  number_list_at(point->cycles, 1), point->gap);
    }
}

static void show_parting(struct report *report, const struct explain_result *result) {
    for (size_t i = 0; i < 2; i++) {
        const json_t *metrics = json_object_get(json_array_get(result->runs, i), "metrics");
        report_fact(report, format_figure(json_get_figure(metrics, "cycles"), 0).text,
                    report_text(report, "cycles with seed %.0f", seed_of(result, i)));
    }
    if (result->parting)
        report_note(report, SHOW_BRIEF,
                    "Lock hand-overs and scheduling decisions that agree before then: %s",
                    format_figure(result->parting->agreed, 0).text);
    if (result->placement) report_note(report, SHOW_BRIEF, "%s", result->placement);
    report_section(report, SHOW_PAGE, "Schedules");
    write_schedule(report, result);
    draw_schedule(
        report, result, result->schedules.close,
        (struct caption){"parting", "Where the runs part",
                         "The thread on each core; a gap is idle time. Left of the dashed "
                         "line both runs make the same decisions."});
    draw_schedule(report, result, result->schedules.whole,
                  (struct caption){"schedules", "Both runs from start to end",
                                   "The thread on each core; a gap is idle time."});
    show_gap(report, result);
}

static const char *const states[] = {"M", "E", "S", "between states"};

/* Its place in `states`, or the count of those for I, which is not drawn. */
static size_t state_index(const char *state) {
    size_t index = 0;
    while (index + 1 < COUNT_OF(states) && strcmp(states[index], state) != 0) index++;
    return index + (strcmp(state, "I") == 0);
}

static struct row cache_row(struct report *report, const struct line_history *line,
                            const char *cache, double end) {
    struct time_slice *slices = report_allocate(report, line->step_count + 1, sizeof *slices);
    struct time_slice open = {NAN, NAN, COUNT_OF(states)};
    struct row row = {cache, .slices = slices};
    for (const struct line_step *step = line->steps; step && step < line->steps + line->step_count;
         step++) {
        size_t state = state_index(step->after);
        if (strcmp(step->at, cache) != 0 || state == open.owner) continue;
        open.to = step->cycle;
        if (open.owner < COUNT_OF(states)) slices[row.count++] = open;
        open = (struct time_slice){open.to, end, state};
    }
    if (open.owner < COUNT_OF(states)) slices[row.count++] = open;
    return row;
}

static int by_label(const void *a, const void *b) {
    return strverscmp(((const struct row *)a)->label, ((const struct row *)b)->label);
}

/* A row for each of the cores' own caches. */
static void draw_states(struct report *report, const struct line_history *line) {
    if (!report->for_page || !line->step_count) return;
    double start = line->steps->cycle, last = line->steps[line->step_count - 1].cycle;
    struct row_chart chart = rows_for(report, "cache", "time (cycles)", ROW_LIMIT);
    chart.parts = (const char **)states;
    chart.part_count = COUNT_OF(states);
    chart.slices_named = true;
    for (size_t i = 0; i < line->step_count && chart.count < ROW_LIMIT; i++) {
        const char *cache = line->steps[i].at;
        bool wanted = strncmp(cache, "core ", strlen("core ")) == 0;
        for (size_t k = 0; k < chart.count; k++) wanted &= strcmp(chart.rows[k].label, cache) != 0;
        if (wanted)
            chart.rows[chart.count++] =
                cache_row(report, line, cache, last + 1 + (last - start) / 10);
    }
    qsort(chart.rows, chart.count, sizeof *chart.rows, by_label);
    report_chart(report,
                 (struct caption){"states", "The state of the line in each cache",
                                  "Modified, exclusive or shared; a gap is invalid. While one core "
                                  "has it in M or E, no other can read it."},
                 &timeline_chart, &chart);
}

static void show_line(struct report *report, const struct line_history *line) {
    report_section(report, SHOW_PAGE, "Steps");
    draw_states(report, line);
    struct table *table =
        report_table(report, SHOW_BRIEF, (struct caption){"steps", "Every step", NULL});
    table_heading(table, "cycle\tat\tevent\tfrom\tstate\tmeaning");
    for (const struct line_step *step = line->steps; step && step < line->steps + line->step_count;
         step++)
        table_row(table, "nttttt", step->cycle, step->at, step->event, step->from,
                  report_text(report, "%s -> %s", step->before, step->after), step->meaning);
    report_note(report, SHOW_BRIEF,
                "An event with a sender is a message. Hits that change no state may be left out.");
    report_note(report, SHOW_BRIEF,
                "XY_AD is on its way from X to Y, and awaits acknowledgements (A) and data (D).");
}

void explain_blocks(struct report *report, const void *explain_result) {
    const struct explain_result *result = explain_result;
    const char *workload = report_text(report, "%s", json_get_text(result->workload, "name"));
    const char *seeds = result->line ? report_text(report, "seed %.0f", seed_of(result, 0))
                                     : report_text(report, "seeds %.0f and %.0f",
                                                   seed_of(result, 0), seed_of(result, 1));
    report->subject = report_text(report, "%s with %s", workload, seeds);
    report->scope = (struct figure_scope){.workload = workload};
    report_headline(report, "%s", result->sentence);
    for (size_t i = 0; i < result->warnings.count; i++)
        report_warning(report, SHOW_BRIEF, "%s", result->warnings.at[i]);
    if (result->line)
        show_line(report, result->line);
    else
        show_parting(report, result);
    buffer_print(&report->methods, "We ran %s%s. ", seeds,
                 result->line
                     ? ""
                     : ", and compared the order in which threads got each lock and each core");
}
