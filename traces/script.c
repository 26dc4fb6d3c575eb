#include "traces/script.h"

#include "base/random.h"

static uint64_t draw(const struct pattern *pattern, uint32_t thread, uint64_t iteration,
                     uint64_t bound) {
    struct random random = random_seeded(pattern->seed * THREAD_LIMIT + thread, iteration);
    return random_below(&random, bound);
}

static uint64_t data_offset(const struct pattern *pattern, uint32_t thread, uint64_t iteration) {
    if (pattern->random) {
        uint64_t step = pattern->stride ? pattern->stride : RANDOM_ALIGNMENT;
        return draw(pattern, thread, iteration, (pattern->span - 1) / step + 1) * step;
    }
    uint64_t offset = pattern->stride * iteration;
    return pattern->span ? offset % pattern->span : offset;
}

struct uop statement_uop(const struct statement *statement, uint32_t thread, uint64_t iteration) {
    const struct pattern *pattern = &statement->pattern;
    struct uop uop = statement->uop;
    if (uop_accesses_data(uop.kind)) {
        uop.address += pattern->per_thread * thread + data_offset(pattern, thread, iteration);
    } else if (uop.kind == UOP_BRANCH) {
        if ((pattern->every && (iteration + 1) % pattern->every == 0) ||
            (pattern->chance && draw(pattern, thread, iteration, CHANCE_ONE) < pattern->chance))
            uop.flags |= UOP_TAKEN;
        if (!(uop.flags & UOP_TAKEN)) uop.address = 0;
    }
    return uop;
}

/* Adds what fits of the statement's micro-ops. False if some are left. */
static bool add_uops(const struct statement *statement, uint32_t thread,
                     struct script_position *position, struct batch *batch) {
    uint64_t count = statement->count - position->done;
    if (!(statement->uop.flags & UOP_FUSED)) {
        uint64_t room = batch->limit - batch->instructions;
        uint64_t most = SOURCE_BATCH - INSTRUCTION_UOP_LIMIT;
        if (batch->uops && batch->uop_count >= most) return false;
        if (batch->uops && room > most - batch->uop_count) room = most - batch->uop_count;
        if (!room) return false;
        if (count > room) count = room;
        batch->instructions += count;
    }
    if (batch->uops) {
        struct uop uop = statement_uop(statement, thread, position->iteration);
        for (uint64_t i = 0; i < count; i++) batch->uops[batch->uop_count++] = uop;
    }
    batch->last_pc = statement->uop.pc;
    position->done += count;
    if (position->done < statement->count) return false;
    position->done = 0;
    return true;
}

/* The iteration is a number with one digit for each enclosing repeat, so no stack is needed. */
bool script_read(const struct script *script, uint32_t thread, struct script_position *position,
                 struct batch *batch) {
    batch->instructions = batch->uop_count = 0;
    for (;;) {
        const struct statement *statement = &script->statements[position->statement];
        switch (statement->kind) {
        case STATEMENT_UOP:
            if (!add_uops(statement, thread, position, batch)) return true;
            break;
        case STATEMENT_EVENT:
            if (batch->instructions) return true;
            batch->event = statement->event;
            position->statement++;
            return true;
        case STATEMENT_REPEAT: position->iteration *= statement->count; break;
        case STATEMENT_END:
            if ((position->iteration + 1) % statement->count) {
                position->iteration++;
                position->statement = statement->body;
                continue;
            }
            position->iteration /= statement->count;
            break;
        case STATEMENT_STOP: return batch->instructions > 0;
        }
        position->statement++;
    }
}
