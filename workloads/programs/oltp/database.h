/* The tables, after those of TPC-C. Money is in cents.
 *
 * A transaction holds its row locks until its log record is placed. All take them in one order, so
 * there is no deadlock: district, stock by key, customer, warehouse. A warehouse's latch guards the
 * shape of its growing trees, and is held only briefly and last. */
#pragma once
#include "workloads/programs/oltp/btree.h"
#include "workloads/programs/oltp/storage.h"

#include <stdatomic.h>

enum { DISTRICTS = 10, MOST_LINES = 15, NAME_SIZE = 24, FIRST_STOCK = 100 };
enum { MOST_LOCKS = MOST_LINES + 3, RECORD_LIMIT = 2048, SCREEN_SIZE = 2048 };

struct item {
    unsigned price;
    char name[NAME_SIZE], description[52];
};

struct stock {
    pthread_mutex_t lock;
    unsigned quantity, orders;
    uint64_t sold;
    char shelves[DISTRICTS / 2][NAME_SIZE];
};

struct customer {
    pthread_mutex_t lock;
    unsigned number, last_order, discount_percent, payments;
    int64_t paid, billed;
    char name[NAME_SIZE], address[3][NAME_SIZE], notes[96];
};

struct order {
    unsigned customer, lines, carrier;
};

struct order_line {
    unsigned item, quantity, amount;
    char shelf[NAME_SIZE];
};

struct district {
    pthread_mutex_t lock;
    unsigned next_order, next_delivery, tax_percent;
    int64_t income;
    char name[NAME_SIZE];
};

struct warehouse {
    pthread_mutex_t lock;
    int64_t income;
    char name[NAME_SIZE];
    struct district districts[DISTRICTS];
    pthread_rwlock_t latch;
    struct btree orders, order_lines;
};

struct database {
    struct log log;
    struct pool credit_records;
    struct warehouse *warehouses;
    struct btree items, stock, customers, customers_by_name;
    unsigned warehouse_count, item_count, customers_per_district;
    size_t transactions;
    _Alignas(CACHE_LINE) atomic_size_t tickets;
    atomic_size_t completed, logged;
};

/* One user, and the transaction that it has open. */
struct session {
    struct database *database;
    struct random random;
    unsigned home;
    pthread_mutex_t *locks[MOST_LOCKS];
    size_t lock_count, record_size, screen_size;
    char record[RECORD_LIMIT], screen[SCREEN_SIZE];
};

static inline uint64_t key_of(unsigned first, unsigned second, unsigned third) {
    return (uint64_t)first << 48 | (uint64_t)second << 16 | third;
}

/* Three customers of a district share each surname. */
static inline unsigned surname_of(unsigned customer) {
    return customer / 3;
}

void database_load(struct database *database, unsigned threads, bool small);
void database_check(const struct database *database);
/* Draws one transaction from the mix, and returns when it is durable. */
void run_transaction(struct session *session);
