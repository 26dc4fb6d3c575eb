#include "workloads/linux/proc_files.h"

#include "base/allocate.h"
#include "workloads/linux/backtrace.h"
#include "workloads/linux/descriptors.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

enum { KIB = 1024, TICK = 10000000 };

/* A path that was found in the table. */
struct proc_query {
    struct process *process;
    uint64_t number; /* what '#' stands for */
    const struct thread *thread;
    struct buffer text;
};

static void put_cpu_list(struct proc_query *query) {
    buffer_print(&query->text, "0-%u\n", query->process->host.cores - 1);
}

static void put_own_number(struct proc_query *query) {
    buffer_print(&query->text, "%" PRIu64 "\n", query->number);
}

static void put_cpuinfo(struct proc_query *query) {
    const struct process *process = query->process;
    for (uint32_t core = 0; core < process->host.cores; core++) {
        buffer_print(&query->text, "processor\t: %u\n", core);
        if (abi_of(process)->convention == CALLS_X86_64)
            buffer_print(
                &query->text,
                "cpu MHz\t\t: %" PRIu64
                ".000\nphysical id\t: 0\nsiblings\t: %u\ncore id\t\t: %u\ncpu cores\t: %u\n",
                process->host.clock_hz / 1000000, process->host.cores, core, process->host.cores);
        buffer_print(&query->text, "%s\n", abi_of(process)->cpu_description);
    }
}

static void put_meminfo(struct proc_query *query) {
    static const char *const sizes[] = {"MemTotal", "MemFree", "MemAvailable"};
    static const char *const zeros[] = {"Buffers", "Cached", "SwapTotal", "SwapFree"};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        buffer_print(&query->text, "%s: %" PRIu64 " kB\n", sizes[i], PROGRAM_MEMORY_LIMIT / KIB);
    for (size_t i = 0; i < COUNT_OF(zeros); i++) buffer_print(&query->text, "%s: 0 kB\n", zeros[i]);
}

static void put_uptime(struct proc_query *query) {
    uint64_t ticks = query->process->now / TICK;
    buffer_print(&query->text, "%" PRIu64 ".%02" PRIu64 " 0.00\n", ticks / 100, ticks % 100);
}

/* The process's CPU time is shared out evenly. */
static void put_machine_times(struct proc_query *query) {
    const struct process *process = query->process;
    uint64_t cores = process->host.cores, busy = process->cpu_time / TICK,
             all = process->now / TICK * cores;
    uint64_t idle = all > busy ? all - busy : 0;
    buffer_print(&query->text, "cpu  %" PRIu64 " 0 0 %" PRIu64 " 0 0 0 0 0 0\n", busy, idle);
    for (uint64_t core = 0; core < cores; core++)
        buffer_print(&query->text, "cpu%" PRIu64 " %" PRIu64 " 0 0 %" PRIu64 " 0 0 0 0 0 0\n", core,
                     busy / cores, idle / cores);
    buffer_print(&query->text, "btime %" PRId64 "\n", EPOCH_SECONDS);
}

static void put_maps(struct proc_query *query) {
    const struct process *process = query->process;
    const struct space *memory = &process->memory;
    for (size_t i = 0; i < memory->region_count; i++) {
        const struct region *region = &memory->regions[i];
        const char *origin = overlay_origin(&process->overlay, region->node);
        char *name = origin ? path_as_seen(process->image->directory, origin) : NULL;
        bool is_heap = region->start < process->break_end && region->end > process->break_start;
        const char *label = region->end == memory->top ? "[stack]" : is_heap ? "[heap]" : "";
        buffer_print(&query->text,
                     "%08" PRIx64 "-%08" PRIx64 " %c%c%c%c %08" PRIx64 " 00:%02d %" PRIu64 " %s\n",
                     region->start, region->end, region->protection & MAY_READ ? 'r' : '-',
                     region->protection & MAY_WRITE ? 'w' : '-',
                     region->protection & MAY_EXECUTE ? 'x' : '-', region->shared ? 's' : 'p',
                     region->offset, region->node != NO_NODE, region->node, name ? name : label);
        free(name);
    }
}

static uint64_t mapped_pages(const struct space *memory) {
    uint64_t bytes = 0;
    for (size_t i = 0; i < memory->region_count; i++)
        bytes += memory->regions[i].end - memory->regions[i].start;
    return bytes / PAGE_BYTES;
}

