/* Two programs that the kernels miss: unpredictable branches on loads that miss, and the C library.
 * Run: library probe THREADS, or library format */
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 64, SLOTS = 1 << 16, PROBES = 20000, NUMBERS = 1500 };
static uint64_t table[SLOTS], found[MOST_THREADS];

static uint64_t next_key(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (*state >> 48) + 1;
}

/* Linear probing: the key's slot, or the empty one where it would go. */
static uint64_t *slot_of(uint64_t key) {
    uint64_t index = key * 0x9e3779b97f4a7c15U >> 48;
    while (table[index] && table[index] != key) index = (index + 1) % SLOTS;
    return &table[index];
}

static void *probe(void *result) {
    uint64_t state = (uint64_t)((uint64_t *)result - found), hits = 0;
    for (int i = 0; i < PROBES; i++) hits += *slot_of(next_key(&state)) != 0;
    *(uint64_t *)result = hits;
    return NULL;
}

static uint64_t probe_table(long threads) {
    uint64_t state = MOST_THREADS, hits = 0;
    for (int i = 0; i < SLOTS / 2; i++) {
        uint64_t key = next_key(&state);
        *slot_of(key) = key;
    }
    pthread_t handles[MOST_THREADS];
    for (long i = 1; i < threads; i++) pthread_create(&handles[i], NULL, probe, &found[i]);
    probe(found);
    for (long i = 1; i < threads; i++) pthread_join(handles[i], NULL);
    for (long i = 0; i < threads; i++) hits += found[i];
    return hits;
}

static uint64_t format_numbers(void) {
    uint64_t state = 1;
    double sum = 0;
    for (int i = 0; i < NUMBERS; i++) {
        size_t size = 32 + next_key(&state) % 200;
        char *text = malloc(size);
        snprintf(text, size, "%.6f", (double)next_key(&state) / 7);
        sum += strtod(text, NULL);
        free(text);
    }
    return (uint64_t)sum;
}

int main(int argc, char **argv) {
    long threads = argc > 2 ? strtol(argv[2], NULL, 10) : 1;
    if (argc < 2 || threads < 1 || threads > MOST_THREADS) return 2;
    printf("%lu\n", strcmp(argv[1], "probe") == 0 ? probe_table(threads) : format_numbers());
    return 0;
}
