#include "sim/core/predictor.h"

const struct predictor predictor_perfect = {"perfect", 0, NULL};

#define ROW(name) &predictor_##name,
static const struct predictor *const predictors[] = {PREDICTORS(ROW) NULL};

const struct predictor *predictor_at(size_t index) {
    return predictors[index];
}

const char *predictor_name(size_t index) {
    return predictors[index] ? predictors[index]->name : NULL;
}
