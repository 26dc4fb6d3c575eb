/* The options that say how results are judged. */
#pragma once
#include "base/options.h"

struct statistics_options {
    const char *metric; /* NULL when absent */
    double confidence, proportion;
    unsigned spa; /* 0 is exact, 1 is paper */
    double margin_percent;
};

extern const struct option_group statistics_group; /* --metric, --confidence, ... */

/* A zeroed struct gives the defaults. */
struct extra_options {
    double error_percent; /* report the runs that pin a mean this closely; 1 */
    double power;         /* report the runs that find a difference this often; 0.8 */
    bool bootstrap;       /* also give bootstrap intervals */
};
extern const struct option_group extra_group;   /* --error, --power, --bootstrap */
extern const struct option_group pairing_group; /* a bool: --against-first */

/* "2" or "2%", not negative. */
bool parse_percent(const char *text, double *percent, struct error *error);
bool store_share(void *field, const char *text, struct error *error);

/* The row of --confidence, for a command that takes no other statistics option. */
#define CONFIDENCE_OPTION(offset)                                                                  \
    {                                                                                              \
        "confidence", OPTION_CUSTOM, offset, "C", .help = "of intervals and verdicts",             \
                                                  .initial = "0.95", .parse = store_share          \
    }
