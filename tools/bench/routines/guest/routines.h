/* Library routines and small programs, for tools/bench/native to time natively and simulated. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct routine {
    const char *name;
    void (*prepare)(void); /* may be NULL */
    /* Does the same work each time, and returns something that depends on all of it. */
    uint64_t (*run)(int variant);
    int variant;
};

/* Each ends with {0}. */
extern const struct routine library_routines[], own_routines[], threaded_routines[];

bool has_second_thread(void);
uint64_t random_number(void);
/* Words of a made-up language, the commoner ones shorter, in lines. It ends with a NUL. */
char *make_text(size_t size);
void *zeroed(size_t size);
