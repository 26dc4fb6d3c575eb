/* What only a page shows: the frames of a flame graph, and source text. */
#include "base/allocate.h"
#include "experiments/profile/summarise.h"
#include "experiments/profile/symbols/symbol_file.h"

#include <string.h>
#include <unistd.h>

enum {
    FILES_SHOWN = 5,
    NEIGHBOURS = 3,
    SOURCE_LIMIT = 16 << 20,
    TEXT_LIMIT = 300,
    DEPTH_SHOWN = 200
};

/* Narrower frames, and cheaper lines, are left out. */
static const double least_frame = 0.0005, least_line_percent = 0.1;

struct flame_builder {
    struct profile *profile;
    const struct case_totals *totals;
    uint32_t *visible; /* by parent, and then by name */
    size_t visible_count;
    struct flame_frame *frames;
    size_t count;
    double scale;
    const double *changes;
};

static int by_parent_and_name(const void *first, const void *second, void *tree) {
    const struct tree_frame *frames = ((const struct frame_tree *)tree)->frames;
    const struct tree_frame *a = &frames[*(const uint32_t *)first],
                            *b = &frames[*(const uint32_t *)second];
    return a->parent != b->parent ? (a->parent < b->parent ? -1 : 1)
                                  : strcmp(a->function->text, b->function->text);
}

static void add_subtree(struct flame_builder *builder, uint32_t id, size_t depth) {
    const struct tree_frame *frames = builder->totals->tree->frames;
    builder->frames[builder->count++] = (struct flame_frame){
        allocations_text(&builder->profile->memory, "%s", frames[id].function->text), depth,
        builder->scale * builder->totals->frames[id].mean,
        builder->changes ? builder->changes[id] : 0};
    for (size_t i = 0; i < builder->visible_count && depth < DEPTH_SHOWN; i++)
        if (frames[builder->visible[i]].parent == id)
            add_subtree(builder, builder->visible[i], depth + 1);
}

struct flame_frame *flame_frames_of(struct profile *profile, const struct case_totals *totals,
                                    double scale, const double *changes, size_t *count) {
    struct flame_builder builder = {
        .profile = profile, .totals = totals, .scale = scale, .changes = changes};
    builder.visible = allocate(totals->frame_count, sizeof *builder.visible);
    for (uint32_t i = 1; i < totals->frame_count; i++)
        if (totals->frames[i].mean > least_frame * totals->frames[0].mean)
            builder.visible[builder.visible_count++] = i;
    qsort_r(builder.visible, builder.visible_count, sizeof *builder.visible, by_parent_and_name,
            totals->tree);
    builder.frames =
        allocations_add(&profile->memory, builder.visible_count + 1, sizeof *builder.frames);
    add_subtree(&builder, 0, 0);
    free(builder.visible);
    *count = builder.count;
    return builder.frames;
}

/* NULL if it is missing, too large or no text. The caller frees it. */
static char *read_source(const char *path) {
    int descriptor = open_regular_file(path);
    if (descriptor < 0) return NULL;
    struct buffer text = {0};
    char bytes[1 << 14];
    for (ssize_t size;
         text.size <= SOURCE_LIMIT && (size = read(descriptor, bytes, sizeof bytes)) > 0;)
        buffer_put(&text, bytes, (size_t)size);
    close(descriptor);
    if (text.size && text.size <= SOURCE_LIMIT && strlen(text.data) == text.size) return text.data;
    buffer_free(&text);
    return NULL;
}

static const char *note_on(struct profile *profile, const struct case_totals *totals,
                           const struct tallied_row *row) {
    double figures[FIGURES];
    figures_of_costs(totals, &row->costs, figures);
    enum cost cause = main_cause(figures, 1);
    return allocations_text(&profile->memory, "%.0f%% %s", 100 * figures[cause] / row->time.mean,
                            cause_name(cause));
}

static bool is_shown(const struct tallied_row *row) {
    return row->frame->file && row->frame->line && row->time.share >= least_line_percent;
}

static int by_number(const void *first, const void *second) {
    const struct annotated_line *a = first, *b = second;
    return (a->number > b->number) - (a->number < b->number);
}

static void add_text(struct profile *profile, struct annotated_file *file, char *text) {
    size_t at = 0;
    for (size_t number = 1; text && *text && at < file->count; number++) {
        char *line = strsep(&text, "\n");
        line[strcspn(line, "\r")] = '\0';
        if (file->lines[at].number == number)
            file->lines[at++].text = allocations_text(&profile->memory, "%.*s", TEXT_LIMIT, line);
    }
    /* Neighbours beyond the end, or of a file that is missing, say nothing. */
    size_t kept = 0;
    for (at = 0; at < file->count; at++)
        if (file->lines[at].text || file->lines[at].note) file->lines[kept++] = file->lines[at];
    file->count = kept;
}

static struct annotated_file annotate(struct profile *profile, const struct profiled_case *of,
                                      const struct code_name *path) {
    const struct row_tally *lines = &of->totals->lines;
    struct annotated_file file = {.path = allocations_text(&profile->memory, "%s", path->text)};
    struct map shown = {0};
    size_t room = 0;
    for (const struct tallied_row *row = lines->rows; row && row < lines->rows + lines->count;
         row++) {
        if (row->frame->file != path || !is_shown(row)) continue;
        uint64_t own = row->frame->line;
        for (uint64_t number = own > NEIGHBOURS ? own - NEIGHBOURS : 1; number <= own + NEIGHBOURS;
             number++) {
            uint64_t *slot = map_insert(&shown, number);
            if (*slot) continue;
            RESERVE(file.lines, room, file.count + 1);
            file.lines[file.count++] = (struct annotated_line){.number = number, .share = NO_MARK};
            *slot = file.count;
        }
        struct annotated_line *line = &file.lines[*map_find(&shown, own) - 1];
        struct estimate share = share_estimate(profile, of, &row->time);
        line->share = (struct mark){share.value, share.interval.low, share.interval.high};
        line->note = note_on(profile, of->totals, row);
    }
    map_free(&shown);
    allocations_keep(&profile->memory, file.lines);
    qsort(file.lines, file.count, sizeof *file.lines, by_number);
    char *text = read_source(path->text);
    add_text(profile, &file, text);
    free(text);
    return file;
}

void annotate_sources(struct profile *profile, struct case_profile *into,
                      const struct profiled_case *of) {
    const struct row_tally *lines = &of->totals->lines;
    struct map done = {0};
    into->files = allocations_add(&profile->memory, FILES_SHOWN, sizeof *into->files);
    while (into->file_count < FILES_SHOWN) {
        const struct tallied_row *best = NULL;
        for (const struct tallied_row *row = lines->rows; row && row < lines->rows + lines->count;
             row++)
            if (is_shown(row) && !map_find(&done, row->frame->file->id) &&
                (!best || row->time.share > best->time.share))
                best = row;
        if (!best) break;
        map_insert(&done, best->frame->file->id);
        into->files[into->file_count++] = annotate(profile, of, best->frame->file);
    }
    map_free(&done);
}
