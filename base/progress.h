/* A bar with the time left, on standard error. It draws nothing unless that is a terminal. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

struct progress {
    const char *unit;
    uint64_t total;
    double started, drawn;
    bool terminal;
};

struct progress progress_start(const char *unit, uint64_t total);
void progress_show(struct progress *progress, uint64_t done);
/* Wipes the bar, at the end. */
void progress_clear(struct progress *progress);
/* Wipes whatever bar is showing, before another message; warnings do so themselves. */
void progress_make_room(void);

double seconds_now(void);

struct duration_text {
    char text[32];
};
/* "40 s", "12 min", "3.5 h". */
struct duration_text format_duration(double seconds);
