/* A profile as JSON, both ways, and as CSV. */
#include "base/allocate.h"
#include "base/json.h"
#include "experiments/profile/profile.h"

#include <string.h>

static const char *const view_names[] = {"function", "line", "lock", "cache-line"};

const char *figure_name(enum profile_view view, size_t figure) {
#define CAUSE_NAME(constant, name, words) "cycles." name,
#define EVENT_NAME(constant, name, counter) name,
    static const char *const names[FIGURES] = {COST_CAUSES(CAUSE_NAME)
                                                   COST_EVENTS(EVENT_NAME) "cycles",
                                               "inclusive_cycles",
                                               "hold_cycles",
                                               "acquisitions",
                                               "contended",
                                               "contended_percent"};
#undef CAUSE_NAME
#undef EVENT_NAME
    return view == VIEW_LOCK && figure == FIGURE_CYCLES ? "wait_cycles" : names[figure];
}

static void code_estimate(struct json_codec *codec, const char *key, struct estimate *estimate) {
    if (codec->memory)
        *estimate = estimate_from_json(json_object_get(codec->value, key));
    else
        json_object_set_new(codec->value, key, estimate_to_json(*estimate));
}

/* These two leave out what does not apply. */
static void code_if_number(struct json_codec *codec, const char *key, double *number) {
    if (codec_includes(codec, !isnan(*number))) codec_number(codec, key, number);
}

static void code_if_text(struct json_codec *codec, const char *key, const char **text) {
    if (codec_includes(codec, *text != NULL)) codec_text_or_null(codec, key, text);
}

static void code_figures(struct json_codec *codec, void *figures) {
    for (size_t i = 0; i < FIGURES; i++)
        code_if_number(codec, figure_name(VIEW_FUNCTION, i), (double *)figures + i);
}

static void code_lock_figures(struct json_codec *codec, void *figures) {
    for (size_t i = 0; i < FIGURES; i++)
        code_if_number(codec, figure_name(VIEW_LOCK, i), (double *)figures + i);
}

static void code_site(struct json_codec *codec, void *item) {
    struct profile_site *site = item;
    codec_text(codec, "name", &site->name);
    code_if_number(codec, "acquisitions", &site->acquisitions);
    code_if_number(codec, "wait_cycles", &site->waiting);
    code_if_number(codec, "reads", &site->reads);
    code_if_number(codec, "writes", &site->writes);
}

static void code_thread(struct json_codec *codec, void *item) {
    struct profile_thread *thread = item;
    codec_count(codec, "thread", &thread->thread);
    codec_text(codec, "reads", &thread->reads);
    codec_text(codec, "writes", &thread->writes);
}

static void code_row(struct json_codec *codec, void *item) {
    struct profile_row *row = item;
    codec_text(codec, "name", &row->name);
    code_estimate(codec, "share", &row->share);
    code_if_text(codec, "function", &row->function);
    code_if_text(codec, "kind", &row->kind);
    code_if_text(codec, "sharing", &row->sharing);
    code_if_text(codec, "advice", &row->advice);
    code_if_text(codec, "address", &row->address);
    codec_object(codec, "metrics", row->kind ? code_lock_figures : code_figures, row->figures);
    if (codec_includes(codec, row->kind || row->sharing))
        CODEC_LIST(codec, "sites", code_site, row->sites, row->site_count);
    if (codec_includes(codec, row->sharing != NULL))
        CODEC_LIST(codec, "threads", code_thread, row->threads, row->thread_count);
}

static void code_differing_row(struct json_codec *codec, void *item) {
    struct profile_row *row = item;
    code_row(codec, row);
    codec_number(codec, "a", &row->first);
    codec_number(codec, "b", &row->second);
    code_estimate(codec, "difference", &row->difference);
    codec_flag(codec, "changed", &row->changed);
    codec_flag(codec, "cause", &row->cause);
}

static void code_frame(struct json_codec *codec, void *item) {
    struct flame_frame *frame = item;
    codec_text(codec, "name", &frame->name);
    codec_count(codec, "depth", &frame->depth);
    codec_number(codec, "cost", &frame->cost);
    codec_number(codec, "change", &frame->change);
}

static void code_source_line(struct json_codec *codec, void *item) {
    struct annotated_line *line = item;
    codec_count(codec, "line", &line->number);
    codec_text_or_null(codec, "text", &line->text);
    code_if_text(codec, "note", &line->note);
    code_if_number(codec, "share", &line->share.value);
    code_if_number(codec, "low", &line->share.low);
    code_if_number(codec, "high", &line->share.high);
}