/* The resident pages are those that the program has written. */
static void put_statm(struct proc_query *query) {
    const struct space *memory = &query->process->memory;
    buffer_print(&query->text, "%" PRIu64 " %" PRIu64 " 0 0 0 %" PRIu64 " 0\n",
                 mapped_pages(memory), memory->pages.count, memory->pages.count);
}

static void put_status(struct proc_query *query) {
    const struct process *process = query->process;
    const struct space *memory = &process->memory;
    uint64_t size = mapped_pages(memory) * PAGE_BYTES / KIB,
             resident = memory->pages.count * PAGE_BYTES / KIB;
    buffer_print(&query->text,
                 "Name:\t%s\nState:\tR (running)\nTgid:\t%d\nPid:\t%u\nPPid:\t1\nTracerPid:\t0\n",
                 query->thread->name, PROCESS_ID, PROCESS_ID + query->thread->number);
    buffer_print(&query->text, "Uid:\t%1$d\t%1$d\t%1$d\t%1$d\nGid:\t%1$d\t%1$d\t%1$d\t%1$d\n",
                 USER_ID);
    buffer_print(&query->text, "VmPeak:\t%1$8" PRIu64 " kB\nVmSize:\t%1$8" PRIu64 " kB\n", size);
    buffer_print(&query->text, "VmHWM:\t%8" PRIu64 " kB\n",
                 space_peak_pages(memory) * PAGE_BYTES / KIB);
    buffer_print(&query->text,
                 "VmRSS:\t%1$8" PRIu64 " kB\nRssAnon:\t%1$8" PRIu64 " kB\nVmData:\t%1$8" PRIu64
                 " kB\n",
                 resident);
    buffer_print(&query->text,
                 "VmSwap:\t       0 kB\nThreads:\t%zu\nCpus_allowed:\t%" PRIx64
                 "\nCpus_allowed_list:\t",
                 process->live_threads, UINT64_MAX >> (64 - process->host.cores));
    put_cpu_list(query);
    buffer_print(&query->text, "Mems_allowed:\t1\nMems_allowed_list:\t0\n");
}

/* The fields are numbered as in proc(5). */
static void put_stat(struct proc_query *query) {
    enum {
        PARENT = 4,
        GROUP,
        SESSION,
        USER_TIME = 14,
        PRIORITY = 18,
        THREADS = 20,
        SIZE = 23,
        RESIDENT,
        RESIDENT_LIMIT,
        STACK = 28,
        FIELDS = 53
    };
    const struct process *process = query->process;
    const uint64_t fields[FIELDS] = {
        [PARENT] = 1,
        [GROUP] = PROCESS_ID,
        [SESSION] = PROCESS_ID,
        [USER_TIME] = (query->number ? query->thread->cpu_time : process->cpu_time) / TICK,
        [PRIORITY] = 20,
        [THREADS] = process->live_threads,
        [SIZE] = mapped_pages(&process->memory) * PAGE_BYTES,
        [RESIDENT] = process->memory.pages.count,
        [RESIDENT_LIMIT] = UINT64_MAX,
        [STACK] = process->auxiliary_vector};
    buffer_print(&query->text, "%u (%s) R", PROCESS_ID + query->thread->number,
                 query->thread->name);
    for (size_t i = PARENT; i < FIELDS; i++) buffer_print(&query->text, " %" PRIu64, fields[i]);
    buffer_print(&query->text, "\n");
}

static void put_name(struct proc_query *query) {
    buffer_print(&query->text, "%s\n", query->thread->name);
}

static void put_memory(struct proc_query *query, uint64_t start, uint64_t end) {
    for (char byte = 0; start < end && space_read(&query->process->memory, start, &byte, 1);
         start++)
        buffer_put(&query->text, &byte, 1);
}

static void put_arguments(struct proc_query *query) {
    put_memory(query, query->process->arguments_start, query->process->arguments_end);
}

static void put_environment(struct proc_query *query) {
    put_memory(query, query->process->arguments_end, query->process->environment_end);
}

static void put_auxiliary_vector(struct proc_query *query) {
    uint64_t entry[2] = {1};
    for (uint64_t at = query->process->auxiliary_vector;
         entry[0] && query->text.size < PAGE_BYTES &&
         space_read(&query->process->memory, at, entry, sizeof entry);
         at += sizeof entry)
        buffer_put(&query->text, entry, sizeof entry);
}

