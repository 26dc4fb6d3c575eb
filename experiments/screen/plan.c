#include "experiments/screen/plan.h"

#include "base/allocate.h"
#include "base/text.h"

#include <string.h>
#include <strings.h>

enum { PAPER_SIZE = 44 };

static void add_factor(struct factors *list, const char *key, const char *low, const char *high) {
    RESERVE(list->at, list->room, list->count + 1);
    list->at[list->count++] = (struct factor){copy_text(key), {copy_text(low), copy_text(high)}};
}

static void factors_free(struct factors *list) {
    for (size_t i = 0; i < list->count; i++) {
        free(list->at[i].key);
        free(list->at[i].levels[0]);
        free(list->at[i].levels[1]);
    }
    free(list->at);
}

const struct factor *plan_rule_for(const struct plan *plan, const char *key) {
    const struct factors *lists[] = {&plan->columns, &plan->ties};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (size_t k = 0; k < lists[i]->count; k++)
            if (strcasecmp(lists[i]->at[k].key, key) == 0) return &lists[i]->at[k];
    return NULL;
}

static bool is_set_in(const struct recipe *recipe, const char *key) {
    for (size_t i = 0; i < recipe->count; i++)
        if (strcasecmp(recipe->settings[i].key, key) == 0) return true;
    return false;
}

/* KEY=LOW,HIGH, or KEY=LEVEL for a tie, in place. */
static bool split_rule(char *text, bool tie, struct factor *rule) {
    char *rest = text;
    rule->key = trim(strsep(&rest, "="));
    if (!rest) return false;
    rule->levels[0] = rule->levels[1] = trim(strsep(&rest, ","));
    if (!tie && rest) rule->levels[1] = trim(strsep(&rest, ","));
    return !rest && *rule->key && *rule->levels[0] && *rule->levels[1] &&
           tie == (rule->levels[0] == rule->levels[1]);
}

static bool check_rule(const struct plan *plan, const struct factor *rule, bool tie,
                       const struct recipe *set, struct error *error) {
    if (plan_rule_for(plan, rule->key) || is_set_in(set, rule->key))
        return fail(error, "%s is already given by --factor, --tie or --set", rule->key);
    return tie || strcasecmp(rule->levels[0], rule->levels[1]) != 0 ||
           fail(error, "both levels of %s are %s", rule->key, rule->levels[0]);
}

static bool add_own_rule(struct plan *plan, const char *text, bool tie, const struct recipe *set,
                         struct error *error) {
    char *copy = copy_text(text);
    struct factor rule = {0};
    bool added = split_rule(copy, tie, &rule)
                     ? check_rule(plan, &rule, tie, set, error)
                     : fail(error, "'%.200s' is not %s", text, tie ? "KEY=LEVEL" : "KEY=LOW,HIGH");
    if (added) {
        const struct parameter *known = parameter_find(rule.key, error);
        add_factor(tie ? &plan->ties : &plan->columns, known ? known->name : rule.key,
                   rule.levels[0], rule.levels[1]);
    }
    free(copy);
    return added || fail_at(error, tie ? "--tie" : "--factor");
}

/* The user's --set and --tie win. */
static void add_paper_rules(struct plan *plan, const char *const *texts, bool tie,
                            const struct recipe *set) {
    for (; *texts; texts++) add_own_rule(plan, *texts, tie, set, &(struct error){0});
}

static bool make_base(struct plan *plan, const struct machine_options *machine, bool from_paper,
                      struct recipe *set, struct error *error) {
    if (machine->configs.count > 1)
        return fail(error, "this command takes one -c; --enhancement compares two machines");
    bool made = !machine->configs.count ||
                recipe_add_file(&plan->base, machine->configs.at[0], NULL, error);
    for (size_t i = 0; made && from_paper && paper_constants[i]; i++)
        made = recipe_add_setting(&plan->base, paper_constants[i], "the paper's machine", error);
    for (size_t i = 0; made && i < machine->settings.count; i++)
        made = recipe_add_setting(set, machine->settings.at[i], "--set", error);
    recipe_extend(&plan->base, set);
    return made && recipe_resolve(&plan->base, &plan->base_config, error);
}

static bool make_design(struct plan *plan, const struct plan_options *options,
                        struct error *error) {
    size_t factors = plan->columns.count;
    if (options->full_factorial) {
        if (options->dummies || options->no_foldover)
            return fail(error, "--dummies and --no-foldover do not go with --full-factorial");
        if (factors > FACTORIAL_LIMIT)
            return fail(error, "--full-factorial takes at most %d factors, and there are %zu",
                        FACTORIAL_LIMIT, factors);
        plan->design = design_full_factorial(factors);
        return true;
    }
    plan->size = (factors + options->dummies) / 4 * 4 + 4;
    if (!options->factors.count && plan->size < PAPER_SIZE) plan->size = PAPER_SIZE;
    if (plan->size > DESIGN_SIZE_LIMIT)
        return fail(error, "--dummies: factors and dummies together are more than the limit of %d",
                    DESIGN_SIZE_LIMIT - 1);
    plan->design = design_plackett_burman(plan->size);
    if (!options->no_foldover) design_fold_over(&plan->design);
    while (plan->columns.count < plan->design.columns) {
        char *name = format_text("dummy%zu", plan->columns.count - factors + 1);
        add_factor(&plan->columns, name, NULL, NULL);
        free(name);
    }
    return true;
}

bool plan_make(struct plan *plan, const struct plan_options *options,
               const struct machine_options *machine, struct error *error) {
    *plan = (struct plan){0};
    if (options->factors.count > FACTOR_LIMIT)
        return fail(error, "--factor: more than the limit of %d factors", FACTOR_LIMIT);
    struct recipe set = {0};
    bool from_paper = !options->factors.count;
    bool made = make_base(plan, machine, from_paper, &set, error);
    for (size_t i = 0; made && i < options->factors.count; i++)
        made = add_own_rule(plan, options->factors.at[i], false, &set, error);
    for (size_t i = 0; made && i < options->ties.count; i++)
        made = add_own_rule(plan, options->ties.at[i], true, &set, error);
    if (made && from_paper) {
        add_paper_rules(plan, paper_factors, false, &set);
        add_paper_rules(plan, paper_ties, true, &set);
    }
    recipe_free(&set);
    return made && make_design(plan, options, error);
}

void plan_follow_up(struct plan *follow_up, const struct plan *plan, const struct words *keys) {
    *follow_up = (struct plan){.design = design_full_factorial(keys->count),
                               .base_config = plan->base_config};
    recipe_extend(&follow_up->base, &plan->base);
    for (size_t i = 0; i < keys->count; i++) {
        const struct factor *factor = plan_rule_for(plan, keys->at[i]);
        add_factor(&follow_up->columns, factor->key, factor->levels[0], factor->levels[1]);
    }
    for (size_t i = 0; i < plan->ties.count; i++) {
        const struct factor *tie = &plan->ties.at[i];
        add_factor(&follow_up->ties, tie->key, tie->levels[0], tie->levels[1]);
    }
}

void plan_free(struct plan *plan) {
    design_free(&plan->design);
    factors_free(&plan->columns);
    factors_free(&plan->ties);
    recipe_free(&plan->base);
}
