/* A screen's effects, and a design for another simulator, as CSV. */
#include "base/allocate.h"
#include "base/text.h"
#include "experiments/screen/screening.h"

static void put_member(struct csv_writer *csv, const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    if (json_is_boolean(value))
        csv_put_text(csv, json_is_true(value) ? "true" : "false");
    else
        csv_put_number(csv, json_get_figure(object, key));
}

void tabulate_screen(struct csv_writer *csv, const json_t *document, const void *context) {
    (void)context;
    static const char *const labels[] = {"stage", "factor", "workload", "rank_sum"};
    static const char *const members[] = {"rank", "effect",  "percent",     "low",
                                          "high", "p_value", "above_noise", "above_dummies"};
    static const char *const stages[] = {"screen", "enhancement", "follow_up"};
    for (size_t i = 0; i < COUNT_OF(labels); i++) csv_put_text(csv, labels[i]);
    for (size_t i = 0; i < COUNT_OF(members); i++) csv_put_text(csv, members[i]);
    csv_end_row(csv);
    for (size_t stage = 0; stage < COUNT_OF(stages); stage++) {
        const json_t *analysis = stage ? json_object_get(document, stages[stage]) : document;
        const json_t *factor = NULL, *entry = NULL;
        size_t place = 0, workload = 0;
        json_array_foreach(json_object_get(analysis, "factors"), place, factor) {
            json_array_foreach(json_object_get(factor, "effects"), workload, entry) {
                csv_put_text(csv, stages[stage]);
                csv_put_text(csv, json_get_text(factor, "name"));
                csv_put_text(csv, json_get_text(entry, "workload"));
                put_member(csv, factor, "rank_sum");
                for (size_t i = 0; i < COUNT_OF(members); i++) put_member(csv, entry, members[i]);
                csv_end_row(csv);
            }
        }
    }
}

static void put_design_heading(struct csv_writer *csv, const json_t *factors, json_t *settings) {
    csv_put_text(csv, "configuration");
    for (size_t i = 0; i < json_array_size(factors); i++)
        csv_put_text(csv, json_get_text(json_array_get(factors, i), "name"));
    const char *key = NULL;
    const json_t *value = NULL;
    json_object_foreach(settings, key, value) {
        char *heading = format_text(SETTING_PREFIX "%s", key);
        csv_put_text(csv, heading);
        free(heading);
    }
    csv_end_row(csv);
}

void tabulate_design(struct csv_writer *csv, const json_t *document, const void *context) {
    (void)context;
    const json_t *configuration = NULL, *value = NULL;
    const char *key = NULL;
    size_t row = 0;
    json_array_foreach(json_object_get(document, "configurations"), row, configuration) {
        json_t *settings = json_object_get(configuration, "settings");
        if (!row) put_design_heading(csv, json_object_get(document, "factors"), settings);
        csv_put_count(csv, row + 1);
        for (const char *sign = json_get_text(configuration, "signs"); *sign; sign++)
            csv_put_number(csv, *sign == '+' ? 1 : -1);
        json_object_foreach(settings, key, value) {
            double number = 0;
            if (parse_real(json_string_value(value), &number, &(struct error){0}))
                csv_put_number(csv, number);
            else
                csv_put_text(csv, json_string_value(value));
        }
        csv_end_row(csv);
    }
}
