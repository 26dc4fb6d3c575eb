/* A guest program is a set of scenarios; its first argument names the one to run. Each checks
 * itself with assert, so a wrong answer fails the run and the report quotes the assertion. */
#pragma once
#include <assert.h>
#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define SCENARIO(name)                                                                             \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void offer_##name(int count, char **arguments) {           \
        if (count > 1 && strcmp(arguments[1], #name) == 0) chosen = name;                          \
    }                                                                                              \
    static void name(void)

#define assert_fails(call, error) assert((long)(call) == -1 && errno == (error))

static void (*chosen)(void);

static inline int64_t time_on(clockid_t clock) {
    struct timespec now;
    assert(clock_gettime(clock, &now) == 0);
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

static inline int64_t nanoseconds(void) {
    return time_on(CLOCK_MONOTONIC);
}

int main(void) {
    assert(chosen);
    chosen();
    puts("done");
    return 0;
}
