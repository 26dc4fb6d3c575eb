/* Two-way analysis of variance, for groups that are all the combinations of two factors. */
#pragma once
#include <jansson.h>
#include <stdio.h>

/* Adds "anova_two_way" to a comparison's document if each group's "varied" has just two members. */
void two_way_add(json_t *document);
void two_way_print(FILE *stream, const json_t *document);