static void code_source(struct json_codec *codec, void *item) {
    struct annotated_file *file = item;
    codec_text(codec, "path", &file->path);
    CODEC_LIST(codec, "lines", code_source_line, file->lines, file->count);
}

static void code_case(struct json_codec *codec, void *item) {
    struct case_profile *of = item;
    codec_text(codec, "name", &of->name);
    codec_count(codec, "n", &of->runs);
    codec_count(codec, "first_seed", &of->first_seed);
    codec_numbers(codec, "cycles", &of->cycles);
    codec_number(codec, "cov_percent", &of->cov_percent);
    codec_object(codec, "totals", code_figures, of->totals);
    CODEC_LIST(codec, "rows", code_row, of->rows, of->row_count);
    codec_count(codec, "rows_left_out", &of->rows_left_out);
    CODEC_LIST(codec, "variability", code_row, of->spread, of->spread_count);
    CODEC_LIST(codec, "flame", code_frame, of->frames, of->frame_count);
    CODEC_LIST(codec, "sources", code_source, of->files, of->file_count);
}

static void code_difference(struct json_codec *codec, void *item) {
    struct profile *profile = item;
    codec_text(codec, "unit", &profile->unit);
    code_estimate(codec, "difference", &profile->whole_difference);
    codec_number(codec, "idle_difference", &profile->idle_difference);
    CODEC_LIST(codec, "rows", code_differing_row, profile->differences, profile->difference_count);
    CODEC_LIST(codec, "flame", code_frame, profile->changed_frames, profile->changed_frame_count);
    CODEC_LIST(codec, "profiles", code_case, profile->cases, profile->case_count);
}

static void code_common(struct json_codec *codec, void *item) {
    struct profile *profile = item;
    const char *view = view_names[profile->view];
    codec_text(codec, "by", &view);
    for (size_t i = 0; codec->memory && i < COUNT_OF(view_names); i++)
        if (strcmp(view, view_names[i]) == 0) profile->view = (enum profile_view)i;
    codec_text(codec, "sentence", &profile->sentence);
    codec_text(codec, "variation", &profile->variation);
    codec_number(codec, "confidence", &profile->confidence);
    codec_texts(codec, "warnings", &profile->warnings);
}

json_t *profile_to_json(const struct profile *profile) {
    json_t *document = codec_write(code_common, profile);
    json_object_update_new(document, profile->judgement ? codec_write(code_difference, profile)
                                                        : codec_write(code_case, profile->cases));
    if (profile->judgement)
        json_object_set_new(document, "comparison", judgement_to_json(profile->judgement));
    return document;
}

struct profile profile_from_json(const json_t *document) {
    struct profile profile = {0};
    codec_read(code_common, &profile, document, &profile.memory);
    if (json_array_size(json_object_get(document, "profiles")) == 2) {
        codec_read(code_difference, &profile, document, &profile.memory);
        profile.judgement = judgement_from_json(json_object_get(document, "comparison"));
    } else {
        profile.cases =
            allocations_add(&profile.memory, profile.case_count = 1, sizeof *profile.cases);
        codec_read(code_case, profile.cases, document, &profile.memory);
    }
    return profile;
}

void profile_free(struct profile *profile) {
    judgement_free(profile->judgement);
    allocations_free(&profile->memory);
}

void profile_csv(struct csv_writer *csv, const struct profile *profile) {
    static const char *const headings[] = {"share", "share low", "share high"};
    const struct profile_row *rows =
        profile->judgement ? profile->differences : profile->cases->rows;
    size_t count = profile->judgement ? profile->difference_count : profile->cases->row_count;
    bool used[FIGURES] = {0};
    csv_put_text(csv, view_names[profile->view]);
    for (size_t i = 0; i < COUNT_OF(headings); i++) csv_put_text(csv, headings[i]);
    for (size_t k = 0; k < FIGURES; k++) {
        for (size_t i = 0; i < count; i++) used[k] |= !isnan(rows[i].figures[k]);
        if (used[k]) csv_put_text(csv, figure_name(profile->view, k));
    }
    if (profile->view > VIEW_LINE)
        csv_put_text(csv, profile->view == VIEW_LOCK ? "kind" : "sharing");
    csv_end_row(csv);
    for (const struct profile_row *row = rows; row && row < rows + count; row++) {
        csv_put_text(csv, row->name);
        csv_put_number(csv, row->share.value);
        csv_put_number(csv, row->share.interval.low);
        csv_put_number(csv, row->share.interval.high);
        for (size_t k = 0; k < FIGURES; k++)
            if (used[k]) csv_put_number(csv, row->figures[k]);
        if (profile->view > VIEW_LINE) csv_put_text(csv, row->kind ? row->kind : row->sharing);
        csv_end_row(csv);
    }
}
