#include "experiments/profile/follow/sharing.h"

#include "base/allocate.h"
#include "sim/common/numbers.h"

static uint64_t filter_bit(uint64_t line) {
    return line * UINT64_C(0x9e3779b97f4a7c15) >> (64 - LINE_FILTER_BITS);
}

static struct shared_line *line_for(struct sharing_tracker *tracker, uint32_t process,
                                    uint64_t address) {
    address &= -tracker->line_size;
    uint64_t *slot = map_insert(&tracker->ids, in_process(process, address));
    if (!*slot) {
        RESERVE(tracker->lines, tracker->room, tracker->count + 1);
        tracker->lines[tracker->count++] =
            (struct shared_line){.process = process, .address = address};
        *slot = tracker->count;
        uint64_t bit = filter_bit(address);
        tracker->filter[bit / 64] |= UINT64_C(1) << bit % 64;
    }
    return &tracker->lines[*slot - 1];
}

void sharing_note_move(struct sharing_tracker *tracker, uint32_t process, uint64_t address,
                       bool transfer) {
    struct shared_line *line = line_for(tracker, process, address);
    ++*(transfer ? &line->transfers : &line->invalidations);
}

void sharing_note_stall(struct sharing_tracker *tracker, uint32_t process, uint64_t address,
                        uint64_t slots) {
    line_for(tracker, process, address)->slots += slots;
}

static uint64_t part_size(const struct sharing_tracker *tracker) {
    return later(1, tracker->line_size / LINE_PARTS);
}

static struct line_user *user_of(struct shared_line *line, uint32_t thread) {
    uint64_t written = 0;
    for (uint32_t i = 0; i < line->user_count; i++) {
        if (line->users[i].thread == thread) return &line->users[i];
        written |= line->users[i].writes;
    }
    line->users = reallocate(line->users, line->user_count + 1, sizeof *line->users);
    line->users[line->user_count] =
        (struct line_user){.thread = thread, .stale = written != 0, .unread = written};
    return &line->users[line->user_count++];
}

static void classify(struct shared_line *line, uint32_t thread, uint64_t parts, bool reads,
                     bool writes) {
    struct line_user *user = user_of(line, thread);
    line->moves += user->stale;
    user->pending |= user->stale;
    user->stale = false;
    if (user->pending && user->unread & parts) {
        line->true_moves++;
        user->pending = false;
    }
    user->unread &= ~parts;
    user->reads |= reads ? parts : 0;
    user->writes |= writes ? parts : 0;
    for (struct line_user *other = line->users;
         other && writes && other < line->users + line->user_count; other++) {
        if (other == user) continue;
        other->stale = true;
        other->unread |= parts;
    }
}

/* When the list is full, the rarest gives way, so the common instructions are among those kept. */
static struct line_use *use_of(struct shared_line *line, const struct code_place *place) {
    struct line_use *rarest = line->uses;
    for (struct line_use *use = line->uses; use && use < line->uses + line->use_count; use++) {
        if (use->place == place) return use;
        if (use->reads + use->writes < rarest->reads + rarest->writes) rarest = use;
    }
    if (line->use_count < LINE_USES) {
        line->uses = reallocate(line->uses, line->use_count + 1, sizeof *line->uses);
        rarest = &line->uses[line->use_count++];
    }
    *rarest = (struct line_use){.place = place};
    return rarest;
}

/* The name is taken while the memory is in use: it may be freed and allocated again later. */
static void find_object(const struct sharing_tracker *tracker, struct shared_line *line,
                        uint64_t address) {
    for (uint32_t i = 0; i < line->object_count; i++)
        if (address - line->objects[i].start < line->objects[i].size) return;
    if (line->object_count == LINE_OBJECTS) return;
    struct data_object object = data_namer_find(tracker->namer, line->process, address);
    for (uint32_t i = 0; i < line->object_count; i++)
        if (line->objects[i].name == object.name) return;
    if (!object.name) return;
    line->objects = reallocate(line->objects, line->object_count + 1, sizeof *line->objects);
    uint32_t at = line->object_count++;
    for (; at && line->objects[at - 1].start > object.start; at--)
        line->objects[at] = line->objects[at - 1];
    line->objects[at] = object;
}

