#include "experiments/judge/options.h"

#include "base/text.h"

#include <stdlib.h>

/* Strictly between 0 and 1; "95%" is 0.95. */
static bool parse_share(const char *text, double *share, struct error *error) {
    char *end = NULL;
    *share = strtod(text, &end);
    if (end != text && end[0] == '%' && !end[1])
        *share /= 100;
    else if (!parse_real(text, share, error))
        return false;
    return (*share > 0 && *share < 1) ||
           fail(error, "'%s' is not strictly between 0 and 1, such as 0.95 or 95%%", text);
}

bool store_share(void *field, const char *text, struct error *error) {
    return parse_share(text, field, error);
}

static bool store_percent(void *field, const char *text, struct error *error) {
    return parse_percent(text, field, error);
}

bool parse_percent(const char *text, double *percent, struct error *error) {
    char *end = NULL;
    *percent = strtod(text, &end);
    bool with_sign = end != text && end[0] == '%' && !end[1];
    if (!with_sign && !parse_real(text, percent, error)) return false;
    return (*percent >= 0 && *percent <= 1e6) ||
           fail(error, "'%s' is not a percentage of 0 or more", text);
}

#define AT(member) offsetof(struct statistics_options, member)
const struct option_group statistics_group = {
    "Statistics",
    (const struct option_row[]){
        {"metric", OPTION_TEXT, AT(metric), "M",
         .help = "what to judge by; see `varisim list metrics`"},
        CONFIDENCE_OPTION(AT(confidence)),
        {"proportion", OPTION_CUSTOM, AT(proportion), "F",
         .help = "the quantile that the SPA interval is of", .initial = "0.5",
         .parse = store_share},
        {"spa", OPTION_CHOICE, AT(spa), "exact|paper",
         .help = "the SPA interval with true coverage, or as published", .initial = "exact"},
        {"margin", OPTION_CUSTOM, AT(margin_percent), "PERCENT",
         .help = "a smaller difference counts as none", .initial = "0.1", .parse = store_percent},
        {0}}};
#undef AT

static bool parse_error(void *field, const char *text, struct error *error) {
    return parse_percent(text, field, error) &&
           (*(double *)field > 0 || fail(error, "no number of runs gives an error of 0"));
}

#define AT(member) offsetof(struct extra_options, member)
const struct option_group extra_group = {
    "Statistics",
    (const struct option_row[]){
        {"error", OPTION_CUSTOM, AT(error_percent), "PERCENT",
         .help = "say how many runs pin a mean this closely (default 1)", .parse = parse_error},
        {"power", OPTION_REAL, AT(power), "P",
         .help = "say how many runs find the difference this often (default 0.8)", .least = 0.5,
         .most = 0.9999},
        {"bootstrap", OPTION_FLAG, AT(bootstrap), NULL,
         .help = "also give percentile and BCa bootstrap intervals of each mean"},
        {0}}};
#undef AT

const struct option_group pairing_group = {
    "Statistics",
    (const struct option_row[]){{"against-first", OPTION_FLAG, 0, NULL,
                                 .help = "compare each group with the first alone, not every pair"},
                                {0}}};
