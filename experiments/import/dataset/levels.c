#include "experiments/import/dataset/levels.h"

#include "base/allocate.h"
#include "experiments/import/names.h"

#include <ctype.h>
#include <string.h>

enum { CUTS_TRIED = 12 };

static const char joints[] = "-_.=";

size_t distinct_pairs(char *const *parts, char *const *other, size_t count) {
    struct map seen = {0};
    for (size_t i = 0; i < count; i++) {
        char *both = format_text("%s/%s", parts[i], other ? other[i] : "");
        slot_of_text(&seen, both);
        free(both);
    }
    size_t distinct = seen.count;
    map_free(&seen);
    return distinct;
}

static size_t distinct_in(const struct path_levels *levels, size_t level) {
    return distinct_pairs(levels->parts[level], NULL, levels->files);
}

static bool is_number(const char *text) {
    return *text && !text[strspn(text, "0123456789")];
}

static bool are_numbers(char *const *parts, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!is_number(parts[i])) return false;
    return true;
}

bool are_powers_of_two(char *const *parts, size_t count) {
    uint64_t all = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t number = is_number(parts[i]) ? strtoull(parts[i], NULL, 10) : 0;
        if (!number || (number & (number - 1))) return false;
        all |= number;
    }
    return all >= 4 && (all & (all - 1));
}

/* Whether they are nearly consecutive, as the numbers of runs are. */
static bool are_counted_up(char *const *parts, size_t count) {
    if (!are_numbers(parts, count) || are_powers_of_two(parts, count)) return false;
    uint64_t least = UINT64_MAX, most = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t number = strtoull(parts[i], NULL, 10);
        least = number < least ? number : least;
        most = number > most ? number : most;
    }
    return most - least < 2 * distinct_pairs(parts, NULL, count);
}

static void free_parts(char **parts, size_t count) {
    for (size_t i = 0; i < count; i++) free(parts[i]);
    free(parts);
}

static void remove_level(struct path_levels *levels, size_t level) {
    free_parts(levels->parts[level], levels->files);
    memmove(levels->parts + level, levels->parts + level + 1,
            (--levels->count - level) * sizeof *levels->parts);
}

static void append(char **text, const char *more, size_t length) {
    char *joined = format_text("%s%s%.*s", *text, **text && length ? "/" : "", (int)length, more);
    free(*text);
    *text = joined;
}

static void set_aside(struct path_levels *levels, size_t level) {
    for (size_t i = 0; i < levels->files; i++)
        append(&levels->runs[i], levels->parts[level][i], strlen(levels->parts[level][i]));
    remove_level(levels, level);
}

/* Takes [start, end) out of a name, with the joint beside it. */
static void cut_out(char *name, size_t start, size_t end) {
    if (start)
        while (start && strchr(joints, name[start - 1])) start--;
    else
        end += strspn(name + end, joints);
    memmove(name + start, name + end, strlen(name + end) + 1);
}

/* Finds "seed3" or "run_12" in a name, or a whole name such as "s3" or "slurm-812". */
static bool find_run_mark(const char *name, size_t *start, size_t *end) {
    static const char anywhere[] = "seed run trial rep repeat repetition replica iter iteration";
    static const char alone[] = "s r i try sample attempt job slurm out output log result stats";
    for (*start = 0; name[*start]; ++*start) {
        if (!isalpha((unsigned char)name[*start]) ||
            (*start && isalpha((unsigned char)name[*start - 1])))
            continue;
        size_t at = *start;
        while (isalpha((unsigned char)name[at])) at++;
        char *word = format_text("%.*s", (int)(at - *start), name + *start);
        at += name[at] && strchr(joints, name[at]);
        *end = at + strspn(name + at, "0123456789");
        bool whole = (!*start || (*start == 2 && name[1] == '5')) && !name[*end]; /* or m5out3 */
        bool found = *end > at && (!name[*end] || strchr(joints, name[*end])) &&
                     (name_is_among(word, anywhere) || (whole && name_is_among(word, alone)));
        free(word);
        if (found && whole) *start = 0;
        if (found) return true;
    }
    return false;
}

