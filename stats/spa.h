/* SPA intervals (Mazurek et al., section 4): the thresholds that statistical model checking can
 * neither confirm nor refute. In closed form they are two order statistics around the F-quantile,
 * for any distribution. */
#pragma once
#include "stats/estimate.h"

enum spa_method {
    SPA_EXACT,    /* (1 - C) / 2 in each tail: covers at least C */
    SPA_PAPER,    /* 1 - C in each tail, as published: covers at least 2C - 1 */
    SPA_ANY_TIME, /* inverts the mixture test: covers at least C at every sample size at once */
};

struct spa_goal {
    double proportion, confidence;
    enum spa_method method;
};

struct spa_ranks {
    size_t low, high; /* from 1; 0 where the runs are too few to bound that end */
    double coverage;  /* exact for continuous data, a lower bound with ties; C for SPA_ANY_TIME */
};

struct spa_ranks spa_ranks(size_t count, struct spa_goal goal);
struct interval spa_interval(const double *sorted, struct spa_ranks ranks);
/* The fewest runs that bound both ends. */
size_t spa_least_runs(struct spa_goal goal);

/* The authors search a grid of thresholds, which rounds the ends outward. Their step gives three
 * digits. `above` says whether the property is "x > threshold" or "x < threshold". */
double spa_grid_step(double quantile);
struct interval spa_on_grid(struct interval interval, double step, bool above);