static void put_executable(struct proc_query *query) {
    const struct process *process = query->process;
    if (process->executable)
        buffer_print(&query->text, "%s", process->executable);
    else
        buffer_print(&query->text, WORKING_FOLDER "/%s", process->image->name);
}

static void put_working_folder(struct proc_query *query) {
    buffer_print(&query->text, "%s", *query->process->directory ? query->process->directory : "/");
}

static void put_open_path(struct proc_query *query) {
    const struct open_file *file = open_file_of(query->process, query->number);
    if (file->path)
        buffer_print(&query->text, "%s", *file->path ? file->path : "/");
    else
        buffer_print(&query->text, "pipe:[%" PRIu64 "]", file->node);
}

#define CPU "/sys/devices/system/cpu"
#define TASK "/proc/self/task/#"
#define MOUNTS "varisim / tmpfs rw 0 0\nproc /proc proc rw 0 0\n"

/* A '#' is the number of a core, a thread or a descriptor. The folders follow from the paths. */
static const struct proc_row {
    const char *path;
    void (*put)(struct proc_query *query);
    const char *text; /* in place of `put` */
    bool is_link;
} rows[] = {
    {"/proc/1000", .text = "self", .is_link = true},
    {"/proc/cpuinfo", .put = put_cpuinfo},
    {"/proc/filesystems", .text = "nodev\ttmpfs\nnodev\tproc\n"},
    {"/proc/loadavg", .text = "0.00 0.00 0.00 1/1 1000\n"},
    {"/proc/meminfo", .put = put_meminfo},
    {"/proc/mounts", .text = MOUNTS},
    {"/proc/self/auxv", .put = put_auxiliary_vector},
    {"/proc/self/cgroup", .text = "0::/\n"},
    {"/proc/self/cmdline", .put = put_arguments},
    {"/proc/self/comm", .put = put_name},
    {"/proc/self/cwd", .put = put_working_folder, .is_link = true},
    {"/proc/self/environ", .put = put_environment},
    {"/proc/self/exe", .put = put_executable, .is_link = true},
    {"/proc/self/fd/#", .put = put_open_path, .is_link = true},
    {"/proc/self/maps", .put = put_maps},
    {"/proc/self/mountinfo", .text = "1 1 0:1 / / rw - tmpfs varisim rw\n"},
    {"/proc/self/mounts", .text = MOUNTS},
    {"/proc/self/stat", .put = put_stat},
    {"/proc/self/statm", .put = put_statm},
    {"/proc/self/status", .put = put_status},
    {TASK "/comm", .put = put_name},
    {TASK "/maps", .put = put_maps},
    {TASK "/stat", .put = put_stat},
    {TASK "/status", .put = put_status},
    {"/proc/stat", .put = put_machine_times},
    {"/proc/sys/kernel/ngroups_max", .text = "65536\n"},
    {"/proc/sys/kernel/osrelease", .text = KERNEL_RELEASE "\n"},
    {"/proc/sys/kernel/pid_max", .text = "32768\n"},
    {"/proc/sys/vm/max_map_count", .text = "65530\n"},
    {"/proc/sys/vm/overcommit_memory", .text = "0\n"},
    {"/proc/uptime", .put = put_uptime},
    {"/proc/version", .text = "Linux version " KERNEL_RELEASE " (varisim) #1 SMP\n"},
    {CPU "/cpu#/topology/core_id", .put = put_own_number},
    {CPU "/cpu#/topology/physical_package_id", .text = "0\n"},
    {CPU "/cpu#/topology/thread_siblings_list", .put = put_own_number},
    {CPU "/online", .put = put_cpu_list},
    {CPU "/possible", .put = put_cpu_list},
    {CPU "/present", .put = put_cpu_list},
};

_Static_assert(PROCESS_ID == 1000 && REGION_LIMIT == 65530, "the table spells these out");

static bool number_exists(struct process *process, const char *pattern, uint64_t number) {
    if (path_is_within(pattern, CPU)) return number < process->host.cores;
    if (!path_is_within(pattern, TASK))
        return number < DESCRIPTOR_LIMIT && open_file_of(process, number);
    number -= PROCESS_ID;
    return number < process->thread_count && process->threads[number]->state == THREAD_LIVE;
}

