/* Arithmetic and logic over named values. From the loosest binding to the tightest:
 *
 *     c ? a : b      ->  implies      or  ||      and  &&      not  !
 *     <  <=  >  >=  ==  !=   (these chain: 1 < x < 2)
 *     +  -      *  /      -x      ^  **
 *     1.5e3  2%  10M      name  l2.mpki  "any name"      (x)
 *     min(a, b, ...)  max(a, b, ...)  sqrt  exp  log  abs  floor  ceil  if(c, a, b)
 *
 * True is 1 and false is 0. NAN is "undefined": it spreads through comparisons and logic too,
 * unless the other side settles the answer. */
#pragma once
#include "base/error.h"

#include <stddef.h>

enum { EXPRESSION_DEPTH_LIMIT = 100, EXPRESSION_NODE_LIMIT = 4096 };

struct expression;

/* The error gives the column and the cause. */
struct expression *expression_parse(const char *text, struct error *error);
/* The same, but a call of any other function is a name, such as "time_in(lock)", with no blanks. */
struct expression *expression_parse_with_calls(const char *text, struct error *error);
void expression_destroy(struct expression *expression);

/* The distinct names, in order of first use. */
size_t expression_name_count(const struct expression *expression);
const char *expression_name(const struct expression *expression, size_t index);
/* Whether the result is true or false rather than a quantity. */
bool expression_is_condition(const struct expression *expression);

/* Says for each name whether its unit is %. A number such as 99% is 0.99, but 99 where it is
 * compared with such a name, or added to it. */
void expression_set_percent_names(struct expression *expression, const bool *in_percent);

/* `values` has one for each name. Several threads may evaluate one expression at once. */
double expression_evaluate(const struct expression *expression, const double *values);
