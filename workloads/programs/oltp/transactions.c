#include "workloads/programs/oltp/database.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { RECENT_ORDERS = 20, RESTOCK = 91, LOW_STOCK = 10 };

static void lock_row(struct session *session, pthread_mutex_t *lock) {
    pthread_mutex_lock(lock);
    session->locks[session->lock_count++] = lock;
}

static void log_change(struct session *session, uint64_t key, const void *bytes, size_t size) {
    require(session->record_size + sizeof key + size <= RECORD_LIMIT, "the log record fits");
    memcpy(session->record + session->record_size, &key, sizeof key);
    memcpy(session->record + session->record_size + sizeof key, bytes, size);
    session->record_size += sizeof key + size;
}

/* Locks go as soon as the record has its place in the log. Returns the record's end, or 0. */
static size_t release(struct session *session) {
    size_t size = session->record_size;
    size_t end = size ? log_append(&session->database->log, session->record, size) : 0;
    while (session->lock_count) pthread_mutex_unlock(session->locks[--session->lock_count]);
    session->database->logged += size;
    session->record_size = 0;
    return end;
}

static void commit(struct session *session) {
    size_t end = release(session);
    if (end) log_wait_until_durable(&session->database->log, end);
}

/* Adds to the screen that the user gets back. */
__attribute__((format(printf, 2, 3))) static void show(struct session *session, const char *format,
                                                       ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t room = SCREEN_SIZE - session->screen_size;
    size_t size =
        (size_t)vsnprintf(session->screen + session->screen_size, room, format, arguments);
    va_end(arguments);
    require(size < room, "the screen fits");
    session->screen_size += size;
}

static bool chance(struct session *session, unsigned percent) {
    return random_below(&session->random, 100) < percent;
}

static unsigned pick(struct session *session, unsigned count) {
    return (unsigned)random_below(&session->random, count);
}

/* TPC-C's way of making some rows hot. */
static unsigned pick_skewed(struct session *session, unsigned count) {
    unsigned low = pick(session, count / 4 + 1);
    return (low | pick(session, count)) % count;
}

static unsigned pick_warehouse(struct session *session, unsigned remote_percent) {
    return chance(session, remote_percent) ? pick(session, session->database->warehouse_count)
                                           : session->home;
}

/* Locks a customer found by number or, as the middle one of its surname, by name. */
static struct customer *pick_customer(struct session *session, unsigned district,
                                      unsigned by_name_percent) {
    struct database *database = session->database;
    unsigned number = pick_skewed(session, database->customers_per_district);
    struct customer *customer = NULL;
    if (chance(session, by_name_percent)) {
        struct btree_cursor cursor =
            btree_seek(&database->customers_by_name, key_of(district, surname_of(number), 0));
        uint64_t end = key_of(district, surname_of(number) + 1, 0);
        customer = btree_next(&cursor, end);
        struct customer *second = btree_next(&cursor, end);
        if (second) customer = second;
    } else {
        customer = btree_find(&database->customers, key_of(district, number, 0));
    }
    lock_row(session, &customer->lock);
    size_t page = (size_t)district * database->customers_per_district + customer->number;
    require(pool_read(&database->credit_records, page) == page, "a page is the one asked for");
    return customer;
}

