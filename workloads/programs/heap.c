/* Warehouses on a garbage-collected heap, in the manner of SPECjbb. Each thread runs a warehouse,
 * whose stock is a tree that every sale copies in part. When the shared heap runs out, all threads
 * stop, copy what they can still reach to the other half, and go on. One order is one transaction.
 */
#include "workloads/programs/common/benchmark.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_WORDS = 4096, BLOCKS_PER_THREAD = 32, OPEN_ORDERS = 64, FIRST_STOCK = 1000000 };
enum { FEW_ITEMS = 127, MANY_ITEMS = 2047, MOST_LINES = 12, LABEL_WORDS = 6 };

static const struct benchmark heap = {"heap", "orders", 1, {120, 3000, 60000}, 1, 100000000};

/* Every object has two references and some numbers. */
struct object {
    struct object *forward; /* its copy, during a collection */
    struct object *left, *right;
    uint32_t words, key;
    uint64_t value;
    char label[];
};

struct warehouse {
    _Alignas(CACHE_LINE) struct company *company;
    uint64_t *free, *end; /* the rest of the block that it allocates from */
    struct object *stock, *orders[OPEN_ORDERS];
    uint64_t placed, ordered, shipped;
    struct random random;
};

struct company {
    struct warehouse *warehouses;
    uint64_t *halves[2];
    unsigned threads, items, blocks;
    size_t orders, collections;
    bool finished;
    pthread_barrier_t safepoint;
    _Alignas(CACHE_LINE) pthread_mutex_t heap_lock;
    unsigned blocks_used;
    _Alignas(CACHE_LINE) atomic_bool collection_due;
    _Alignas(CACHE_LINE) atomic_size_t tickets;
};

/* An order needs less than a block, so one spare block a thread lasts until all have stopped. */
static void take_block(struct warehouse *warehouse) {
    struct company *company = warehouse->company;
    pthread_mutex_lock(&company->heap_lock);
    size_t block = company->blocks_used++;
    pthread_mutex_unlock(&company->heap_lock);
    require(block < company->blocks, "the heap has room");
    if (block + 2 * company->threads >= company->blocks) company->collection_due = true;
    warehouse->free = company->halves[company->collections % 2] + block * BLOCK_WORDS;
    warehouse->end = warehouse->free + BLOCK_WORDS;
}

static struct object *allocate(struct warehouse *warehouse, uint32_t words) {
    if (!warehouse->free || warehouse->end - warehouse->free < words) take_block(warehouse);
    warehouse->free += words;
    return (struct object *)(warehouse->free - words);
}

static struct object *create(struct warehouse *warehouse, uint32_t label_words, uint32_t key,
                             uint64_t value) {
    uint32_t words = sizeof(struct object) / sizeof(uint64_t) + label_words;
    struct object *object = allocate(warehouse, words);
    *object = (struct object){.words = words, .key = key, .value = value};
    return object;
}

static struct object *evacuate(struct warehouse *warehouse, struct object *object) {
    if (!object) return NULL;
    if (object->forward) return object->forward;
    struct object *copy = allocate(warehouse, object->words);
    object->forward = memcpy(copy, object, object->words * sizeof(uint64_t));
    copy->left = evacuate(warehouse, copy->left);
    copy->right = evacuate(warehouse, copy->right);
    return copy;
}

static struct object *plant_stock(struct warehouse *warehouse, uint32_t low, uint32_t end) {
    if (low == end) return NULL;
    uint32_t key = (low + end) / 2;
    struct object *node = create(warehouse, 0, key, FIRST_STOCK);
    node->left = plant_stock(warehouse, low, key);
    node->right = plant_stock(warehouse, key + 1, end);
    return node;
}

/* A new tree that shares all but one path with the old one. */
static struct object *sell(struct warehouse *warehouse, const struct object *node, uint32_t item,
                           uint64_t quantity) {
    struct object *copy = create(warehouse, 0, node->key, node->value);
    copy->left = node->left;
    copy->right = node->right;
    if (item < node->key)
        copy->left = sell(warehouse, node->left, item, quantity);
    else if (item > node->key)
        copy->right = sell(warehouse, node->right, item, quantity);
    else
        copy->value -= quantity;
    return copy;
}