/* Returns whether there were any. */
static bool set_run_marks_aside(struct path_levels *levels, size_t level) {
    bool any = false;
    for (size_t i = 0, start, end; i < levels->files; i++) {
        char *name = levels->parts[level][i];
        if (!find_run_mark(name, &start, &end)) continue;
        append(&levels->runs[i], name + start, end - start);
        cut_out(name, start, end);
        any = true;
    }
    return any;
}

/* base/gcc-base.txt is gcc under base. */
static void remove_repeated_name(char *name, const char *outer) {
    size_t length = strlen(outer);
    for (char *found = name; length && (found = strstr(found, outer)); found++) {
        bool apart = (found == name || strchr(joints, found[-1])) && strchr(joints, found[length]);
        if (!apart || strlen(name) == length) continue;
        cut_out(name, (size_t)(found - name), (size_t)(found - name) + length);
        return;
    }
}

/* Paths of unlike depth are cut after their first folder, or where one has none, not at all. */
static size_t depth_of(const char *const *names, size_t files) {
    size_t least = SIZE_MAX, most = 0;
    for (size_t i = 0; i < files; i++) {
        size_t depth = 1;
        for (const char *at = names[i]; *at; at++) depth += *at == '/';
        least = depth < least ? depth : least;
        most = depth > most ? depth : most;
    }
    return least == most && most < LEVEL_LIMIT ? most : least > 1 ? 2 : 1;
}

static struct path_levels split_at_slashes(const char *const *names, size_t files,
                                           const char *const *given) {
    size_t first = given != NULL;
    struct path_levels levels = {.files = files, .count = first + depth_of(names, files)};
    levels.runs = allocate(files, sizeof *levels.runs);
    for (size_t k = 0; k < levels.count; k++) levels.parts[k] = allocate(files, sizeof(char *));
    for (size_t i = 0; i < files; i++) {
        const char *rest = names[i];
        if (given) levels.parts[0][i] = copy_text(given[i]);
        for (size_t k = first; k < levels.count; k++) {
            size_t length = k + 1 < levels.count ? strcspn(rest, "/") : strlen(rest);
            char *part = levels.parts[k][i] = format_text("%.*s", (int)length, rest);
            rest += length + 1;
            for (size_t outer = 0; outer < k; outer++)
                remove_repeated_name(part, levels.parts[outer][i]);
        }
        /* The last part of an unevenly deep path may be a repetition's folder. */
        char *last = levels.parts[levels.count - 1][i], *slash = strrchr(last, '/');
        size_t start, end;
        bool repeats = slash && (is_number(slash + 1) || (find_run_mark(slash + 1, &start, &end) &&
                                                          !start && !slash[end + 1]));
        levels.runs[i] = copy_text(repeats ? slash + 1 : "");
        if (repeats) *slash = '\0';
    }
    return levels;
}

/* Bare numbers are repetitions, unless repetitions follow them (32/seed1), or they look like sizes
 * and a name follows (32/gcc). */
static void set_repetitions_aside(struct path_levels *levels, size_t first, bool *marked) {
    bool repeated = false, named = false;
    for (size_t k = levels->count; k-- > first;) {
        bool has_marks = set_run_marks_aside(levels, k);
        bool numbers = are_numbers(levels->parts[k], levels->files);
        bool sizes = named && are_powers_of_two(levels->parts[k], levels->files);
        if (distinct_in(levels, k) == 1) {
            remove_level(levels, k);
        } else if (numbers && !has_marks && !repeated && !sizes) {
            set_aside(levels, k);
            repeated = true;
        } else {
            named = true;
        }
        repeated |= has_marks;
    }
    *marked = repeated;
}

struct halves {
    char **left, **right;
};

