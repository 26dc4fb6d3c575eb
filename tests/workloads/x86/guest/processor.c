/* Scenarios that only an x86 program can show. The first argument names one. */
#include "workloads/include/varisim_marks.h"

#include <cpuid.h>
#include <fenv.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>
#include <x86intrin.h>

static void identify(void) {
    unsigned brand[13] = {0};
    for (size_t i = 0; i < 3; i++)
        __cpuid(0x80000002 + i, brand[4 * i], brand[4 * i + 1], brand[4 * i + 2], brand[4 * i + 3]);
    printf("%s: avx2 %d fma %d bmi2 %d aes %d avx512 %d\n", (char *)brand,
           !!__builtin_cpu_supports("avx2"), !!__builtin_cpu_supports("fma"),
           !!__builtin_cpu_supports("bmi2"), !!__builtin_cpu_supports("aes"),
           !!__builtin_cpu_supports("avx512f"));
}

static void time_a_sleep(void) {
    uint64_t before = __rdtsc();
    usleep(10000);
    printf("%d million ticks\n", (int)((__rdtsc() - before) / 1000000));
}

static void exit_with_number(int signal) {
    _exit(signal);
}

__attribute__((noinline)) void uses_avx512(void) {
    signal(SIGILL, exit_with_number);
    __asm__ volatile("vpaddd %zmm1, %zmm2, %zmm3");
}

static void divide_by_zero(void) {
    volatile double zero = 0;
    signal(SIGFPE, exit_with_number);
    feenableexcept(FE_DIVBYZERO);
    printf("%g\n", 1 / zero);
}

static void *spin(void *stop) {
    while (!*(volatile int *)stop) _mm_pause();
    return NULL;
}

/* Writes `mov eax, N; ret` and calls it, beside another thread, so that its stores are buffered. */
static void generate_code(void) {
    int stop = 0, sum = 0;
    pthread_t other;
    pthread_create(&other, NULL, spin, &stop);
    uint8_t *code =
        mmap(NULL, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (int i = 1; i <= 100; i++) {
        uint8_t *function = code + i % 4 * 64L;
        if (i > 50) mprotect(code, 4096, PROT_READ | PROT_WRITE);
        memcpy(function, (uint8_t[]){0xb8, (uint8_t)i, 0, 0, 0, 0xc3}, 6);
        if (i > 50) mprotect(code, 4096, PROT_READ | PROT_EXEC);
        sum += ((int (*)(void))function)();
    }
    __atomic_store_n(&stop, 1, __ATOMIC_SEQ_CST);
    pthread_join(other, NULL);
    printf("sum %d\n", sum);
}

#define LOOP(body)                                                                                 \
    __asm__ volatile("sub $128, %%rsp; mov $2000, %%ecx; .p2align 6; 1:" body                      \
                     "; dec %%ecx; jnz 1b; add $128, %%rsp" ::                                     \
                         : "rax", "rcx", "rdx", "memory", "cc")

/* Each is bound by what one parameter removes. */
static void run_loop(const char *name) {
    varisim_region_begin();
    if (!strcmp(name, "eliminate_moves"))
        LOOP(".rept 4; mov %%rax, %%rdx; mov %%rdx, %%rax; .endr");
    if (!strcmp(name, "eliminate_zeroing"))
        LOOP("imul %%rax, %%rax; imul %%rax, %%rax; xor %%eax, %%eax");
    if (!strcmp(name, "stack_engine"))
        LOOP(".rept 4; push %%rcx; .endr; .rept 4; pop %%rdx; .endr");
    if (!strcmp(name, "fuse_branches")) LOOP(".rept 8; test %%ecx, %%ecx; jz 1b; .endr");
    if (!strcmp(name, "fuse_loads")) LOOP(".rept 4; cmp (%%rsp), %%rcx; nop; .endr");
    varisim_region_end();
}

int main(int count, char **words) {
    const char *name = count > 1 ? words[1] : "";
    if (!strcmp(name, "identify"))
        identify();
    else if (!strcmp(name, "sleep"))
        time_a_sleep();
    else if (!strcmp(name, "avx512"))
        uses_avx512();
    else if (!strcmp(name, "divide"))
        divide_by_zero();
    else if (!strcmp(name, "generate"))
        generate_code();
    else
        run_loop(name);
}
