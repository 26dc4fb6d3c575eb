/* libFuzzer's way in. FUZZ_TARGET names the target, and FUZZ_SECONDS is its CPU time. */
#include "base/input.h"
#include "base/paths.h"
#include "tests/fuzz/target.h"
#include "workloads/linux/host_files.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { HANG_SECONDS = 20 };

static const struct fuzz_target *target;
static timer_t hang_timer;
static char *working_folder;

/* libFuzzer's own limits are in wall time, which means little on a busy host. */
static timer_t cpu_timer(int signal) {
    timer_t timer = NULL;
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = signal};
    expect(timer_create(CLOCK_PROCESS_CPUTIME_ID, &event, &timer) == 0, "a timer");
    return timer;
}

static void set_timer(timer_t timer, time_t seconds) {
    timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_sec = seconds}, NULL);
}

int LLVMFuzzerInitialize(const int *count, char ***words) {
    (void)count, (void)words;
    const char *name = getenv("FUZZ_TARGET"), *seconds = getenv("FUZZ_SECONDS");
    for (size_t i = 0; name && (target = fuzz_target_at(i)); i++)
        if (strcmp(target->name, name) == 0) break;
    expect(target, "FUZZ_TARGET to name a target");
    if (seconds) set_timer(cpu_timer(SIGINT), strtol(seconds, NULL, 10));
    hang_timer = cpu_timer(SIGABRT);
    working_folder = getcwd(NULL, 0);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    set_timer(hang_timer, HANG_SECONDS);
    target->run((struct cursor){bytes, bytes + size, false});
    set_timer(hang_timer, 0);
    return 0;
}

/* Inputs name files at random. The linker sends the functions that would read them here, where all
 * but the working folder and the presets is absent. */
static bool is_ours(const char *path) {
    if (strstr(path, "..") || strcmp(path, "-") == 0) return false;
    return *path != '/' || strncmp(path, working_folder, strlen(working_folder)) == 0 ||
           strncmp(path, SOURCE_DIR "/", strlen(SOURCE_DIR "/")) == 0;
}

__typeof__(input_open) __real_input_open;
__typeof__(is_regular_file) __real_is_regular_file;
__typeof__(host_examine) __real_host_examine;
__typeof__(host_list) __real_host_list;

struct input *__wrap_input_open(const char *path, struct error *error) {
    return __real_input_open(is_ours(path) ? path : "absent/file", error);
}

bool __wrap_is_regular_file(const char *path) {
    return is_ours(path) && __real_is_regular_file(path);
}

enum host_kind __wrap_host_examine(const char *path, uint64_t *size) {
    return is_ours(path) ? __real_host_examine(path, size) : HOST_ABSENT;
}

void __wrap_host_list(const char *path, struct buffer *names) {
    if (is_ours(path)) __real_host_list(path, names);
}
