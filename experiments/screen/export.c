/* A screen's effects, and a design for another simulator, as CSV. */
#include "base/allocate.h"
#include "base/text.h"
#include "experiments/screen/screening.h"

static void put_answer(struct csv_writer *csv, enum yes_or_no answer) {
    csv_put_text(csv, (const char *[]){"", "false", "true"}[answer]);
}

static void put_stage(struct csv_writer *csv, const char *name, const struct screen_stage *stage) {
    for (size_t i = 0; stage && i < stage->factor_count; i++) {
        const struct screened_factor *factor = &stage->factors[i];
        for (size_t w = 0; w < factor->effect_count; w++) {
            const struct factor_effect *effect = &factor->effects[w];
            const double numbers[] = {factor->rank_sum, effect->rank, effect->effect,
                                      effect->percent,  effect->low,  effect->high,
                                      effect->p_value};
            csv_put_text(csv, name);
            csv_put_text(csv, factor->name);
            csv_put_text(csv, effect->workload);
            for (size_t k = 0; k < COUNT_OF(numbers); k++) csv_put_number(csv, numbers[k]);
            put_answer(csv, effect->above_noise);
            put_answer(csv, effect->above_dummies);
            put_answer(csv, effect->stands_out);
            csv_end_row(csv);
        }
    }
}

void tabulate_screen(struct csv_writer *csv, const json_t *document, const void *screen_result) {
    (void)document;
    static const char *const heading[] = {
        "stage", "factor", "workload", "rank_sum",    "rank",          "effect",    "percent",
        "low",   "high",   "p_value",  "above_noise", "above_dummies", "stands_out"};
    const struct screen_result *result = screen_result;
    for (size_t i = 0; i < COUNT_OF(heading); i++) csv_put_text(csv, heading[i]);
    csv_end_row(csv);
    put_stage(csv, "screen", &result->main);
    put_stage(csv, "enhancement", result->enhancement);
    put_stage(csv, "follow_up", result->follow_up);
}

static void put_design_heading(struct csv_writer *csv, const struct screen_stage *stage) {
    csv_put_text(csv, "configuration");
    for (size_t i = 0; i < stage->factor_count; i++) csv_put_text(csv, stage->factors[i].name);
    const char *key = NULL;
    const json_t *value = NULL;
    json_object_foreach(stage->rows->settings, key, value) {
        char *heading = format_text(SETTING_PREFIX "%s", key);
        csv_put_text(csv, heading);
        free(heading);
    }
    csv_end_row(csv);
}

void tabulate_design(struct csv_writer *csv, const json_t *document, const void *screen_result) {
    (void)document;
    const struct screen_stage *stage = &((const struct screen_result *)screen_result)->main;
    put_design_heading(csv, stage);
    for (size_t row = 0; row < stage->row_count; row++) {
        csv_put_count(csv, row + 1);
        for (const char *sign = stage->rows[row].signs; *sign; sign++)
            csv_put_number(csv, *sign == '+' ? 1 : -1);
        const char *key = NULL;
        const json_t *value = NULL;
        json_object_foreach(stage->rows[row].settings, key, value) {
            double number = 0;
            if (parse_real(json_string_value(value), &number, &(struct error){0}))
                csv_put_number(csv, number);
            else
                csv_put_text(csv, json_string_value(value));
        }
        csv_end_row(csv);
    }
}