static void note_access(struct sharing_tracker *tracker, struct shared_line *line, uint32_t thread,
                        const struct uop *uop, const struct code_place *place) {
    /* An access of unknown size stands for its aligned word. */
    uint64_t start = uop->size ? uop->address : uop->address & ~UINT64_C(7);
    uint64_t end = earlier(start + (uop->size ? uop->size : 8), line->address + tracker->line_size);
    start = later(start, line->address);
    uint64_t first = (start - line->address) / part_size(tracker);
    uint64_t last = (end - 1 - line->address) / part_size(tracker) % LINE_PARTS;
    uint64_t parts = (UINT64_MAX >> (63 - last)) & (UINT64_MAX << first);
    classify(line, thread, parts, uop->kind != UOP_STORE, uop->kind != UOP_LOAD);
    struct line_use *use = use_of(line, place);
    ++*(uop->kind == UOP_LOAD ? &use->reads : &use->writes);
    if (parts & ~line->named) find_object(tracker, line, start);
    line->named |= parts;
}

static bool may_be_followed(const struct sharing_tracker *tracker, uint64_t address) {
    uint64_t bit = filter_bit(address);
    return tracker->filter[bit / 64] >> bit % 64 & 1;
}

static uint64_t last_byte(const struct uop *uop) {
    return uop->address + uop->size - (uop->size != 0);
}

void sharing_follow(struct sharing_tracker *tracker, const struct call_tree *tree,
                    const struct source_call *call) {
    /* Picking the candidates without a branch spares the host many mispredictions. */
    const struct uop *candidates[SOURCE_BATCH + 1];
    size_t count = 0;
    for (const struct uop *uop = call->uops; uop && uop < call->uops + call->uop_count; uop++) {
        candidates[count] = uop;
        count += (size_t)((uop->kind >= UOP_LOAD) & (uop->kind <= UOP_ATOMIC));
    }
    for (size_t i = 0; i < count; i++) {
        const struct uop *uop = candidates[i];
        uint64_t line = uop->address & -tracker->line_size;
        for (uint64_t last = last_byte(uop) & -tracker->line_size;; line += tracker->line_size) {
            const uint64_t *id = may_be_followed(tracker, line)
                                     ? map_find(&tracker->ids, in_process(call->process, line))
                                     : NULL;
            if (id)
                note_access(tracker, &tracker->lines[*id - 1], call->thread, uop,
                            place_of_site(tree, uop->tag));
            if (line == last) break;
        }
    }
}

const struct code_name *shared_line_name(const struct sharing_tracker *tracker,
                                         const struct shared_line *line) {
    const struct data_namer *namer = tracker->namer;
    struct data_object first =
        line->object_count ? *line->objects : data_namer_find(namer, line->process, line->address);
    const struct code_name *name = data_namer_label(namer, line->process, first, line->address);
    for (uint32_t i = 1; i < line->object_count; i++)
        name = code_name(namer->code, "%s, %s", name->text, line->objects[i].name->text);
    return name;
}

void sharing_open_window(struct sharing_tracker *tracker) {
    for (struct shared_line *line = tracker->lines; line && line < tracker->lines + tracker->count;
         line++) {
        line->slots = line->transfers = line->invalidations = line->moves = line->true_moves = 0;
        line->use_count = 0;
        for (uint32_t i = 0; i < line->user_count; i++) {
            line->users[i].reads = line->users[i].writes = 0;
            line->users[i].pending = false;
        }
    }
}

void sharing_free(struct sharing_tracker *tracker) {
    for (size_t i = 0; i < tracker->count; i++) {
        free(tracker->lines[i].objects);
        free(tracker->lines[i].users);
        free(tracker->lines[i].uses);
    }
    free(tracker->lines);
    map_free(&tracker->ids);
}
