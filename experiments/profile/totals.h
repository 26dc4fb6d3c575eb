/* What the runs of one case add up to. Nothing of a run is kept but its length: each row has
 * running moments (Welford, 1962), from which its intervals follow. */
#pragma once
#include "experiments/profile/follow/followed_run.h"

/* Of a time in cycles, which is 0 in the runs that lack it. */
struct row_moments {
    double mean, squares; /* the sum of squared deviations */
    double share, share_squares;
    double cross; /* the sum of products with the deviations of the run's length */
    double now;   /* in the run that is being added */
};

/* Counts are sums over the runs. */
struct tallied_row {
    const struct code_name *name;
    const struct code_frame *frame; /* of code */
    struct row_moments time;
    struct costs costs;
    struct tallied_object *object; /* of a lock or a cache line */
};

struct tallied_object {
    enum sync_kind kind;
    uint64_t acquisitions, contended, holding;
    uint64_t address, moves, true_moves;
    struct tallied_use {
        const struct code_name *label;
        uint64_t reads, writes, acquisitions, waiting;
    } * uses;
    struct line_user *users;
    size_t use_count, use_room, user_count, user_room;
};

struct row_tally {
    struct tallied_row *rows;
    size_t count, room;
    struct map ids;
};

/* The stacks of functions of all cases, so that two cases' can be compared. Frame 0 is the root,
 * and each comes after its parent. */
struct frame_tree {
    struct tree_frame {
        const struct code_name *function;
        uint32_t parent;
    } * frames;
    size_t count, room;
    struct map ids;
};

/* An instruction in a calling context, as in call_tree.h. */
struct merged_site {
    const struct code_place *place;
    uint32_t context, function, line, frame; /* the last three are rows */
    struct costs costs;
};

/* Context 0 is the root. */
struct merged_context {
    uint32_t call; /* a site */
    uint64_t calls;
};

struct case_totals {
    struct code_map *code;
    struct frame_tree *tree;
    enum profile_view view;
    double width;

    size_t runs;
    double mean_cycles, cycle_squares, mean_threads;
    uint32_t cores_used;
    struct row_moments busy;  /* summed over the cores */
    struct row_moments whole; /* of all rows of the view */
    struct row_tally functions, lines, objects;
    struct row_moments *frames; /* with their callees */
    size_t frame_count, frame_room;

    struct merged_site *sites;
    struct merged_context *contexts;
    size_t site_count, site_room, context_count, context_room;
    struct map site_ids, context_ids;
};

/* `totals` starts zeroed but for its first four members. */
void totals_add_run(struct case_totals *totals, const struct followed_run *run);
const struct row_tally *rows_of_view(const struct case_totals *totals);
void totals_free(struct case_totals *totals);
void frame_tree_free(struct frame_tree *tree);

/* Shows the site's frames from the innermost outwards, through all its callers. `context` is that
 * which a frame calls, or 0 for the innermost and where the call was inlined. */
void totals_walk_stack(const struct case_totals *totals, const struct merged_site *site,
                       void (*visit)(void *state, const struct code_frame *frame, uint32_t context),
                       void *state);