/* Cuts each name at its `index`-th `joint` from the left or, if that is negative, from the right.
 * A joint of 0 cuts before the digits at the end. False if some name has no such place. */
static bool cut_in_two(char *const *names, size_t count, char joint, int index,
                       struct halves *halves) {
    *halves = (struct halves){allocate(count, sizeof(char *)), allocate(count, sizeof(char *))};
    bool good = true;
    for (size_t i = 0; i < count && good; i++) {
        const char *name = names[i], *end = strchr(name, '\0'), *at = index > 0 ? name : end;
        for (int k = 0; joint && at && k < abs(index); k++)
            at = index > 0 ? (*at ? strchr(at + 1, joint) : NULL)
                           : memrchr(name, joint, (size_t)(at - name));
        while (!joint && at > name && isdigit((unsigned char)at[-1])) at--;
        if (!(good = at && at > name && at + (joint != 0) < end)) break;
        halves->right[i] = copy_text(at + (joint != 0));
        while (at > name + 1 && strchr(joints, at[-1])) at--;
        halves->left[i] = format_text("%.*s", (int)(at - name), name);
    }
    return good;
}

static void halves_free(struct halves halves, size_t count) {
    free_parts(halves.left, count);
    free_parts(halves.right, count);
}

/* The share of all combinations that occur; 0 if either side fixes the other. */
static double crossing_of(char *const *left, char *const *right, size_t count) {
    size_t lefts = distinct_pairs(left, NULL, count), rights = distinct_pairs(right, NULL, count);
    size_t pairs = distinct_pairs(left, right, count);
    return pairs > lefts && pairs > rights ? (double)pairs / (double)(lefts * rights) : 0;
}

static void replace_by_halves(struct path_levels *levels, struct halves halves) {
    remove_level(levels, levels->count - 1);
    levels->parts[levels->count++] = halves.left;
    levels->parts[levels->count++] = halves.right;
}

/* gcc_1, gcc_2, mcf_1 and mcf_2 are two runs of each. */
static bool set_counted_endings_aside(struct path_levels *levels) {
    struct halves halves;
    size_t files = levels->files;
    bool counted = cut_in_two(levels->parts[levels->count - 1], files, 0, 0, &halves) &&
                   are_counted_up(halves.right, files) &&
                   crossing_of(halves.left, halves.right, files) > 0.7;
    if (!counted) {
        halves_free(halves, files);
        return false;
    }
    replace_by_halves(levels, halves);
    set_aside(levels, levels->count - 1);
    return true;
}

/* gcc-base, gcc-new, mcf-base and mcf-new have two levels in one name. */
static bool split_crossed_names(struct path_levels *levels) {
    struct halves best = {0}, halves;
    size_t files = levels->files;
    double best_crossing = 0.55;
    for (const char *joint = "-_."; *joint; joint++) {
        for (int turn = 0; turn < 2 * CUTS_TRIED; turn++) {
            int index = turn < CUTS_TRIED ? turn + 1 : CUTS_TRIED - turn - 1;
            double crossing = cut_in_two(levels->parts[0], files, *joint, index, &halves)
                                  ? crossing_of(halves.left, halves.right, files)
                                  : 0;
            if (crossing > best_crossing) {
                struct halves worse = best;
                best = halves, halves = worse, best_crossing = crossing;
            }
            if (halves.left) halves_free(halves, files);
        }
    }
    if (!best.left) return false;
    replace_by_halves(levels, best);
    for (size_t k = 2; k-- && levels->count == 2;)
        if (are_numbers(levels->parts[k], files) && !are_powers_of_two(levels->parts[k], files))
            set_aside(levels, k);
    levels->from_one_name = levels->count == 2;
    return true;
}