/* What is left of the row's path after `path`: "" for the file, "/..." for a folder, else NULL. */
static const char *match(struct process *process, const char *pattern, const char *path,
                         uint64_t *number) {
    const char *at = pattern;
    for (*number = 0; *path; at++) {
        if (*at == '#') {
            char *end = NULL;
            if (!isdigit((unsigned char)*path)) return NULL;
            *number = strtoull(path, &end, 10);
            if (!number_exists(process, pattern, *number)) return NULL;
            path = end;
        } else if (*at != *path++) {
            return NULL;
        }
    }
    return !*at || *at == '/' ? at : NULL;
}

static const struct proc_row *find_row(struct proc_query *query, const char *path,
                                       bool *is_folder) {
    struct process *process = query->process;
    for (const struct proc_row *row = rows; row < rows + COUNT_OF(rows); row++) {
        const char *rest = match(process, row->path, path, &query->number);
        if (!rest) continue;
        bool of_thread = query->number && path_is_within(row->path, TASK);
        query->thread = process->threads[of_thread ? query->number - PROCESS_ID : 0];
        *is_folder = *rest;
        return row;
    }
    return NULL;
}

uint64_t proc_lookup(struct process *process, const char *path) {
    struct overlay *overlay = &process->overlay;
    struct proc_query query = {.process = process};
    bool is_folder = false;
    const struct proc_row *row = process->thread_count ? find_row(&query, path, &is_folder) : NULL;
    if (!row) return NO_NODE;
    uint64_t node = overlay_has_name(overlay, path) ? overlay_lookup(overlay, path) : NO_NODE;
    if (node && is_folder) return node;
    if (!is_folder && row->put) row->put(&query);
    if (!is_folder && row->text) buffer_print(&query.text, "%s", row->text);
    overlay_bind(overlay, path, NO_NODE); /* so that its node is used again, unless it is open */
    node = overlay_new_node(overlay, is_folder      ? NODE_FOLDER
                                     : row->is_link ? NODE_LINK
                                                    : NODE_FILE);
    overlay_fill(overlay, node, query.text.data, query.text.size);
    overlay_bind(overlay, path, node);
    buffer_free(&query.text);
    return node;
}

static void add_name(struct buffer *names, char *name) {
    buffer_put(names, name, strlen(name) + 1);
    free(name);
}

void proc_list(struct process *process, const char *path, struct buffer *names) {
    struct buffer found = {0};
    for (const struct proc_row *row = rows; row < rows + COUNT_OF(rows); row++) {
        uint64_t number = 0;
        const char *rest = match(process, row->path, path, &number);
        if (!rest || !*rest++) continue;
        int length = (int)strcspn(rest, "/#");
        if (rest[length] != '#') add_name(&found, format_text("%.*s", length, rest));
        for (number = 0; rest[length] == '#' && number < PROCESS_ID + THREAD_LIMIT; number++)
            if (number_exists(process, row->path, number))
                add_name(&found, format_text("%.*s%" PRIu64, length, rest, number));
    }
    sort_names(&found);
    if (found.size) buffer_put(names, found.data, found.size);
    buffer_free(&found);
}

/* Elsewhere in /proc and /sys, what there is differs from kernel to kernel, and programs know it.
 */
void proc_note_missing(struct process *process, const char *path) {
    if (!path_is_within(path, "/proc/self") || strpbrk(path, "0123456789")) return;
    struct buffer name = {0};
    put_printable(&name, path, strlen(path));
    process_warn(process, "%s is not simulated: the program did not find it", name.data);
    buffer_free(&name);
}

struct open_file *proc_descriptor(struct process *process, const char *path) {
    uint64_t number = 0;
    const char *rest = match(process, "/proc/self/fd/#", path, &number);
    return rest && !*rest ? open_file_of(process, number) : NULL;
}

struct thread *proc_named_thread(const struct process *process, const char *path) {
    uint64_t number = 0;
    if (strcmp(path, "/proc/self/comm") == 0) return process->threads[0];
    const char *rest = match((struct process *)process, TASK "/comm", path, &number);
    return rest && !*rest ? process->threads[number - PROCESS_ID] : NULL;
}

char *proc_true_target(const struct process *process, const char *path) {
    return !process->executable && strcmp(path, "/proc/self/exe") == 0
               ? copy_text(process->image->path)
               : NULL;
}
