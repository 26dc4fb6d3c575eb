/* A bounded queue of pointers, for any number of producers and consumers. */
#pragma once
#include "workloads/programs/common/benchmark.h"

struct queue {
    _Alignas(CACHE_LINE) pthread_mutex_t lock;
    pthread_cond_t has_item, has_room;
    void **items;
    size_t room, taken, given;
    unsigned producers;
};

void queue_init(struct queue *queue, size_t room, unsigned producers);
void queue_put(struct queue *queue, void *item);
/* NULL once the queue is empty and every producer has finished. */
void *queue_take(struct queue *queue);
void queue_finish(struct queue *queue);
