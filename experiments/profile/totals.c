#include "experiments/profile/totals.h"

#include "base/allocate.h"

static uint32_t row_for(struct row_tally *tally, const struct code_name *name,
                        const struct code_frame *frame) {
    uint64_t *slot = map_insert(&tally->ids, name->id);
    if (!*slot) {
        RESERVE(tally->rows, tally->room, tally->count + 1);
        tally->rows[tally->count++] = (struct tallied_row){.name = name, .frame = frame};
        *slot = tally->count;
    }
    return (uint32_t)*slot - 1;
}

static uint32_t add_frame(struct frame_tree *tree, struct tree_frame frame) {
    RESERVE(tree->frames, tree->room, tree->count + 1);
    tree->frames[tree->count] = frame;
    return (uint32_t)tree->count++;
}

static uint32_t frame_for(struct frame_tree *tree, uint32_t parent,
                          const struct code_name *function) {
    uint64_t *slot = map_insert(&tree->ids, (uint64_t)parent << 32 | function->id);
    if (!*slot) *slot = add_frame(tree, (struct tree_frame){function, parent});
    return (uint32_t)*slot;
}

static uint32_t site_for(struct case_totals *totals, uint32_t context,
                         const struct code_place *place) {
    uint64_t *slot = map_insert(&totals->site_ids, (uint64_t)context << 32 | place->id);
    if (*slot) return (uint32_t)*slot - 1;
    const struct code_frame *own = innermost(place);
    struct merged_site site = {
        .place = place,
        .context = context,
        .frame = context ? totals->sites[totals->contexts[context].call].frame : 0};
    for (const struct code_frame *frame = place->frames; frame <= own; frame++) {
        site.frame = frame_for(totals->tree, site.frame, frame->function);
        site.function = row_for(&totals->functions, frame->function, frame);
        site.line = row_for(&totals->lines, frame->where, frame);
    }
    RESERVE(totals->sites, totals->site_room, totals->site_count + 1);
    totals->sites[totals->site_count++] = site;
    *slot = totals->site_count;
    return (uint32_t)*slot - 1;
}

static uint32_t add_context(struct case_totals *totals, uint32_t call) {
    RESERVE(totals->contexts, totals->context_room, totals->context_count + 1);
    totals->contexts[totals->context_count] = (struct merged_context){.call = call};
    return (uint32_t)totals->context_count++;
}

/* For each of the run's contexts, the case's. The caller frees the list. */
static uint32_t *merge_contexts(struct case_totals *totals, const struct call_tree *tree) {
    uint32_t *merged = allocate(tree->context_count, sizeof *merged);
    if (!totals->tree->count)
        add_frame(totals->tree, (struct tree_frame){code_name(totals->code, "all"), 0});
    if (!totals->context_count) add_context(totals, 0);
    for (size_t i = 0; i < tree->context_count; i++) {
        const struct call_context *context = &tree->contexts[i];
        if (context->call == SITE_UNKNOWN) continue;
        uint32_t call =
            site_for(totals, merged[context->parent], place_of_site(tree, context->call));
        uint64_t *slot = map_insert(&totals->context_ids,
                                    (uint64_t)call << 32 | context->callee->frames[0].function->id);
        if (!*slot) *slot = add_context(totals, call);
        merged[i] = (uint32_t)*slot;
        totals->contexts[*slot].calls += context->calls;
    }
    return merged;
}

static void add_costs(struct costs *sum, const struct costs *more) {
    for (int i = 0; i < COSTS; i++) sum->of[i] += more->of[i];
}

static struct row_moments *frame_moments(struct case_totals *totals, uint32_t frame) {
    RESERVE(totals->frames, totals->frame_room, totals->tree->count);
    while (totals->frame_count < totals->tree->count)
        totals->frames[totals->frame_count++] = (struct row_moments){0};
    return &totals->frames[frame];
}

