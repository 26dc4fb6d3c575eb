/* The clocks that a program sees, in nanoseconds of simulated time. */
#pragma once
#include <stdint.h>

enum { MICROSECOND = 1000 };
#define BILLION UINT64_C(1000000000)

/* The real-time clock starts at 2024-01-01 00:00 UTC. */
#define EPOCH_SECONDS INT64_C(1704067200)
#define EPOCH (EPOCH_SECONDS * (int64_t)BILLION)

/* A wait that would end after about three years never does: cycles must fit in 64 bits. */
#define TIME_LIMIT UINT64_C(100000000000000000)
