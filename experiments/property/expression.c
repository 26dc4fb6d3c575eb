#include "experiments/property/expression_tree.h"

#include <math.h>
#include <stdlib.h>

void expression_destroy(struct expression *expression) {
    if (!expression) return;
    for (size_t i = 0; i < expression->name_count; i++) free(expression->names[i]);
    free(expression->names);
    free(expression->nodes);
    free(expression);
}

size_t expression_name_count(const struct expression *expression) {
    return expression->name_count;
}

const char *expression_name(const struct expression *expression, size_t index) {
    return expression->names[index];
}

bool expression_is_condition(const struct expression *expression) {
    bool conditions[EXPRESSION_NODE_LIMIT], condition = false;
    for (size_t i = 0; i < expression->node_count; i++) {
        const struct expression_node *node = &expression->nodes[i];
        condition = node->operation == OPERATION_CHOOSE
                        ? conditions[node->operands[1]] && conditions[node->operands[2]]
                        : node->operation >= OPERATION_LESS;
        conditions[i] = condition;
    }
    return condition;
}

/* The operands that have the unit of one another, as the two sides of a comparison do. */
static bool like_operands(const struct expression_node *node, size_t like[2]) {
    enum operation operation = node->operation;
    bool chooses = operation == OPERATION_CHOOSE;
    like[0] = node->operands[chooses];
    like[1] = node->operands[chooses + 1];
    if (operation == OPERATION_FUNCTION) return node->function == fabs;
    return chooses || operation == OPERATION_ADD || operation == OPERATION_SUBTRACT ||
           operation == OPERATION_NEGATE || operation == OPERATION_MIN ||
           operation == OPERATION_MAX ||
           (operation >= OPERATION_LESS && operation <= OPERATION_UNEQUAL);
}

/* Whether the node, or what it compares, is in percent, given that of the earlier nodes. */
static bool has_percent_unit(const struct expression_node *node, const bool *earlier) {
    size_t like[2];
    if (like_operands(node, like)) return earlier[like[0]] || earlier[like[1]];
    if (node->operation == OPERATION_MULTIPLY) return earlier[like[0]] != earlier[like[1]];
    return node->operation == OPERATION_DIVIDE && earlier[like[0]] && !earlier[like[1]];
}

void expression_set_percent_names(struct expression *expression, const bool *in_percent) {
    bool percent[EXPRESSION_NODE_LIMIT];
    for (size_t i = 0; i < expression->node_count; i++) {
        const struct expression_node *node = &expression->nodes[i];
        percent[i] = node->operation == OPERATION_NAME ? in_percent[node->name]
                                                       : has_percent_unit(node, percent);
    }
    /* The unit then passes down to the numbers that stand beside those names. */
    for (size_t i = expression->node_count; i--;) {
        struct expression_node *node = &expression->nodes[i];
        size_t like[2];
        if (!percent[i]) continue;
        node->percent = false;
        if (like_operands(node, like)) percent[like[0]] = percent[like[1]] = true;
    }
}

static double apply(const struct expression_node *node, double a, double b) {
    if (node->operation == OPERATION_AND && (a == 0 || b == 0)) return 0;
    if (node->operation == OPERATION_OR && (fabs(a) > 0 || fabs(b) > 0)) return 1;
    if (isnan(a) || isnan(b)) return NAN;
    switch (node->operation) {
    case OPERATION_ADD: return a + b;
    case OPERATION_SUBTRACT: return a - b;
    case OPERATION_MULTIPLY: return a * b;
    case OPERATION_DIVIDE: return a / b;
    case OPERATION_POWER: return pow(a, b);
    case OPERATION_NEGATE: return -a;
    case OPERATION_MIN: return fmin(a, b);
    case OPERATION_MAX: return fmax(a, b);
    case OPERATION_FUNCTION: return node->function(a);
    case OPERATION_LESS: return a < b;
    case OPERATION_AT_MOST: return a <= b;
    case OPERATION_GREATER: return a > b;
    case OPERATION_AT_LEAST: return a >= b;
    case OPERATION_EQUAL: return a == b;
    case OPERATION_UNEQUAL: return a != b;
    case OPERATION_NOT: return a == 0;
    default: return node->operation == OPERATION_AND;
    }
}

double expression_evaluate(const struct expression *expression, const double *values) {
    double results[EXPRESSION_NODE_LIMIT], result = NAN;
    for (size_t i = 0; i < expression->node_count; i++) {
        const struct expression_node *node = &expression->nodes[i];
        const size_t *of = node->operands;
        if (node->operation == OPERATION_NUMBER)
            result = node->percent ? node->number / 100 : node->number;
        else if (node->operation == OPERATION_NAME)
            result = values[node->name];
        else if (node->operation == OPERATION_CHOOSE)
            result = isnan(results[of[0]]) ? NAN : results[of[results[of[0]] != 0 ? 1 : 2]];
        else
            result = apply(node, results[of[0]], results[of[1]]);
        results[i] = result;
    }
    return result;
}
