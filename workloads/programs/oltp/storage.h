/* The two parts of the database that wait for the disk: the log, and a pool of pages. */
#pragma once
#include "workloads/programs/common/benchmark.h"

enum { PAGE_WORDS = 64 };

/* Group commit: whoever finds the disk idle writes the records of all who have committed. */
struct log {
    _Alignas(CACHE_LINE) pthread_mutex_t lock;
    pthread_cond_t written;
    char *filling, *spare;
    size_t end, taken, durable; /* offsets in the file */
    bool writing;
    int file;
};

/* A thread may have at most `record_limit` bytes waiting. */
void log_open(struct log *log, unsigned threads, size_t record_limit);
size_t log_append(struct log *log, const void *record, size_t size); /* returns its end */
void log_wait_until_durable(struct log *log, size_t end);

/* Pages that are only read, such as customers' credit records. Page p starts with the number p. */
struct pool {
    struct frame *frames;
    size_t frame_count;
    int file;
};

void pool_open(struct pool *pool, size_t pages, size_t frames);
/* The sum of the page's words. */
uint64_t pool_read(struct pool *pool, size_t page);