static void add_sites(struct case_totals *totals, const struct call_tree *tree) {
    uint32_t *contexts = merge_contexts(totals, tree);
    for (uint32_t i = 0; i < tree->site_count; i++) {
        const struct costs *costs = &tree->costs[i];
        int64_t any = 0;
        for (int k = 0; k < COSTS; k++) any |= costs->of[k];
        if (!any) continue;
        uint32_t id = site_for(totals, contexts[tree->sites[i].context], place_of_site(tree, i));
        struct merged_site *site = &totals->sites[id];
        struct tallied_row *rows[] = {&totals->functions.rows[site->function],
                                      &totals->lines.rows[site->line]};
        double cycles = (double)slots_in(costs) / totals->width;
        add_costs(&site->costs, costs);
        for (size_t k = 0; k < COUNT_OF(rows); k++) {
            add_costs(&rows[k]->costs, costs);
            rows[k]->time.now += cycles;
        }
        frame_moments(totals, site->frame)->now += cycles;
        totals->busy.now += cycles;
    }
    frame_moments(totals, 0);
    for (size_t frame = totals->frame_count; --frame;)
        totals->frames[totals->tree->frames[frame].parent].now += totals->frames[frame].now;
    free(contexts);
}

static struct tallied_row *object_row(struct case_totals *totals, const struct code_name *name) {
    uint32_t id = row_for(&totals->objects, name, NULL);
    struct tallied_row *row = &totals->objects.rows[id];
    if (!row->object) row->object = allocate(1, sizeof *row->object);
    return row;
}

static struct tallied_use *use_for(struct case_totals *totals, struct tallied_object *object,
                                   const struct code_place *place) {
    const struct code_name *label = code_place_label(totals->code, place);
    for (size_t i = 0; i < object->use_count; i++)
        if (object->uses[i].label == label) return &object->uses[i];
    RESERVE(object->uses, object->use_room, object->use_count + 1);
    object->uses[object->use_count] = (struct tallied_use){.label = label};
    return &object->uses[object->use_count++];
}

static void add_lock(struct case_totals *totals, const struct lock_record *lock) {
    if (!lock->acquisitions && !lock->waiting && !lock->holding) return;
    struct tallied_row *row = object_row(totals, lock->name);
    struct tallied_object *object = row->object;
    row->time.now += (double)lock->waiting;
    totals->whole.now += (double)lock->waiting;
    object->kind = lock->kind;
    object->acquisitions += lock->acquisitions;
    object->contended += lock->contended;
    object->holding += lock->holding;
    for (size_t i = 0; i < lock->caller_count; i++) {
        struct tallied_use *use = use_for(totals, object, lock->callers[i].place);
        use->acquisitions += lock->callers[i].acquisitions;
        use->waiting += lock->callers[i].waiting;
    }
}

static void add_user(struct tallied_object *object, struct line_user user) {
    size_t at = 0;
    if (!user.reads && !user.writes) return;
    while (at < object->user_count && object->users[at].thread != user.thread) at++;
    if (at == object->user_count) {
        RESERVE(object->users, object->user_room, at + 1);
        object->users[object->user_count++] = user;
    }
    object->users[at].reads |= user.reads;
    object->users[at].writes |= user.writes;
}

static void add_line(struct case_totals *totals, const struct shared_line *line) {
    if (!line->slots && !line->transfers && !line->invalidations) return;
    struct tallied_row *row = object_row(totals, line->name);
    struct tallied_object *object = row->object;
    row->time.now += (double)line->slots / totals->width;
    totals->whole.now += (double)line->slots / totals->width;
    row->costs.of[COST_TRANSFERS] += (int64_t)line->transfers;
    row->costs.of[COST_INVALIDATIONS] += (int64_t)line->invalidations;
    if (!object->address) object->address = line->address;
    object->moves += line->moves;
    object->true_moves += line->true_moves;
    for (uint32_t i = 0; i < line->user_count; i++) add_user(object, line->users[i]);
    for (uint32_t i = 0; i < line->use_count; i++) {
        struct tallied_use *use = use_for(totals, object, line->uses[i].place);
        use->reads += line->uses[i].reads;
        use->writes += line->uses[i].writes;
    }
}

