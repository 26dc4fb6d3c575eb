#include "workloads/programs/common/queue.h"

void queue_init(struct queue *queue, size_t room, unsigned producers) {
    *queue = (struct queue){.lock = PTHREAD_MUTEX_INITIALIZER,
                            .has_item = PTHREAD_COND_INITIALIZER,
                            .has_room = PTHREAD_COND_INITIALIZER,
                            .items = zeroed(room, sizeof(void *)),
                            .room = room,
                            .producers = producers};
}

void queue_put(struct queue *queue, void *item) {
    pthread_mutex_lock(&queue->lock);
    while (queue->given - queue->taken == queue->room)
        pthread_cond_wait(&queue->has_room, &queue->lock);
    queue->items[queue->given++ % queue->room] = item;
    pthread_mutex_unlock(&queue->lock);
    pthread_cond_signal(&queue->has_item);
}

void *queue_take(struct queue *queue) {
    pthread_mutex_lock(&queue->lock);
    while (queue->given == queue->taken && queue->producers)
        pthread_cond_wait(&queue->has_item, &queue->lock);
    void *item = queue->given == queue->taken ? NULL : queue->items[queue->taken++ % queue->room];
    pthread_mutex_unlock(&queue->lock);
    pthread_cond_signal(&queue->has_room);
    return item;
}

void queue_finish(struct queue *queue) {
    pthread_mutex_lock(&queue->lock);
    queue->producers--;
    pthread_mutex_unlock(&queue->lock);
    pthread_cond_broadcast(&queue->has_item);
}
