/* What the parser of expressions gives to their evaluator. */
#pragma once
#include "experiments/property/expression.h"

enum operation {
    OPERATION_NUMBER,
    OPERATION_NAME,
    OPERATION_ADD,
    OPERATION_SUBTRACT,
    OPERATION_MULTIPLY,
    OPERATION_DIVIDE,
    OPERATION_POWER,
    OPERATION_NEGATE,
    OPERATION_MIN,
    OPERATION_MAX,
    OPERATION_FUNCTION,
    OPERATION_CHOOSE,
    OPERATION_LESS, /* it and all after it give true or false */
    OPERATION_AT_MOST,
    OPERATION_GREATER,
    OPERATION_AT_LEAST,
    OPERATION_EQUAL,
    OPERATION_UNEQUAL,
    OPERATION_NOT,
    OPERATION_AND,
    OPERATION_OR,
};

struct expression_node {
    enum operation operation;
    size_t operands[3]; /* earlier nodes */
    bool percent;       /* a number that was written with % */
    union {
        double number;
        size_t name;
        double (*function)(double);
    };
};

/* The last node is the result. */
struct expression {
    struct expression_node *nodes;
    char **names;
    size_t node_count, node_room, name_count, name_room;
};
