#include "experiments/profile/summarise.h"

#include "base/allocate.h"
#include "experiments/import/names.h"
#include "stats/distributions.h"
#include "stats/student.h"

#include <inttypes.h>
#include <string.h>

enum { OBJECT_ROW_LIMIT = 1000, SITES_KEPT = 8, THREADS_KEPT = 64 };

/* A row that explains less of the spread is not named, however sure that is. */
static const double least_spread_percent = 5;

struct summary summary_of(const struct case_totals *totals, double mean, double squares) {
    return (struct summary){
        .count = totals->runs,
        .mean = mean,
        .sd = totals->runs > 1 ? sqrt(fmax(0, squares) / (double)(totals->runs - 1)) : NAN};
}

struct estimate share_estimate(const struct profile *profile, const struct profiled_case *of,
                               const struct row_moments *time) {
    struct estimate share = {.value = time->share,
                             .interval = {time->share, time->share},
                             .of = "mean share of the time",
                             .method = of->exact ? "exact" : "Student t",
                             .confidence = profile->confidence,
                             .count = of->totals->runs};
    if (of->exact) return share;
    share.interval =
        t_interval(summary_of(of->totals, time->share, time->share_squares), profile->confidence);
    if (!interval_is_bounded(share.interval))
        share.interval = (struct interval){NAN, NAN};
    else
        share.interval = (struct interval){fmax(0, share.interval.low),
                                           fmax(share.value, fmin(100, share.interval.high))};
    return share;
}

void figures_of_costs(const struct case_totals *totals, const struct costs *costs,
                      double *figures) {
    for (int i = 0; i < COSTS; i++)
        figures[i] = (double)costs->of[i] / (double)totals->runs / (i < CAUSES ? totals->width : 1);
}

static const char *kept_text(struct profile *profile, const struct code_name *name) {
    return allocations_text(&profile->memory, "%s", name->text);
}

/* A row is counted once for each site beneath it, however often it recurs on the way. */
struct inclusive_sums {
    const struct case_totals *totals;
    struct profile_row *rows;
    size_t *last_site, site;
    double cycles;
};

static void add_inclusive(void *state, const struct code_frame *frame, uint32_t context) {
    struct inclusive_sums *sums = state;
    const struct code_name *name = sums->totals->view == VIEW_LINE ? frame->where : frame->function;
    size_t row = *map_find(&rows_of_view(sums->totals)->ids, name->id) - 1;
    (void)context;
    if (sums->last_site[row] != sums->site)
        sums->rows[row].figures[FIGURE_INCLUSIVE] += sums->cycles;
    sums->last_site[row] = sums->site;
}

static void add_callees(const struct case_totals *totals, struct profile_row *rows) {
    struct inclusive_sums sums = {totals, rows,
                                  allocate(rows_of_view(totals)->count, sizeof(size_t)), 0, 0};
    for (size_t i = 0; i < totals->site_count; i++) {
        sums.site = i + 1;
        sums.cycles =
            (double)slots_in(&totals->sites[i].costs) / totals->width / (double)totals->runs;
        totals_walk_stack(totals, &totals->sites[i], add_inclusive, &sums);
    }
    free(sums.last_site);
}

static const char *last_part(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* A line is named by its file's last part, unless two files have that. */
static void shorten_file_names(const struct row_tally *lines, struct profile_row *rows) {
    struct map files = {0};
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < lines->count; i++) {
            const struct code_name *file = lines->rows[i].frame->file;
            if (!file) continue;
            uint64_t *owner = slot_of_text(&files, last_part(file->text));
            *owner =
                *owner && *owner != 1 + (uint64_t)file->id ? UINT64_MAX : 1 + (uint64_t)file->id;
            if (pass && *owner != UINT64_MAX) rows[i].name = last_part(rows[i].name);
        }
    }
    map_free(&files);
}

static int by_weight(const void *first, const void *second) {
    const struct tallied_use *a = first, *b = second;
    uint64_t weights[] = {a->reads + a->writes + a->acquisitions,
                          b->reads + b->writes + b->acquisitions};
    if (a->waiting != b->waiting) return a->waiting > b->waiting ? -1 : 1;
    return weights[0] != weights[1] ? (weights[0] > weights[1] ? -1 : 1)
                                    : strcmp(a->label->text, b->label->text);
}

static void describe_sites(struct profile *profile, struct profile_row *row,
                           struct tallied_object *object, double runs) {
    bool lock = profile->view == VIEW_LOCK;
    if (object->use_count) qsort(object->uses, object->use_count, sizeof *object->uses, by_weight);
    row->site_count = object->use_count < SITES_KEPT ? object->use_count : SITES_KEPT;
    row->sites = allocations_add(&profile->memory, row->site_count, sizeof *row->sites);
    for (size_t i = 0; i < row->site_count; i++) {
        const struct tallied_use *use = &object->uses[i];
        row->sites[i] = (struct profile_site){
            kept_text(profile, use->label), lock ? (double)use->acquisitions / runs : NAN,
            lock ? (double)use->waiting / runs : NAN, lock ? NAN : (double)use->reads / runs,
            lock ? NAN : (double)use->writes / runs};
    }
}

