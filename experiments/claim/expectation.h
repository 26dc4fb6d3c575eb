/* The text of a claim:
 *
 *     A beats B [by P%] [beats C [by P%] ...]
 *     A matches B [within P%]
 *     A [is] no worse than B [by P%]
 *     [A] satisfies CONDITION
 *     [A] [is] unchanged from [the baseline in] DIR [within P%]
 *
 * Names are matched against the known ones, so they need no quotes whatever they hold. */
#pragma once
#include "experiments/property/property.h"

enum { CLAIM_TEST_LIMIT = 100000 };

/* The first three compare two configurations. */
enum claim_kind { CLAIM_BEATS, CLAIM_MATCHES, CLAIM_NO_WORSE, CLAIM_SATISFIES, CLAIM_UNCHANGED };

/* A configuration that a claim may speak of. */
struct claim_name {
    const char *name;
    const char *family; /* NULL, or a name that stands for each point of a sweep */
    json_t *varied;     /* NULL, or that point; two families are compared point by point */
};

struct claim_link {
    enum claim_kind kind;
    size_t subject, other; /* indices of names; `other` only where two are compared */
    double margin;         /* a share, 0.02 for 2%; NAN if the claim states none */
};

/* It holds if every link does. */
struct expectation {
    struct claim_link *links;
    size_t link_count, link_room;
    struct property *property; /* of `satisfies` */
    const char *condition;     /* its text, within the claim's */
    char *baseline;            /* the folder of `unchanged`, as it was written */
};

/* The expectation is to be freed in any case. */
bool expectation_parse(const char *text, const struct claim_name *names, size_t count,
                       struct expectation *expectation, struct error *error);
void expectation_free(struct expectation *expectation);

static inline bool link_is_pair(const struct claim_link *link) {
    return link->kind <= CLAIM_NO_WORSE;
}
