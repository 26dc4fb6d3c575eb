#include "experiments/probe/host.h"

#include "base/allocate.h"
#include "base/paths.h"
#include "base/text.h"

#include <sched.h>
#include <string.h>
#include <sys/utsname.h>

#ifdef __x86_64__
#include <cpuid.h>

static bool read_cpuid(struct host_description *host) {
    enum { EAX, EBX, ECX, EDX, REGISTERS };
    const unsigned name_leaf = 0x80000002, amd_tlb_leaf = 0x80000005, hypervisor_bit = 1U << 31;
    unsigned r[REGISTERS] = {0};
    char name[sizeof host->name] = {0};
    for (unsigned i = 0; i < 3 && __get_cpuid(name_leaf + i, r, r + EBX, r + ECX, r + EDX); i++)
        memcpy(name + i * sizeof r, r, sizeof r);
    snprintf(host->name, sizeof host->name, "%s", *trim(name) ? trim(name) : "an x86-64 processor");
    host->virtual_machine = __get_cpuid(1, r, r + EBX, r + ECX, r + EDX) && r[ECX] & hypervisor_bit;
    /* Intel leaves this leaf zero; so does a hypervisor, or it puts 255 there. */
    if (__get_cpuid(amd_tlb_leaf, r, r + EBX, r + ECX, r + EDX) && (r[EBX] & 0xff) != 0xff)
        host->itlb_entries = r[EBX] & 0xff;
    return true;
}
#else
static bool read_cpuid(struct host_description *host) {
    (void)host;
    return false;
}
#endif

/* The file's one line, or "". The caller frees it. */
static char *read_attribute(const char *folder, const char *name) {
    char *path = path_from(folder, name);
    struct buffer text = {0};
    struct error unused;
    char *line = copy_text(read_whole_file(path, &text, &unused) ? trim(text.data) : "");
    buffer_free(&text);
    free(path);
    return line;
}

static uint64_t read_number(const char *folder, const char *name) {
    char *text = read_attribute(folder, name);
    uint64_t number = 0;
    struct error unused;
    parse_size(text, &number, &unused);
    free(text);
    return number;
}

static void read_cache(const char *folder, struct host_description *host) {
    char *type = read_attribute(folder, "type");
    struct host_cache *by_level[] = {NULL, strcmp(type, "Instruction") ? &host->l1d : &host->l1i,
                                     &host->l2, &host->l3};
    uint64_t level = read_number(folder, "level");
    if (level && level < COUNT_OF(by_level))
        *by_level[level] = (struct host_cache){read_number(folder, "size"),
                                               read_number(folder, "ways_of_associativity"),
                                               read_number(folder, "coherency_line_size")};
    free(type);
}

/* Whether an earlier processor that we may use is another thread of its core. */
static bool is_second_thread(const char *sysfs, int processor, const cpu_set_t *allowed) {
    char *folder = format_text("%s/cpu%d/topology", sysfs, processor);
    char *siblings = read_attribute(folder, "thread_siblings_list"), *end = NULL;
    long first = strtol(siblings, &end, 10);
    bool second = end != siblings && first < processor && CPU_ISSET((size_t)first, allowed);
    free(siblings);
    free(folder);
    return second;
}

static void count_cores(const char *sysfs, struct host_description *host) {
    cpu_set_t allowed;
    CPU_ZERO(&allowed);
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) CPU_SET(0, &allowed);
    for (int i = 0; i < CPU_SETSIZE; i++) {
        if (!CPU_ISSET((size_t)i, &allowed) || is_second_thread(sysfs, i, &allowed)) continue;
        if (host->cores < 2) *(host->cores ? &host->partner : &host->processor) = i;
        host->cores++;
    }
}

bool host_describe(const char *sysfs, struct host_description *host, struct error *error) {
    enum { CACHE_LIMIT = 8 };
    *host = (struct host_description){.partner = -1};
    struct utsname system;
    if (!read_cpuid(host))
        return fail(error,
                    "probe measures x86-64 processors only, and this is %s; start from a "
                    "preset instead (`varisim list machines`)",
                    uname(&system) == 0 ? system.machine : "another");
    count_cores(sysfs, host);
    for (int i = 0; i < CACHE_LIMIT; i++) {
        char *folder = format_text("%s/cpu%d/cache/index%d", sysfs, host->processor, i);
        read_cache(folder, host);
        free(folder);
    }
    return true;
}
