/* Units of time and size, as results name them. */
#pragma once

/* How many of `to` make one `from`: 1000 for "ms" and "us". NAN unless both are known and of one
 * kind, or are the same text. */
double unit_ratio(const char *from, const char *to);
/* "ms" for "time (ms)" or "time [ms]", and NULL if there is none. The caller frees it. */
char *unit_in_heading(const char *heading);
