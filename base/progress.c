#include "base/progress.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };
static const double REDRAW_SECONDS = 0.1;

static atomic_bool bar_is_visible; /* there is one terminal */

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

struct duration_text format_duration(double seconds) {
    struct duration_text result;
    if (seconds > 0 && seconds < 0.1) seconds = 0.1; /* some work never reads as none */
    if (seconds < 100)
        snprintf(result.text, sizeof result.text, "%.*f s", seconds < 10, seconds);
    else if (seconds < 6000)
        snprintf(result.text, sizeof result.text, "%.0f min", seconds / 60);
    else
        snprintf(result.text, sizeof result.text, "%.1f h", seconds / 3600);
    return result;
}

struct progress progress_start(const char *unit, uint64_t total) {
    double now = seconds_now();
    return (struct progress){unit, total, now, now, isatty(STDERR_FILENO)};
}

void progress_show(struct progress *progress, uint64_t done) {
    if (!progress->terminal || !progress->total || done > progress->total) return;
    double now = seconds_now(), share = (double)done / (double)progress->total;
    if (now - progress->drawn < REDRAW_SECONDS) return;
    char bar[BAR_WIDTH + 1] = {0}, left[64] = "";
    for (int i = 0; i < BAR_WIDTH; i++) bar[i] = i < (int)(share * BAR_WIDTH) ? '#' : '.';
    if (done)
        snprintf(left, sizeof left, ", %s left",
                 format_duration((now - progress->started) * (1 - share) / share).text);
    fprintf(stderr, "\r[%s] %" PRIu64 "/%" PRIu64 " %s%s\033[K", bar, done, progress->total,
            progress->unit, left);
    progress->drawn = now;
    bar_is_visible = true;
}

void progress_clear(struct progress *progress) {
    if (progress->terminal) progress_make_room();
}

void progress_make_room(void) {
    if (atomic_exchange(&bar_is_visible, false)) fputs("\r\033[K", stderr);
}
