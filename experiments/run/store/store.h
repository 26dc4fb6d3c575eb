/* A folder of results. A run is found by its seed and the key of its case, which is a fingerprint
 * of everything else that decides it; so results of other inputs or another model are never found.
 * Nothing stored is ever changed. docs/studies.md describes the files. */
#pragma once
#include "experiments/run/record.h"

enum store_access {
    STORE_WRITE,        /* makes the folder if need be, and waits until no other command has it */
    STORE_READ,         /* beside any writer */
    STORE_READ_FAILURES /* the same, and finds failed runs, which otherwise are to be done again */
};

struct run_store;

struct run_store *store_open(const char *folder, enum store_access access, struct error *error);
void store_close(struct run_store *store);
const char *store_folder(const struct run_store *store);

/* Notes what a key stands for, and warns if the name stood for something else. */
bool store_add_case(struct run_store *store, uint64_t key, const char *name, json_t *description,
                    json_t *repeat, struct error *error);
/* [{"name", "key", "description", "repeat"}], oldest first. The caller frees it. */
json_t *store_cases(const struct run_store *store);

/* A program finds some of its inputs only as it runs, so those are no part of its key. This passes
 * over the runs among these whose files are no longer `unchanged`, and returns their number. */
size_t store_forget_changed(struct run_store *store, uint64_t key, uint64_t first_seed,
                            uint64_t runs, bool (*unchanged)(void *context, const json_t *files),
                            void *context);

/* Any host thread may call these two. What is put is safe from a crash of the process at once, but
 * is found only after store_settle, which also makes it safe from a crash of the host. */
bool store_has(const struct run_store *store, uint64_t key, uint64_t seed);
bool store_put(struct run_store *store, uint64_t key, const struct run_record *record,
               struct error *error);
bool store_settle(struct run_store *store, struct error *error);
bool store_get(struct run_store *store, uint64_t key, uint64_t seed, struct run_record *record,
               struct error *error);

/* For a reader: it forgets the stored runs, and what it puts goes to a new file, which the writer
 * can later take in. */
bool store_divert(struct run_store *store, const char *path, struct error *error);
/* Adds the number of new runs to `*runs`. Settle before taking in a file that may repeat them. */
bool store_take_in(struct run_store *store, const char *path, uint64_t *runs, struct error *error);
