#include "workloads/programs/oltp/storage.h"

#include <stdlib.h>
#include <string.h>

void log_open(struct log *log, unsigned threads, size_t record_limit) {
    *log = (struct log){.lock = PTHREAD_MUTEX_INITIALIZER,
                        .written = PTHREAD_COND_INITIALIZER,
                        .filling = zeroed(threads, record_limit),
                        .spare = zeroed(threads, record_limit),
                        .file = scratch_file()};
}

size_t log_append(struct log *log, const void *record, size_t size) {
    pthread_mutex_lock(&log->lock);
    memcpy(log->filling + (log->end - log->taken), record, size);
    size_t end = log->end += size;
    pthread_mutex_unlock(&log->lock);
    return end;
}

static void write_group(struct log *log) {
    char *group = log->filling;
    size_t start = log->taken, end = log->end;
    log->filling = log->spare;
    log->spare = group;
    log->taken = end;
    log->writing = true;
    pthread_mutex_unlock(&log->lock);
    write_at(log->file, group, end - start, start);
    pthread_mutex_lock(&log->lock);
    log->writing = false;
    log->durable = end;
    pthread_cond_broadcast(&log->written);
}

void log_wait_until_durable(struct log *log, size_t end) {
    pthread_mutex_lock(&log->lock);
    while (log->durable < end) {
        if (log->writing)
            pthread_cond_wait(&log->written, &log->lock);
        else
            write_group(log);
    }
    pthread_mutex_unlock(&log->lock);
}

struct frame {
    pthread_mutex_t latch;
    uint64_t words[PAGE_WORDS];
};

void pool_open(struct pool *pool, size_t pages, size_t frames) {
    *pool = (struct pool){zeroed(frames, sizeof *pool->frames), frames, scratch_file()};
    uint64_t *image = zeroed(pages, sizeof pool->frames->words);
    for (size_t page = 0; page < pages; page++) image[page * PAGE_WORDS] = page;
    write_at(pool->file, image, pages * sizeof pool->frames->words, 0);
    free(image);
    for (size_t i = 0; i < frames; i++) {
        pthread_mutex_init(&pool->frames[i].latch, NULL);
        pool->frames[i].words[0] = i;
    }
}

uint64_t pool_read(struct pool *pool, size_t page) {
    struct frame *frame = &pool->frames[page % pool->frame_count];
    uint64_t sum = 0;
    pthread_mutex_lock(&frame->latch);
    if (frame->words[0] != page)
        read_at(pool->file, frame->words, sizeof frame->words, page * sizeof frame->words);
    for (size_t i = 0; i < PAGE_WORDS; i++) sum += frame->words[i];
    pthread_mutex_unlock(&frame->latch);
    return sum;
}
