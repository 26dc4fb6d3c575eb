#include "experiments/explain/result.h"

static void code_outcome(struct json_codec *codec, void *item) {
    struct parting_outcome *outcome = item;
    codec_number(codec, "seed", &outcome->seed);
    codec_number(codec, "thread", &outcome->thread);
    codec_number(codec, "cycle", &outcome->cycle);
}

static void code_parting(struct json_codec *codec, void *item) {
    struct parting *parting = item;
    codec_text(codec, "kind", &parting->kind);
    codec_number(codec, "cycle", &parting->cycle);
    codec_text_or_null(codec, "lock", &parting->lock);
    codec_number(codec, "core", &parting->core);
    codec_number(codec, "turn", &parting->turn);
    codec_number(codec, "agreed", &parting->agreed);
    CODEC_LIST(codec, "outcomes", code_outcome, parting->outcomes, parting->outcome_count);
}

static void code_slice(struct json_codec *codec, void *item) {
    struct thread_slice *slice = item;
    codec_count(codec, "thread", &slice->thread);
    codec_number(codec, "from", &slice->from);
    codec_number(codec, "to", &slice->to);
}

static void code_core(struct json_codec *codec, void *item) {
    struct core_schedule *core = item;
    CODEC_LIST(codec, NULL, code_slice, core->slices, core->count);
}

static void code_run(struct json_codec *codec, void *item) {
    struct run_schedule *run = item;
    codec_number(codec, "seed", &run->seed);
    CODEC_LIST(codec, "cores", code_core, run->cores, run->core_count);
}

static void code_view(struct json_codec *codec, void *item) {
    struct schedule_view *view = item;
    codec_number(codec, "from", &view->from);
    codec_number(codec, "to", &view->to);
    CODEC_LIST(codec, "seeds", code_run, view->runs, view->run_count);
}

static void code_views(struct json_codec *codec, void *item) {
    struct schedule_views *views = item;
    CODEC_POINTER(codec, "close", code_view, views->close);
    CODEC_POINTER(codec, "whole", code_view, views->whole);
}

static void code_gap_point(struct json_codec *codec, void *item) {
    struct gap_point *point = item;
    codec_number(codec, "work", &point->work);
    codec_numbers(codec, "cycles", &point->cycles);
    codec_number(codec, "gap", &point->gap);
}

static void code_gap(struct json_codec *codec, void *item) {
    struct run_gap *gap = item;
    codec_text(codec, "unit", &gap->unit);
    CODEC_LIST(codec, "points", code_gap_point, gap->points, gap->count);
}

static void code_step(struct json_codec *codec, void *item) {
    struct line_step *step = item;
    codec_number(codec, "cycle", &step->cycle);
    codec_text(codec, "at", &step->at);
    codec_text(codec, "event", &step->event);
    codec_text_or_null(codec, "from", &step->from);
    codec_text(codec, "before", &step->before);
    codec_text(codec, "after", &step->after);
    codec_text(codec, "meaning", &step->meaning);
}

void code_line_history(struct json_codec *codec, void *item) {
    struct line_history *line = item;
    codec_text(codec, "address", &line->address);
    codec_count(codec, "size", &line->size);
    codec_count(codec, "steps_in_all", &line->steps_in_all);
    CODEC_LIST(codec, "steps", code_step, line->steps, line->step_count);
}

static void code_result(struct json_codec *codec, void *item) {
    struct explain_result *result = item;
    codec_json(codec, "workload", &result->workload);
    codec_json(codec, "window", &result->window);
    codec_json(codec, "config", &result->config);
    codec_json(codec, "runs", &result->runs);
    codec_text(codec, "sentence", &result->sentence);
    if (codec_includes(codec, result->line))
        CODEC_POINTER(codec, "line", code_line_history, result->line);
    if (result->line) return;
    codec_text_or_null(codec, "placement", &result->placement);
    codec_texts(codec, "warnings", &result->warnings);
    CODEC_POINTER(codec, "divergence", code_parting, result->parting);
    codec_object(codec, "schedules", code_views, &result->schedules);
    codec_object(codec, "gap", code_gap, &result->gap);
}

json_t *explain_result_to_json(const struct explain_result *result) {
    return codec_write(code_result, result);
}

void explain_result_from_json(struct explain_result *result, const json_t *document) {
    *result = (struct explain_result){0};
    codec_read(code_result, result, document, &result->memory);
}

void explain_result_free(struct explain_result *result) {
    allocations_free(&result->memory);
}

void explain_tabulate(struct csv_writer *csv, const json_t *document, const void *explain_result) {
    (void)document;
    const struct explain_result *result = explain_result;
    struct table table = {0};
    if (result->line)
        table_heading(&table, "cycle\tat\tevent\tfrom\tbefore\tafter\tmeaning");
    else
        table_row(&table, "tttt", result->gap.unit, "first_run_cycle", "second_run_cycle", "gap");
    for (size_t i = 0; result->line && i < result->line->step_count; i++) {
        const struct line_step *step = &result->line->steps[i];
        table_row(&table, "ntttttt", step->cycle, step->at, step->event, step->from, step->before,
                  step->after, step->meaning);
    }
    for (size_t i = 0; i < result->gap.count; i++) {
        const struct gap_point *point = &result->gap.points[i];
        table_row(&table, "nnnn", point->work, point->cycles.at[0], point->cycles.at[1],
                  point->gap);
    }
    table_write_csv(&table, csv->stream);
    table_free(&table);
}
