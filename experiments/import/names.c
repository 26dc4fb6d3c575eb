#include "experiments/import/names.h"

#include "base/allocate.h"
#include "base/random.h"

#include <ctype.h>
#include <string.h>

static bool same_up_to(const char *a, const char *b, const char *b_end) {
    for (;; a++, b++) {
        while (*a == ' ' || *a == '_' || *a == '-') a++;
        while (b < b_end && (*b == ' ' || *b == '_' || *b == '-')) b++;
        if (!*a || b == b_end) return !*a && b == b_end;
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b)) return false;
    }
}

bool same_name(const char *a, const char *b) {
    return same_up_to(a, b, b + strlen(b));
}

bool name_is_among(const char *name, const char *list) {
    for (const char *end; *list; list = end + (*end == ' '))
        if (same_up_to(name, list, end = strchrnul(list, ' '))) return true;
    return false;
}

bool is_index_name(const char *name) {
    return name_is_among(name, "index idx i id # no no. nr nr. row run run# runid runno runnumber "
                               "runindex seed trial iteration iter rep repeat repetition replicate "
                               "sample unit pair dump unnamed:0");
}

bool sounds_higher_is_better(const char *metric) {
    static const char *const words[] = {"throughput", "bandwidth", "speedup", "hitrate", "hit_rate",
                                        "hit rate",   "accuracy",  "flops",   "mips",    "score"};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strcasestr(metric, words[i])) return true;
    const char *ipc = strcasestr(metric, "ipc");
    return ipc && !islower((unsigned char)ipc[3]);
}

uint64_t *slot_of_text(struct map *map, const char *text) {
    uint64_t hash = 1;
    for (; *text; text++) hash = mix_bits(hash + (unsigned char)*text);
    return map_insert(map, hash);
}

size_t name_set_add(struct name_set *set, const char *name) {
    uint64_t *slot = slot_of_text(&set->places, name);
    if (!*slot) {
        words_add(&set->names, copy_text(name));
        *slot = set->names.count;
    }
    return *slot - 1;
}

void name_set_free(struct name_set *set) {
    words_free_all(&set->names);
    map_free(&set->places);
}

void listing_add(struct listing *listing, const char *name) {
    if (listing->count++ < listing->most)
        buffer_print(&listing->text, "%s%.120s", listing->count > 1 ? ", " : "", name);
}

char *listing_finish(struct listing *listing) {
    if (listing->count > listing->most)
        buffer_print(&listing->text, " and %zu more", listing->count - listing->most);
    return listing->text.data ? listing->text.data : copy_text("none");
}
