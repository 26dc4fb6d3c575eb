/* The inside of a trace, for the readers and the recorder that fill it and for what walks it. */
#pragma once
#include "traces/script.h"
#include "traces/trace.h"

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

struct trace {
    atomic_size_t users;
    struct trace_facts facts;
    char *name;
    struct store store;
    struct script script;
    struct object *objects;
    size_t object_count, object_room;
    uint64_t region_ends;
};

/* An empty trace. Fill its store, then seal it. */
struct trace *trace_create(const char *name, enum trace_format format);
/* A named object lies on a cache line of its own, and `address` is not used. */
uint32_t trace_add_object(struct trace *trace, const char *name, uint64_t address);
/* Counts an event in the facts. trace_add_event does so itself. */
void trace_count_event(struct trace *trace, struct event event, uint64_t times);
void trace_add_event(struct trace *trace, uint32_t thread, struct event event);
bool trace_seal(struct trace *trace, struct error *error);

/* Where one thread is in a sealed trace. A zeroed struct is at the start. */
struct walk {
    struct stream_position stream;
    struct script_position script;
    bool in_script, has_pc;
    uint64_t pc; /* of the last instruction */
};

/* Fills the batch. False at the end of the thread. */
bool walk_next(struct trace *trace, uint32_t thread, struct walk *walk, struct batch *batch);
/* The instruction that an event with an object stands for. */
struct uop walk_atomic(const struct trace *trace, const struct walk *walk, struct event event);
void walk_save(const struct walk *walk, struct buffer *state);
bool walk_load(const struct trace *trace, uint32_t thread, struct walk *walk, struct cursor *state);
