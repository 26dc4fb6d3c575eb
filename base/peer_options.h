/* What ChampSim and gem5 call our options, since people type those words from habit. */
#pragma once

struct peer_option {
    const char *theirs; /* with '-' for '_' */
    const char *ours;   /* an option with the same meaning, which it then stands for; or NULL */
    const char *advice; /* else, what to write instead */
};

/* Ends with {0}. */
extern const struct peer_option peer_options[];