/* big3 and small are runs of big and of small. */
static void set_all_endings_aside(struct path_levels *levels) {
    for (size_t i = 0; i < levels->files; i++) {
        char *name = levels->parts[0][i];
        size_t end = strlen(name), start = end;
        while (start && isdigit((unsigned char)name[start - 1])) start--;
        append(&levels->runs[i], name + start, end - start);
        if (start < end) cut_out(name, start, end);
    }
    if (distinct_in(levels, 0) == 1 && !*levels->parts[0][0]) remove_level(levels, 0);
}

/* How many characters, up to a joint, all names of one `outer` start with, or end with. */
static size_t shared_affix(char *const *names, char *const *outer, size_t count, size_t of,
                           bool at_end) {
    const char *model = names[of];
    size_t size = strlen(model), length = size;
    for (size_t i = of + 1; i < count; i++) {
        size_t same = 0, other = strlen(names[i]);
        if (strcmp(outer[i], outer[of]) != 0) continue;
        while (same < length && same < other &&
               model[at_end ? size - 1 - same : same] == names[i][at_end ? other - 1 - same : same])
            same++;
        length = same;
    }
    if (length == size) return 0;
    while (length && !strchr(joints, model[at_end ? size - length : length - 1])) length--;
    return length;
}

/* nopref/gcc-bimodal-no and pref/gcc-bimodal-next are both gcc. */
static void remove_own_affixes(struct path_levels *levels, size_t outer, size_t inner) {
    char **names = levels->parts[inner], **parents = levels->parts[outer];
    size_t files = levels->files;
    char **bare = allocate(files, sizeof *bare);
    for (size_t first = 0; first < files; first++) {
        if (bare[first]) continue;
        size_t start = shared_affix(names, parents, files, first, false);
        size_t end = shared_affix(names, parents, files, first, true);
        for (size_t i = first; i < files; i++) {
            if (strcmp(parents[i], parents[first]) != 0) continue;
            size_t length = strlen(names[i]);
            bare[i] = length > start + end
                          ? format_text("%.*s", (int)(length - start - end), names[i] + start)
                          : copy_text(names[i]);
        }
    }
    bool better = crossing_of(parents, bare, files) > 0;
    free_parts(better ? names : bare, files);
    if (better) levels->parts[inner] = bare;
}

/* A level that fixes another adds no dimension: spec/gcc is one name. But last names that no two
 * folders share, such as job numbers, are that folder's repetitions. */
static void join_nested_levels(struct path_levels *levels, size_t first, bool may_repeat) {
    for (size_t inner = levels->count; inner-- > 1;) {
        for (size_t outer = inner; outer--;) {
            if (crossing_of(levels->parts[outer], levels->parts[inner], levels->files) > 0)
                continue;
            remove_own_affixes(levels, outer, inner);
            if (crossing_of(levels->parts[outer], levels->parts[inner], levels->files) > 0 &&
                !are_numbers(levels->parts[inner], levels->files))
                continue;
            if (outer < first || (may_repeat && inner + 1 == levels->count)) {
                set_aside(levels, inner);
            } else {
                for (size_t i = 0; i < levels->files; i++)
                    append(&levels->parts[outer][i], levels->parts[inner][i],
                           strlen(levels->parts[inner][i]));
                remove_level(levels, inner);
            }
            may_repeat = false;
            break;
        }
    }
}

struct path_levels levels_of(const char *const *names, size_t files, struct level_rules rules) {
    struct path_levels levels = split_at_slashes(names, files, rules.given);
    size_t first = rules.given != NULL;
    bool flat = levels.count == 1, repeated = false;
    set_repetitions_aside(&levels, first, &repeated);
    if (rules.one_run_each && !repeated && levels.count > first)
        repeated = set_counted_endings_aside(&levels);
    join_nested_levels(&levels, first, !repeated);
    if (rules.one_run_each && !first && levels.count == 1 && !split_crossed_names(&levels) &&
        flat && !repeated)
        set_all_endings_aside(&levels);
    return levels;
}

void levels_free(struct path_levels *levels) {
    while (levels->count) remove_level(levels, levels->count - 1);
    free_parts(levels->runs, levels->files);
}
