#include "traces/text_objects.h"

#include "base/random.h"
#include "base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

/* The entry for a name, which holds the object plus one, or 0 if the name is new. */
static uint64_t *entry_of_name(struct map *map, const struct trace *trace, const char *name) {
    uint64_t key = 0;
    for (const char *letter = name; *letter; letter++)
        key = mix_bits(key + (uint64_t)tolower((unsigned char)*letter));
    for (;; key++) {
        uint64_t *entry = map_insert(map, key);
        if (!*entry || strcasecmp(trace->objects[*entry - 1].name, name) == 0) return entry;
    }
}

static bool find_object(struct text_objects *objects, struct trace *trace, const char *word,
                        struct trace_event *event, struct error *error) {
    enum object_use use = use_of(event->kind);
    uint64_t address = 0;
    bool named = strncasecmp(word, "0x", 2) != 0;
    if (!named && !parse_count(word, &address, error)) return false;
    if (!object_name_valid(word))
        return fail(error, "a name has at most %d bytes, and no control codes", OBJECT_NAME_LIMIT);
    uint64_t *entry = named ? entry_of_name(&objects->by_name[use], trace, word)
                            : map_insert(&objects->by_address[use], address);
    if (!*entry) {
        if (trace->object_count == OBJECT_LIMIT)
            return fail(error, "a trace has at most %d locks, barriers and signals", OBJECT_LIMIT);
        *entry = trace_add_object(trace, named ? word : NULL, address) + 1;
    }
    event->object = (uint32_t)(*entry - 1);
    return true;
}

bool text_objects_use(struct text_objects *objects, struct trace *trace,
                      struct thread_range section, const char *word, struct statement *statement,
                      struct error *error) {
    struct trace_event *event = &statement->event;
    if (!find_object(objects, trace, word, event, error)) return false;
    if (use_of(event->kind) == USE_SIGNAL) return true;
    for (uint32_t thread = section.first; thread < section.first + section.count; thread++) {
        uint64_t key = (uint64_t)event->object * THREAD_LIMIT + thread;
        if (event->kind == EVENT_BARRIER) {
            trace->objects[event->object].parties += !map_find(&objects->met, key);
            map_insert(&objects->met, key);
            continue;
        }
        const uint64_t *taken = map_find(&objects->held, key);
        if (event->kind == EVENT_UNLOCK && !taken)
            return fail(error, "unbalanced lock: thread %" PRIu32 " does not hold '%s' here",
                        thread, word);
        if (event->kind != EVENT_UNLOCK && taken)
            return fail(error,
                        "unbalanced lock: thread %" PRIu32 " has held '%s' since line %" PRIu64,
                        thread, word, *taken);
        if (taken)
            map_remove(&objects->held, key);
        else
            *map_insert(&objects->held, key) = statement->line;
    }
    return true;
}

bool text_objects_check_repeat(const struct trace *trace, size_t body, size_t *line,
                               struct error *error) {
    /* Taking and releasing alternate, so an odd number of them is a change. */
    struct map changed = {0};
    const struct statement *statements = trace->script.statements, *culprit = NULL;
    for (size_t i = body; i < trace->script.count; i++)
        if (statements[i].kind == STATEMENT_EVENT && statements[i].event.kind <= EVENT_UNLOCK) {
            uint64_t *last = map_insert(&changed, statements[i].event.object);
            *last = *last ? 0 : i;
        }
    for (size_t i = 0; i < changed.room; i++)
        if (changed.entries[i].used && changed.entries[i].value)
            culprit = &statements[changed.entries[i].value];
    map_free(&changed);
    if (!culprit) return true;
    *line = culprit->line;
    return fail(error, "unbalanced lock: '%s' is %s before the repeat of line %zu ends",
                object_label(&trace->objects[culprit->event.object]).text,
                culprit->event.kind == EVENT_UNLOCK ? "not taken again" : "not released",
                statements[body - 1].line);
}

bool text_objects_check_end(const struct text_objects *objects, const struct trace *trace,
                            size_t *line, struct error *error) {
    const struct map_entry *first = NULL;
    for (size_t i = 0; i < objects->held.room; i++) {
        const struct map_entry *entry = &objects->held.entries[i];
        if (entry->used && (!first || entry->key < first->key)) first = entry;
    }
    if (!first) return true;
    *line = first->value;
    return fail(error, "unbalanced lock: thread %" PRIu64 " never unlocks '%s'",
                first->key % THREAD_LIMIT,
                object_label(&trace->objects[first->key / THREAD_LIMIT]).text);
}

void text_objects_free(struct text_objects *objects) {
    for (size_t use = 0; use < USES; use++) {
        map_free(&objects->by_name[use]);
        map_free(&objects->by_address[use]);
    }
    map_free(&objects->held);
    map_free(&objects->met);
}