static int compare_keys(const void *left, const void *right) {
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static size_t sort_without_repeats(uint64_t *keys, size_t count) {
    size_t kept = 0;
    qsort(keys, count, sizeof *keys, compare_keys);
    for (size_t i = 0; i < count; i++)
        if (!kept || keys[i] != keys[kept - 1]) keys[kept++] = keys[i];
    return kept;
}

static void sell(struct session *session, uint64_t key, unsigned district,
                 struct order_line *line) {
    struct stock *stock = btree_find(&session->database->stock, key);
    line->item = (uint32_t)(key >> 16);
    const struct item *item = btree_find(&session->database->items, line->item);
    line->quantity = random_between(&session->random, 1, 10);
    line->amount = line->quantity * item->price;
    lock_row(session, &stock->lock);
    if (stock->quantity < line->quantity + LOW_STOCK) stock->quantity += RESTOCK;
    stock->quantity -= line->quantity;
    stock->sold += line->quantity;
    stock->orders++;
    memcpy(line->shelf, stock->shelves[district / 2], NAME_SIZE);
    log_change(session, key, line, sizeof *line);
    show(session, "%s %u %u\n", item->name, line->quantity, line->amount);
}

static void new_order(struct session *session, struct warehouse *home, unsigned number) {
    uint64_t keys[MOST_LINES];
    size_t count = random_between(&session->random, 5, MOST_LINES);
    for (size_t i = 0; i < count; i++) {
        unsigned supplier = pick_warehouse(session, 1);
        keys[i] = key_of(supplier, pick_skewed(session, session->database->item_count), 0);
    }
    count = sort_without_repeats(keys, count);

    struct district *district = &home->districts[number];
    lock_row(session, &district->lock);
    struct order *order = zeroed(1, sizeof *order);
    struct order_line *lines = zeroed(count, sizeof *lines);
    unsigned serial = district->next_order++, total = 0;
    for (size_t i = 0; i < count; i++) {
        sell(session, keys[i], number, &lines[i]);
        total += lines[i].amount;
    }
    struct customer *customer = pick_customer(session, session->home * DISTRICTS + number, 0);
    customer->last_order = serial;
    *order = (struct order){.customer = customer->number, .lines = (unsigned)count};
    pthread_rwlock_wrlock(&home->latch);
    btree_insert(&home->orders, key_of(number, serial, 0), order);
    for (unsigned i = 0; i < count; i++)
        btree_insert(&home->order_lines, key_of(number, serial, i), &lines[i]);
    pthread_rwlock_unlock(&home->latch);
    log_change(session, key_of(number, serial, 0), order, sizeof *order);
    show(session, "order %u for %s: %.2f\n", serial, customer->name,
         total * (1 + district->tax_percent / 100.0) * (100 - customer->discount_percent) / 1e4);
    commit(session);
}

static void payment(struct session *session, struct warehouse *home, unsigned number) {
    struct district *district = &home->districts[number];
    unsigned amount = random_between(&session->random, 100, 500000);
    lock_row(session, &district->lock);
    struct customer *customer =
        pick_customer(session, pick_warehouse(session, 15) * DISTRICTS + number, 60);
    customer->paid += amount;
    snprintf(customer->notes, sizeof customer->notes, "payment %u of %u at %s",
             ++customer->payments, amount, district->name);
    lock_row(session, &home->lock);
    district->income += amount;
    home->income += amount;
    log_change(session, key_of(session->home, number, 0), customer->notes, sizeof customer->notes);
    show(session, "%-16s %-16s %-16s %-20s balance %" PRId64 "\n", home->name, district->name,
         customer->name, customer->address[0], customer->paid - customer->billed);
    commit(session);
}

/* Copies the lines of the orders from `first` up to `end`. */
static size_t read_lines(struct warehouse *home, unsigned district, unsigned first, unsigned end,
                         const struct order_line **lines) {
    size_t count = 0;
    pthread_rwlock_rdlock(&home->latch);
    struct btree_cursor cursor = btree_seek(&home->order_lines, key_of(district, first, 0));
    for (const struct order_line *line = NULL;
         (line = btree_next(&cursor, key_of(district, end, 0)));)
        lines[count++] = line;
    pthread_rwlock_unlock(&home->latch);
    return count;
}

static void order_status(struct session *session, struct warehouse *home, unsigned number) {
    const struct customer *customer =
        pick_customer(session, session->home * DISTRICTS + number, 60);
    const struct order_line *lines[MOST_LINES];
    size_t count = read_lines(home, number, customer->last_order, customer->last_order + 1, lines);
    show(session, "%s, order %u\n", customer->name, customer->last_order);
    for (size_t i = 0; i < count; i++)
        show(session, "%6u %2u %8u\n", lines[i]->item, lines[i]->quantity, lines[i]->amount);
    commit(session);
}

static void deliver_oldest(struct session *session, struct warehouse *home, unsigned number) {
    unsigned serial = home->districts[number].next_delivery++;
    pthread_rwlock_rdlock(&home->latch);
    struct order *order = btree_find(&home->orders, key_of(number, serial, 0));
    pthread_rwlock_unlock(&home->latch);
    const struct order_line *lines[MOST_LINES];
    size_t count = read_lines(home, number, serial, serial + 1, lines);
    require(count == order->lines, "an order has all its lines");
    uint64_t key = key_of(session->home * DISTRICTS + number, order->customer, 0);
    struct customer *customer = btree_find(&session->database->customers, key);
    lock_row(session, &customer->lock);
    for (size_t i = 0; i < count; i++) customer->billed += lines[i]->amount;
    order->carrier = random_between(&session->random, 1, 10);
    log_change(session, key, order, sizeof *order);
    show(session, "district %u: order %u\n", number, serial);
}

/* Each district is a step of its own; only the last waits for the log. */
static void delivery(struct session *session, struct warehouse *home, unsigned first) {
    size_t end = 0;
    for (unsigned i = 0; i < DISTRICTS; i++) {
        unsigned number = (first + i) % DISTRICTS;
        struct district *district = &home->districts[number];
        lock_row(session, &district->lock);
        if (district->next_delivery < district->next_order) deliver_oldest(session, home, number);
        size_t placed = release(session);
        if (placed) end = placed;
    }
    if (end) log_wait_until_durable(&session->database->log, end);
}

static void stock_level(struct session *session, struct warehouse *home, unsigned number) {
    lock_row(session, &home->districts[number].lock);
    unsigned end = home->districts[number].next_order, low = 0;
    release(session);
    const struct order_line *lines[RECENT_ORDERS * MOST_LINES];
    uint64_t keys[RECENT_ORDERS * MOST_LINES];
    size_t count =
        read_lines(home, number, end > RECENT_ORDERS ? end - RECENT_ORDERS : 0, end, lines);
    for (size_t i = 0; i < count; i++) keys[i] = key_of(session->home, lines[i]->item, 0);
    count = sort_without_repeats(keys, count);
    for (size_t i = 0; i < count; i++) {
        struct stock *stock = btree_find(&session->database->stock, keys[i]);
        lock_row(session, &stock->lock);
        low += stock->quantity < 2 * LOW_STOCK;
        release(session);
    }
    show(session, "%u of %zu items are low\n", low, count);
}

void run_transaction(struct session *session) {
    static const struct {
        unsigned percent;
        void (*run)(struct session *session, struct warehouse *home, unsigned district);
    } mix[] = {{45, new_order}, {43, payment}, {4, order_status}, {4, delivery}, {4, stock_level}};
    size_t kind = 0;
    for (unsigned draw = pick(session, 100); draw >= mix[kind].percent; kind++)
        draw -= mix[kind].percent;
    session->screen_size = 0;
    mix[kind].run(session, &session->database->warehouses[session->home], pick(session, DISTRICTS));
}