static void describe_lock(struct profile_row *row, const struct tallied_object *lock, double runs) {
    static const char *const kinds[] = {[SYNC_MUTEX] = "mutex",
                                        [SYNC_SPIN_LOCK] = "spin lock",
                                        [SYNC_RWLOCK] = "read-write lock",
                                        [SYNC_CONDITION] = "condition variable",
                                        [SYNC_BARRIER] = "barrier",
                                        [SYNC_SEMAPHORE] = "semaphore",
                                        [SYNC_FUTEX] = "futex"};
    row->kind = kinds[lock->kind];
    if (lock->kind <= SYNC_RWLOCK) row->figures[FIGURE_HOLDING] = (double)lock->holding / runs;
    row->figures[FIGURE_ACQUISITIONS] = (double)lock->acquisitions / runs;
    row->figures[FIGURE_CONTENDED] = (double)lock->contended / runs;
    row->figures[FIGURE_CONTENDED_PERCENT] =
        100 * (double)lock->contended / (double)lock->acquisitions;
}

static const char *byte_ranges(struct profile *profile, uint64_t parts, uint64_t part_size) {
    struct buffer text = {0};
    buffer_put(&text, "", 0);
    for (uint64_t first = 0, end; first < LINE_PARTS; first = end + 1) {
        for (end = first; end < LINE_PARTS && parts >> end & 1;) end++;
        if (end > first)
            buffer_print(&text, "%s%" PRIu64 "-%" PRIu64, text.size ? ", " : "", first * part_size,
                         end * part_size - 1);
    }
    return allocations_keep(&profile->memory, text.data);
}

static int by_thread(const void *first, const void *second) {
    return (int)((const struct line_user *)first)->thread -
           (int)((const struct line_user *)second)->thread;
}

static void describe_line(struct profile *profile, struct profile_row *row,
                          struct tallied_object *line, uint64_t line_size) {
    bool is_false = 2 * line->true_moves < line->moves;
    uint64_t part_size = line_size > LINE_PARTS ? line_size / LINE_PARTS : 1;
    row->sharing = is_false ? "false" : "true";
    row->address = allocations_text(&profile->memory, "0x%" PRIx64, line->address);
    if (is_false)
        row->advice = allocations_text(&profile->memory,
                                       "pad each thread's data to a line of its own, as with "
                                       "_Alignas(%" PRIu64 ")",
                                       line_size);
    if (line->user_count) qsort(line->users, line->user_count, sizeof *line->users, by_thread);
    row->thread_count = line->user_count < THREADS_KEPT ? line->user_count : THREADS_KEPT;
    row->threads = allocations_add(&profile->memory, row->thread_count, sizeof *row->threads);
    for (size_t i = 0; i < row->thread_count; i++)
        row->threads[i] = (struct profile_thread){
            line->users[i].thread, byte_ranges(profile, line->users[i].reads, part_size),
            byte_ranges(profile, line->users[i].writes, part_size)};
}

static struct profile_row row_of(struct profile *profile, const struct profiled_case *of,
                                 const struct tallied_row *tallied) {
    const struct case_totals *totals = of->totals;
    struct profile_row row = {.name = kept_text(profile, tallied->name),
                              .share = share_estimate(profile, of, &tallied->time)};
    for (size_t i = 0; i < FIGURES; i++) row.figures[i] = NAN;
    row.figures[FIGURE_CYCLES] = tallied->time.mean;
    if (!tallied->object) {
        figures_of_costs(totals, &tallied->costs, row.figures);
        row.figures[FIGURE_INCLUSIVE] = 0;
        if (profile->view == VIEW_LINE) row.function = kept_text(profile, tallied->frame->function);
        return row;
    }
    describe_sites(profile, &row, tallied->object, (double)totals->runs);
    if (profile->view == VIEW_LOCK) {
        describe_lock(&row, tallied->object, (double)totals->runs);
    } else {
        describe_line(profile, &row, tallied->object, of->config->line_size);
        for (int i = COST_TRANSFERS; i <= COST_INVALIDATIONS; i++)
            row.figures[i] = (double)tallied->costs.of[i] / (double)totals->runs;
    }
    return row;
}

static int by_cost(const void *first, const void *second) {
    static const size_t ties[] = {FIGURE_INCLUSIVE, FIGURE_HOLDING, COST_TRANSFERS};
    const struct profile_row *a = first, *b = second;
    if (a->share.value != b->share.value) return a->share.value > b->share.value ? -1 : 1;
    for (size_t i = 0; i < COUNT_OF(ties); i++) {
        double x = fmax(0, a->figures[ties[i]]), y = fmax(0, b->figures[ties[i]]);
        if (x != y) return x > y ? -1 : 1;
    }
    return strcmp(a->name, b->name);
}