static uint64_t total(const struct object *object) {
    return object ? object->value + total(object->left) + total(object->right) : 0;
}

static void ship(struct warehouse *warehouse, struct object **order) {
    for (const struct object *line = *order; line; line = line->left)
        require(strtoul(line->label + strlen("item "), NULL, 10) == line->key, "a label survives");
    warehouse->shipped += total(*order);
    *order = NULL;
}

static void place_order(struct warehouse *warehouse) {
    struct object **order = &warehouse->orders[warehouse->placed++ % OPEN_ORDERS];
    ship(warehouse, order);
    for (unsigned lines = random_between(&warehouse->random, 1, MOST_LINES); lines; lines--) {
        uint32_t item = random_between(&warehouse->random, 0, warehouse->company->items - 1);
        unsigned quantity = random_between(&warehouse->random, 1, 10);
        warehouse->stock = sell(warehouse, warehouse->stock, item, quantity);
        struct object *line = create(warehouse, LABEL_WORDS, item, quantity);
        snprintf(line->label, LABEL_WORDS * sizeof(uint64_t), "item %u, %u pieces", item, quantity);
        line->left = *order;
        *order = line;
        warehouse->ordered += quantity;
    }
}

/* Meets the other threads, and collects unless the work is done. */
static bool collect(struct warehouse *warehouse, unsigned thread) {
    struct company *company = warehouse->company;
    pthread_barrier_wait(&company->safepoint);
    if (thread == 0) {
        company->finished = company->tickets >= company->orders;
        company->collections++;
        company->blocks_used = 0;
        company->collection_due = false;
    }
    pthread_barrier_wait(&company->safepoint);
    if (company->finished) return false;
    warehouse->free = NULL;
    warehouse->stock = evacuate(warehouse, warehouse->stock);
    for (size_t i = 0; i < OPEN_ORDERS; i++)
        warehouse->orders[i] = evacuate(warehouse, warehouse->orders[i]);
    pthread_barrier_wait(&company->safepoint);
    return true;
}

static void work(void *context, unsigned thread) {
    struct company *company = context;
    do {
        while (!company->collection_due && company->tickets++ < company->orders) {
            place_order(&company->warehouses[thread]);
            varisim_transaction();
        }
    } while (collect(&company->warehouses[thread], thread));
}

static void check(struct company *company) {
    uint64_t placed = 0;
    for (unsigned thread = 0; thread < company->threads; thread++) {
        struct warehouse *warehouse = &company->warehouses[thread];
        for (size_t i = 0; i < OPEN_ORDERS; i++) ship(warehouse, &warehouse->orders[i]);
        require(warehouse->shipped == warehouse->ordered, "all that was ordered is shipped");
        require(total(warehouse->stock) + warehouse->shipped ==
                    (uint64_t)company->items * FIRST_STOCK,
                "the stock adds up");
        placed += warehouse->placed;
    }
    require(placed == company->orders, "every order is placed once");
}

int main(int count, char **words) {
    struct settings settings = read_settings(&heap, count, words);
    static struct company company = {.heap_lock = PTHREAD_MUTEX_INITIALIZER};
    bool small = settings.size <= heap.sizes[0];
    company.threads = settings.threads;
    company.orders = settings.size;
    company.items = small ? FEW_ITEMS : MANY_ITEMS;
    company.blocks = settings.threads * (small ? BLOCKS_PER_THREAD / 4 : BLOCKS_PER_THREAD);
    for (size_t i = 0; i < 2; i++)
        company.halves[i] = zeroed((size_t)company.blocks * BLOCK_WORDS, sizeof(uint64_t));
    company.warehouses = aligned_alloc(CACHE_LINE, settings.threads * sizeof(struct warehouse));
    require(company.warehouses, "there is memory");
    for (unsigned thread = 0; thread < settings.threads; thread++) {
        struct warehouse *warehouse = &company.warehouses[thread];
        *warehouse = (struct warehouse){.company = &company, .random = random_seeded(1, thread)};
        warehouse->stock = plant_stock(warehouse, 0, company.items);
    }
    pthread_barrier_init(&company.safepoint, NULL, settings.threads);

    run_region(settings.threads, work, &company);
    check(&company);
    printf("heap: %zu orders, checked\n", company.orders);
    return 0;
}
