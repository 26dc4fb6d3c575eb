/* A trace in any format that varisim reads. It is decoded once, and then shared by all its runs. */
#pragma once
#include "base/options.h"
#include "sim/common/source.h"

#include <jansson.h>

/* The table of formats, in the order in which they are offered a file. Each has a
 * `const struct trace_reader NAME_reader`; formats.h says what that is. */
#define TRACE_FORMAT_TABLE(ROW)                                                                    \
    ROW(TRACE_NATIVE, native)                                                                      \
    ROW(TRACE_DRMEMTRACE, drmemtrace)                                                              \
    ROW(TRACE_CBP2025, cbp2025)                                                                    \
    ROW(TRACE_CHAMPSIM, champsim)                                                                  \
    ROW(TRACE_CLOUDSUITE, cloudsuite)                                                              \
    ROW(TRACE_LACKEY, lackey)                                                                      \
    ROW(TRACE_PINATRACE, pinatrace)                                                                \
    ROW(TRACE_DIN, din)                                                                            \
    ROW(TRACE_TEXT, text)

#define TRACE_FORMAT_CONSTANT(constant, name) constant,
#define TRACE_FORMAT_CHOICE(constant, name) "|" #name
/* TRACE_AUTO is whichever the content shows. */
enum trace_format { TRACE_AUTO, TRACE_FORMAT_TABLE(TRACE_FORMAT_CONSTANT) TRACE_FORMATS };
#define TRACE_FORMAT_CHOICES "auto" TRACE_FORMAT_TABLE(TRACE_FORMAT_CHOICE)

struct trace_facts {
    const char *name; /* for messages */
    enum trace_format format;
    uint32_t version;        /* of the format; 0 where it has none */
    const char *compression; /* such as "gzip", or "none" */
    uint64_t unpacked_bytes; /* that were read */
    uint32_t threads;
    uint64_t instructions, transactions; /* over all threads */
    uint32_t lacks;                      /* a bit for each trace_lack */
    bool has_region;
    bool recorded; /* made from a program's run, so its replay never deadlocks */
    bool partial;  /* reading stopped at the instructions needed: the file has more */
};

struct trace;

/* Reads a file, a folder, or standard input for "-". `needed` is the most instructions that any run
 * will take from it, or 0 for all of them. */
struct trace *trace_open_as(const char *path, enum trace_format format, uint64_t needed,
                            struct error *error);
struct trace *trace_open(const char *path, uint64_t needed, struct error *error); /* TRACE_AUTO */
/* The same, but gives a trace that is still open if it is of the same, unchanged file. */
struct trace *trace_open_shared(const char *path, enum trace_format format, uint64_t needed,
                                struct error *error);
/* Sources keep the decoded trace alive, so it may be closed before they are destroyed. */
void trace_close(struct trace *trace);

/* Whether it is a folder that holds the files of one trace. */
bool trace_is_folder(const char *path);
/* Those files, for words_free_all; none for any other path. */
struct words trace_folder_files(const char *folder);
/* As file_fingerprint, but for such a folder too. */
json_t *trace_fingerprint(const char *path);

const struct trace_facts *trace_facts(const struct trace *trace);
const char *trace_format_name(enum trace_format format);

/* A new, unstarted process. Any host thread may ask for one at any time. */
struct source *trace_source(struct trace *trace);