/* The slope of a row's time on the run's length is the part of a longer run's extra time that goes
 * to it. Over `parallel` cores the parts of all code, and idle time, add up to 100%. */
static void add_spread(const struct profile *profile, struct case_profile *into,
                       const struct case_totals *totals, const char *name, struct row_moments time,
                       double parallel) {
    size_t rows = rows_of_view(totals)->count + 1;
    double degrees = (double)totals->runs - 2, slope = time.cross / totals->cycle_squares;
    double error =
        sqrt(fmax(0, time.squares - slope * time.cross) / degrees / totals->cycle_squares);
    if (!(100 * slope / parallel >= least_spread_percent)) return;
    double radius = error * t_critical(1 - (1 - profile->confidence) / (double)rows, degrees);
    if (!(slope > radius)) return;
    struct profile_row *row = &into->spread[into->spread_count++];
    *row = (struct profile_row){
        .name = name,
        .share = {100 * slope / parallel,
                  {100 * (slope - radius) / parallel, 100 * (slope + radius) / parallel},
                  "share of the variance of run time",
                  "regression on run time, Bonferroni over the rows",
                  profile->confidence,
                  totals->runs}};
    for (size_t i = 0; i < FIGURES; i++) row->figures[i] = NAN;
    row->figures[FIGURE_CYCLES] = time.mean;
}

static void find_spread(struct profile *profile, struct case_profile *into,
                        const struct profiled_case *of) {
    const struct case_totals *totals = of->totals;
    const struct row_tally *tally = rows_of_view(totals);
    double cores = totals->cores_used,
           parallel = profile->view == VIEW_LOCK ? totals->mean_threads : cores;
    into->cov_percent = 100 * summary_of(totals, 0, totals->cycle_squares).sd / totals->mean_cycles;
    into->spread = allocations_add(&profile->memory, tally->count + 1, sizeof *into->spread);
    if (totals->runs < 3 || !(totals->cycle_squares > 0)) return;
    for (size_t i = 0; i < tally->count; i++)
        add_spread(profile, into, totals, of->rows[i].name, tally->rows[i].time, parallel);
    const struct row_moments *busy = &totals->busy;
    struct row_moments idle = {.mean = cores * totals->mean_cycles - busy->mean,
                               .squares = cores * cores * totals->cycle_squares -
                                          2 * cores * busy->cross + busy->squares,
                               .cross = cores * totals->cycle_squares - busy->cross};
    if (profile->view <= VIEW_LINE)
        add_spread(profile, into, totals, "[idle cores]", idle, parallel);
    qsort(into->spread, into->spread_count, sizeof *into->spread, by_cost);
}

static void add_totals(struct case_profile *into, const struct case_totals *totals) {
    struct costs all = {0};
    for (size_t i = 0; i < totals->functions.count; i++)
        for (int k = 0; k < COSTS; k++) all.of[k] += totals->functions.rows[i].costs.of[k];
    for (size_t i = 0; i < FIGURES; i++) into->totals[i] = NAN;
    figures_of_costs(totals, &all, into->totals);
    into->totals[FIGURE_CYCLES] = totals->busy.mean;
}

void summarise_case(struct profile *profile, struct case_profile *into, struct profiled_case *of) {
    const struct case_totals *totals = of->totals;
    const struct row_tally *tally = rows_of_view(totals);
    of->rows = allocations_add(&profile->memory, tally->count, sizeof *of->rows);
    for (size_t i = 0; i < tally->count; i++) of->rows[i] = row_of(profile, of, &tally->rows[i]);
    if (profile->view <= VIEW_LINE) add_callees(totals, of->rows);
    if (profile->view == VIEW_LINE) shorten_file_names(tally, of->rows);

    into->runs = totals->runs;
    into->rows = allocations_add(&profile->memory, tally->count, sizeof *into->rows);
    for (size_t i = 0; i < tally->count; i++)
        if (profile->view > VIEW_LINE || of->rows[i].figures[FIGURE_INCLUSIVE] > 0 ||
            memcmp(&tally->rows[i].costs, &(struct costs){0}, sizeof(struct costs)) != 0)
            into->rows[into->row_count++] = of->rows[i];
    qsort(into->rows, into->row_count, sizeof *into->rows, by_cost);
    if (profile->view > VIEW_LINE && into->row_count > OBJECT_ROW_LIMIT) {
        into->rows_left_out = into->row_count - OBJECT_ROW_LIMIT;
        into->row_count = OBJECT_ROW_LIMIT;
    }
    add_totals(into, totals);
    find_spread(profile, into, of);
    into->frames = flame_frames_of(profile, totals, 1, NULL, &into->frame_count);
    annotate_sources(profile, into, of);
}
