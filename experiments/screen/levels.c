/* From a row of the design to values, and from those to a machine. */
#include "base/allocate.h"
#include "base/json.h"
#include "base/text.h"
#include "experiments/machines/peer_parameters.h"
#include "experiments/screen/plan.h"

#include <math.h>
#include <string.h>

struct design_row {
    const struct plan *plan;
    size_t index;
    struct error *error;
};

static const struct parameter *known_parameter(const char *key) {
    return parameter_find(key, &(struct error){0});
}

static const char *level_of(const struct design_row *row, const struct factor *rule) {
    const struct plan *plan = row->plan;
    for (size_t column = 0; column < plan->columns.count; column++)
        if (rule == &plan->columns.at[column])
            return rule->levels[design_is_high(&plan->design, row->index, column)];
    return rule->levels[0];
}

/* Rounded, but never to nothing, unless the parameter takes fractions. */
static char *multiple_of(const char *value, const char *of, double scale, const char *key,
                         struct error *error) {
    const struct parameter *source = known_parameter(of), *target = known_parameter(key);
    struct config trial = {0};
    double number = 0;
    bool numeric = source ? source->kind != PARAMETER_CHOICE && source->kind != PARAMETER_TEXT &&
                                config_set(&trial, of, value, error)
                          : parse_real(value, &number, error);
    if (!numeric) {
        fail(error, "%s is %s, which cannot be multiplied", of, value);
        return NULL;
    }
    number = scale * (source ? config_number(&trial, source) : number);
    if (target && target->kind != PARAMETER_REAL && number > 0) number = fmax(1, round(number));
    return format_text("%.15g", number);
}

static char *value_of(const struct design_row *row, const char *key, size_t depth);

static char *scaled_value(const struct design_row *row, const char *key, const char *level,
                          size_t depth) {
    char *copy = copy_text(level), *of = copy, *times = trim(strsep(&of, "*")), *value = NULL;
    double scale = 0;
    char *other =
        parse_real(times, &scale, row->error) ? value_of(row, of = trim(of), depth) : NULL;
    if (other) value = multiple_of(other, of, scale, key, row->error);
    free(other);
    free(copy);
    return value;
}

/* The caller frees it. */
static char *value_of(const struct design_row *row, const char *key, size_t depth) {
    const struct plan *plan = row->plan;
    const struct factor *rule = plan_rule_for(plan, key);
    if (!rule || !rule->levels[0]) {
        const struct parameter *parameter = parameter_find(key, row->error);
        if (!parameter) lead_to_our_parameter(key, row->error);
        return parameter ? copy_text(config_text(&plan->base_config, parameter).text) : NULL;
    }
    if (depth > plan->columns.count + plan->ties.count) {
        fail(row->error, "%s depends on itself", key);
        return NULL;
    }
    const char *level = level_of(row, rule);
    if (strchr(level, '*')) return scaled_value(row, key, level, depth + 1);
    bool is_name = plan_rule_for(plan, level) || (*level > '9' && known_parameter(level));
    return is_name ? value_of(row, level, depth + 1) : copy_text(level);
}

static bool add_values(const struct design_row *row, const struct factors *rules,
                       json_t *settings) {
    for (size_t i = 0; i < rules->count; i++) {
        const struct factor *rule = &rules->at[i];
        if (!rule->levels[0]) continue;
        char *value = value_of(row, rule->key, 0);
        if (!value) return fail_at(row->error, "%s=%s", rule->key, level_of(row, rule));
        bool added = json_object_set_new(settings, rule->key, json_text(value)) == 0;
        free(value);
        if (!added) return fail(row->error, "the name '%s' is not UTF-8", rule->key);
    }
    return true;
}

json_t *plan_settings(const struct plan *plan, size_t row, struct error *error) {
    struct design_row at = {plan, row, error};
    json_t *settings = json_object();
    if (add_values(&at, &plan->columns, settings) && add_values(&at, &plan->ties, settings))
        return settings;
    json_decref(settings);
    return NULL;
}

static bool resolve_row(const struct plan *plan, size_t row, const struct recipe *extra,
                        struct config *config, struct error *error) {
    json_t *settings = plan_settings(plan, row, error), *value = NULL;
    if (!settings) return false;
    struct recipe recipe = {0};
    recipe_extend(&recipe, &plan->base);
    const char *key = NULL;
    json_object_foreach(settings, key, value) {
        struct setting setting = {.key = (char *)key, .value = (char *)json_string_value(value)};
        recipe_extend(&recipe, &(struct recipe){.settings = &setting, .count = 1});
    }
    recipe_extend(&recipe, extra);
    bool resolved = recipe_resolve(&recipe, config, error);
    recipe_free(&recipe);
    json_decref(settings);
    return resolved || fail_at(error, "configuration %zu of the design is impossible", row + 1);
}

struct config *plan_machines(const struct plan *plan, const struct recipe *extra,
                             struct error *error) {
    struct config *configs = allocate(plan->design.rows, sizeof *configs);
    for (size_t row = 0; row < plan->design.rows; row++) {
        if (resolve_row(plan, row, extra, &configs[row], error)) continue;
        free(configs);
        return NULL;
    }
    return configs;
}
