/* Clocks, sleeps and the alarm. All follow simulated time; CPU time is that spent on a core. */
#include "workloads/linux/signals.h"
#include "workloads/linux/threads.h"

enum { TICK = 10000000 };

/* Both timespec and timeval; `unit` is the fraction's, in nanoseconds. */
struct guest_time {
    uint64_t seconds, fraction;
};

static struct guest_time to_guest(uint64_t nanoseconds, uint64_t unit) {
    return (struct guest_time){nanoseconds / BILLION, nanoseconds % BILLION / unit};
}

static bool is_valid(struct guest_time time, uint64_t unit) {
    return (int64_t)time.seconds >= 0 && time.fraction < BILLION / unit;
}

static uint64_t to_deadline(struct guest_time time, uint64_t unit, int64_t start) {
    __int128_t deadline = (__int128_t)time.seconds * BILLION + time.fraction * unit + start;
    return deadline < 0 ? 0 : deadline > TIME_LIMIT ? NEVER : (uint64_t)deadline;
}

static int64_t read_time(const struct request *request, uint64_t address, uint64_t unit,
                         int64_t start, uint64_t *deadline) {
    struct guest_time time;
    *deadline = NEVER;
    if (!address) return 0;
    if (copy_in(request, address, &time, sizeof time)) return -EFAULT;
    if (!is_valid(time, unit)) return -EINVAL;
    *deadline = to_deadline(time, unit, start);
    return 0;
}

int64_t read_deadline(const struct request *request, uint64_t address, int64_t start,
                      uint64_t *deadline) {
    return read_time(request, address, 1, start, deadline);
}

int64_t read_timeout(const struct request *request, uint64_t address, uint64_t unit,
                     uint64_t *deadline) {
    return read_time(request, address, unit, (int64_t)request->now, deadline);
}

int64_t put_time(struct request *request, uint64_t address, uint64_t time, uint64_t unit) {
    struct guest_time guest = to_guest(time, unit);
    return address ? copy_out(request, address, &guest, sizeof guest) : 0;
}

/* What the clock showed when the machine started. */
static int64_t origin_of(uint64_t clock) {
    enum { REALTIME = 0, REALTIME_COARSE = 5, REALTIME_ALARM = 8, TAI = 11 };
    bool real = clock == REALTIME || clock == REALTIME_COARSE || clock == REALTIME_ALARM;
    return real || clock == TAI ? EPOCH : 0;
}

/* A negative clock holds the complement of an id, above a flag that says it is a thread's. */
static int64_t read_clock(const struct request *request, int32_t clock) {
    enum { PROCESS_TIME = 2, THREAD_TIME, LAST_CLOCK = 11, OF_THREAD = 4, ID_SHIFT = 3 };
    const struct process *process = request->process;
    if (clock > LAST_CLOCK) return -EINVAL;
    if (clock == PROCESS_TIME || (clock < 0 && !(clock & OF_THREAD)))
        return (int64_t)process->cpu_time;
    if (clock >= 0 && clock != THREAD_TIME)
        return (int64_t)request->now + origin_of((uint64_t)clock);
    uint32_t id = clock < 0 ? (uint32_t)~clock >> ID_SHIFT : 0;
    uint32_t number = id ? id - PROCESS_ID : request->thread->number;
    return number < process->thread_count ? (int64_t)process->threads[number]->cpu_time : -EINVAL;
}

int64_t sys_clock_gettime(struct request *request) {
    int64_t time = read_clock(request, (int32_t)request->argument[0]);
    if (time < 0) return time;
    return request->argument[1] ? put_time(request, request->argument[1], (uint64_t)time, 1)
                                : -EFAULT;
}

int64_t sys_clock_getres(struct request *request) {
    return put_time(request, request->argument[1], 1, 1);
}

int64_t sys_gettimeofday(struct request *request) {
    if (request->argument[1] && copy_out(request, request->argument[1], zero_page, 8))
        return -EFAULT;
    return put_time(request, request->argument[0], request->now + EPOCH, MICROSECOND);
}

int64_t sys_times(struct request *request) {
    const uint64_t ticks[4] = {request->process->cpu_time / TICK};
    if (request->argument[0] && copy_out(request, request->argument[0], ticks, sizeof ticks))
        return -EFAULT;
    return (int64_t)(request->now / TICK);
}

int64_t sys_getrusage(struct request *request) {
    enum { OF_PROCESS, OF_THREAD }; /* or of children, of which there are none */
    uint64_t time = request->argument[0] == OF_PROCESS  ? request->process->cpu_time
                    : request->argument[0] == OF_THREAD ? request->thread->cpu_time
                                                        : 0;
    struct {
        struct guest_time user, system;
        uint64_t resident_kib, others[13];
    } usage = {.user = to_guest(time, MICROSECOND),
               .resident_kib = space_peak_pages(&request->process->memory) * PAGE_BYTES / 1024};
    return copy_out(request, request->argument[1], &usage, sizeof usage);
}

static int64_t sleep_from(struct request *request, int64_t start, uint64_t time, uint64_t left) {
    struct wait wait = {.kind = WAIT_SLEEP, .interruption = INTERRUPTIBLE, .report = left};
    int64_t failure = time ? read_deadline(request, time, start, &wait.deadline) : -EFAULT;
    if (!failure) begin_wait(request, wait);
    return failure;
}

int64_t sys_nanosleep(struct request *request) {
    return sleep_from(request, (int64_t)request->now, request->argument[0], request->argument[1]);
}

int64_t sys_clock_nanosleep(struct request *request) {
    enum { ABSOLUTE = 1 };
    const uint64_t *argument = request->argument;
    if (argument[1] & ABSOLUTE) return sleep_from(request, -origin_of(argument[0]), argument[2], 0);
    return sleep_from(request, (int64_t)request->now, argument[2], argument[3]);
}

static int64_t put_timer(struct request *request, uint64_t address) {
    enum { REAL_TIMER = 0 };
    const struct process *process = request->process;
    if (request->argument[0] != REAL_TIMER) return unsupported(request, "a timer of CPU time");
    if (!address) return 0;
    uint64_t left = process->alarm > request->now ? process->alarm - request->now : MICROSECOND;
    const struct guest_time timer[] = {to_guest(process->alarm_interval, MICROSECOND),
                                       to_guest(process->alarm == NEVER ? 0 : left, MICROSECOND)};
    return copy_out(request, address, timer, sizeof timer);
}

int64_t sys_getitimer(struct request *request) {
    return put_timer(request, request->argument[1]);
}

int64_t sys_setitimer(struct request *request) {
    struct process *process = request->process;
    struct {
        struct guest_time interval, first;
    } timer;
    if (copy_in(request, request->argument[1], &timer, sizeof timer)) return -EFAULT;
    if (!is_valid(timer.interval, MICROSECOND) || !is_valid(timer.first, MICROSECOND))
        return -EINVAL;
    int64_t failure = put_timer(request, request->argument[2]);
    if (failure) return failure;
    uint64_t interval = to_deadline(timer.interval, MICROSECOND, 0);
    process->alarm_interval = interval == NEVER ? 0 : interval;
    process->alarm = timer.first.seconds || timer.first.fraction
                         ? to_deadline(timer.first, MICROSECOND, (int64_t)request->now)
                         : NEVER;
    return 0;
}
