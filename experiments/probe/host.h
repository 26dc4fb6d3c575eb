/* What the host says of itself, through Linux's sysfs and CPUID. A virtual machine may lie. */
#pragma once
#include "base/error.h"

#include <stdint.h>

/* Zero where it is not told. */
struct host_cache {
    uint64_t size, ways, line_size;
};

struct host_description {
    char name[49];
    bool virtual_machine;
    struct host_cache l1i, l1d, l2, l3;
    uint64_t cores;         /* that we may use; the threads of one core count once */
    int processor, partner; /* Linux's numbers for two of them; `partner` is -1 if there is one */
    uint64_t itlb_entries;  /* for small pages; 0 if not told */
};

/* `sysfs` is /sys/devices/system/cpu, or a copy of it. Fails on any processor but x86-64. */
bool host_describe(const char *sysfs, struct host_description *host, struct error *error);