/* What every row's moments need to know of the run. */
struct run_facts {
    double count, all_time, deviation; /* `deviation` is its length less the new mean */
};

static void update(struct row_moments *moments, struct run_facts run) {
    double share = run.all_time > 0 ? 100 * moments->now / run.all_time : 0;
    double step = moments->now - moments->mean, share_step = share - moments->share;
    moments->mean += step / run.count;
    moments->squares += step * (moments->now - moments->mean);
    moments->cross += step * run.deviation;
    moments->share += share_step / run.count;
    moments->share_squares += share_step * (share - moments->share);
    moments->now = 0;
}

static void update_rows(struct row_tally *tally, struct run_facts run) {
    for (size_t i = 0; i < tally->count; i++) update(&tally->rows[i].time, run);
}

void totals_add_run(struct case_totals *totals, const struct followed_run *run) {
    add_sites(totals, &run->tree);
    for (size_t i = 0; i < run->locks.count; i++) add_lock(totals, &run->locks.locks[i]);
    for (size_t i = 0; i < run->sharing.count; i++) add_line(totals, &run->sharing.lines[i]);
    if (totals->view <= VIEW_LINE) totals->whole.now = totals->busy.now;

    double count = (double)++totals->runs, cycles = (double)run->cycles,
           step = cycles - totals->mean_cycles;
    totals->mean_cycles += step / count;
    totals->cycle_squares += step * (cycles - totals->mean_cycles);
    totals->mean_threads +=
        ((cycles > 0 ? (double)run->thread_cycles / cycles : 1) - totals->mean_threads) / count;
    if (run->cores_used > totals->cores_used) totals->cores_used = run->cores_used;

    struct run_facts facts = {count, totals->busy.now, cycles - totals->mean_cycles};
    update(&totals->busy, facts);
    update_rows(&totals->functions, facts);
    update_rows(&totals->lines, facts);
    for (size_t i = 0; i < totals->frame_count; i++) update(&totals->frames[i], facts);
    /* A thread that waits for a lock may have no core. */
    if (totals->view == VIEW_LOCK) facts.all_time = (double)run->thread_cycles;
    update(&totals->whole, facts);
    update_rows(&totals->objects, facts);
}

const struct row_tally *rows_of_view(const struct case_totals *totals) {
    if (totals->view == VIEW_FUNCTION) return &totals->functions;
    return totals->view == VIEW_LINE ? &totals->lines : &totals->objects;
}

void totals_walk_stack(const struct case_totals *totals, const struct merged_site *site,
                       void (*visit)(void *state, const struct code_frame *frame, uint32_t context),
                       void *state) {
    for (uint32_t called = 0;; site = &totals->sites[totals->contexts[called].call]) {
        for (uint32_t i = site->place->frame_count; i--; called = 0)
            visit(state, &site->place->frames[i], called);
        if (!(called = site->context)) return;
    }
}

static void row_tally_free(struct row_tally *tally) {
    for (size_t i = 0; i < tally->count; i++) {
        struct tallied_object *object = tally->rows[i].object;
        if (!object) continue;
        free(object->uses);
        free(object->users);
        free(object);
    }
    free(tally->rows);
    map_free(&tally->ids);
}

void totals_free(struct case_totals *totals) {
    row_tally_free(&totals->functions);
    row_tally_free(&totals->lines);
    row_tally_free(&totals->objects);
    free(totals->frames);
    free(totals->sites);
    free(totals->contexts);
    map_free(&totals->site_ids);
    map_free(&totals->context_ids);
}

void frame_tree_free(struct frame_tree *tree) {
    free(tree->frames);
    map_free(&tree->ids);
}
