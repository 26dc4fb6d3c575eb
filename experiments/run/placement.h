/* For a command that must say whether its runs share a page placement. */
#pragma once
#include "experiments/run/run.h"

/* What os.pages comes to in the runs of this machine and window. */
static inline enum page_placement window_placement(const struct run_window *window,
                                                   const struct config *config) {
    struct config built = case_config(&(struct run_case){.config = config, .window = *window});
    return config_placement(&built);
}
