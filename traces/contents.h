/* The inside of a trace, for the readers and the recorder that fill it and for what walks it. */
#pragma once
#include "traces/lacks.h"
#include "traces/script.h"
#include "traces/trace.h"

#include <stdatomic.h>

enum { OBJECT_LIMIT = 1 << 20, OBJECT_NAME_LIMIT = 200 };
#define TRACE_LENGTH_LIMIT UINT64_C(1000000000000000)
#define TRACE_DELAY_LIMIT UINT64_C(1000000000000) /* nanoseconds of a sleep, bytes of an I/O */
#define DEFAULT_PC UINT64_C(0x400000)

/* A lock, a barrier or a counter of signals. */
struct object {
    char *name; /* NULL if it is known by its address */
    uint64_t address;
    uint32_t parties; /* for a barrier event without a value of its own */
};

struct object_label {
    char text[OBJECT_NAME_LIMIT + 1];
};
/* Its name, or else its address. */
struct object_label object_label(const struct object *object);
/* Whether it is one word of a text trace, and harmless on a terminal. */
bool object_name_valid(const char *name);

/* A thread as its file counts it, where that is not as its micro-ops do: an atomic is a load and a
 * store there, and a large access or a long string instruction is in one piece. */
struct file_counts {
    uint64_t id, instructions, repeats, loads, stores;
};

/* Lists of events that a reader knew only when it had read on. */
struct deferred_events {
    struct trace_event *events;
    uint32_t *first; /* of each list, and the end of the last */
};

struct trace {
    atomic_size_t users;
    struct trace_facts facts;
    char *name;
    struct store store;
    struct script script;
    struct object *objects;
    size_t object_count, object_room;
    uint64_t region_ends;
    bool has_order; /* it has an EVENT_AFTER */
    struct deferred_events deferred;
    struct file_counts *file_counts; /* for each thread, or NULL */
    size_t file_count_room;
    char *warnings; /* of its grave lacks, a line each; or NULL */
    /* Of a trace that trace_open_shared may give out again. */
    char *origin;
    struct trace *next_shared;
};

/* An empty trace. Fill its store, then seal it. */
struct trace *trace_create(const char *name, enum trace_format format);
void trace_destroy(struct trace *trace); /* for trace_close */
/* Adds a thread. The counts hold until the next is added. */
struct file_counts *trace_add_counted_thread(struct trace *trace, uint64_t id);
/* A named object lies on a cache line of its own, and `address` is not used. */
uint32_t trace_add_object(struct trace *trace, const char *name, uint64_t address);
/* Counts an event in the facts. trace_add_event does so itself. */
void trace_count_event(struct trace *trace, struct trace_event event, uint64_t times);
void trace_add_event(struct trace *trace, uint32_t thread, struct trace_event event);
/* Whether all that was added could be kept. A reader asks now and then, to stop early. */
bool trace_check(const struct trace *trace, struct error *error);
bool trace_seal(struct trace *trace, struct error *error);

/* Where one thread is in a sealed trace. A zeroed struct is at the start. */
struct trace_walk {
    struct stream_position stream;
    struct script_position script;
    bool in_script, has_pc;
    uint64_t pc; /* of the last instruction */
};

/* False if the event is a deferred one that came to nothing; otherwise it becomes the real one. */
bool trace_resolve_event(const struct trace *trace, struct trace_event *event);
/* Fills the batch. False at the end of the thread, or if the batch's cache fails. */
bool walk_next(struct trace *trace, uint32_t thread, struct trace_walk *walk, struct batch *batch);
/* The instruction that an event with an object stands for. */
struct uop walk_atomic(const struct trace *trace, const struct trace_walk *walk,
                       struct trace_event event);
void walk_save(const struct trace_walk *walk, struct buffer *state);
bool walk_load(const struct trace *trace, uint32_t thread, struct trace_walk *walk,
               struct cursor *state);
