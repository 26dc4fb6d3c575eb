#include "workloads/programs/common/benchmark.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_THREADS = 1024, STACK_SIZE = 256 << 10 };

static _Noreturn void usage(const struct benchmark *benchmark, int code) {
    fprintf(code ? stderr : stdout,
            "usage: %s [--threads N] [--size small|medium|large|N]\n"
            "  --threads  1 to %d; by default %u for each CPU\n"
            "  --size     %s, %zu to %zu; small is %zu, medium (the default) %zu, large %zu\n",
            benchmark->name, MOST_THREADS, benchmark->threads_per_cpu, benchmark->unit,
            benchmark->least, benchmark->most, benchmark->sizes[0], benchmark->sizes[1],
            benchmark->sizes[2]);
    exit(code);
}

static size_t number_within(const struct benchmark *benchmark, const char *text, size_t least,
                            size_t most) {
    char *end = NULL;
    size_t number = strtoul(text, &end, 10);
    if (*end || number < least || number > most) usage(benchmark, 2);
    return number;
}

static size_t size_named(const struct benchmark *benchmark, const char *text) {
    static const char *const names[SIZES] = {"small", "medium", "large"};
    for (size_t i = 0; i < SIZES; i++)
        if (strcmp(text, names[i]) == 0) return benchmark->sizes[i];
    return number_within(benchmark, text, benchmark->least, benchmark->most);
}

struct settings read_settings(const struct benchmark *benchmark, int count, char **words) {
    static const struct option options[] = {{"threads", required_argument, NULL, 't'},
                                            {"size", required_argument, NULL, 's'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    struct settings settings = {
        benchmark->threads_per_cpu * (unsigned)sysconf(_SC_NPROCESSORS_ONLN), benchmark->sizes[1]};
    if (settings.threads > MOST_THREADS) settings.threads = MOST_THREADS;
    for (int option = 0; (option = getopt_long(count, words, "", options, NULL)) != -1;) {
        if (option == 't')
            settings.threads = (unsigned)number_within(benchmark, optarg, 1, MOST_THREADS);
        else if (option == 's')
            settings.size = size_named(benchmark, optarg);
        else
            usage(benchmark, option == 'h' ? 0 : 2);
    }
    if (optind < count) usage(benchmark, 2);
    return settings;
}

struct team {
    void (*work)(void *context, unsigned thread);
    void *context;
    pthread_barrier_t gate;
};

struct member {
    struct team *team;
    unsigned number;
    pthread_t thread;
};

/* The region begins between two barriers, when every thread exists and none has begun. */
static void *take_part(void *argument) {
    const struct member *member = argument;
    pthread_barrier_wait(&member->team->gate);
    if (member->number == 0) varisim_region_begin();
    pthread_barrier_wait(&member->team->gate);
    member->team->work(member->team->context, member->number);
    return NULL;
}

void run_region(unsigned threads, void (*work)(void *context, unsigned thread), void *context) {
    struct team team = {.work = work, .context = context};
    struct member *members = zeroed(threads, sizeof *members);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    pthread_barrier_init(&team.gate, NULL, threads);
    for (unsigned i = 0; i < threads; i++) {
        members[i] = (struct member){.team = &team, .number = i};
        require(!i || pthread_create(&members[i].thread, &attributes, take_part, &members[i]) == 0,
                "a thread starts");
    }
    take_part(&members[0]);
    for (unsigned i = 1; i < threads; i++) pthread_join(members[i].thread, NULL);
    varisim_region_end();
    pthread_barrier_destroy(&team.gate);
    pthread_attr_destroy(&attributes);
    free(members);
}

void require(bool condition, const char *what) {
    if (condition) return;
    fprintf(stderr, "check failed: %s\n", what);
    exit(1);
}

void *zeroed(size_t count, size_t size) {
    void *block = calloc(count, size);
    require(block, "there is memory");
    return block;
}

int scratch_file(void) {
    char path[] = "/tmp/varisim-scratch-XXXXXX";
    int file = mkstemp(path);
    require(file >= 0 && unlink(path) == 0, "a file can be made in /tmp");
    return file;
}

void read_at(int file, void *bytes, size_t size, size_t offset) {
    require(pread(file, bytes, size, (off_t)offset) == (ssize_t)size, "a read is complete");
}

void write_at(int file, const void *bytes, size_t size, size_t offset) {
    require(pwrite(file, bytes, size, (off_t)offset) == (ssize_t)size, "a write is complete");
}
