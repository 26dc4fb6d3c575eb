#include "workloads/programs/oltp/database.h"

#include <string.h>

/* Over all warehouses, so that loading takes as long for any number of threads. */
enum { STOCK_ROWS = 16000, CUSTOMER_ROWS = 8000, SMALL_DIVISOR = 20 };
enum { LEAST_ITEMS = 50, LEAST_CUSTOMERS = 3, THREADS_PER_WAREHOUSE = 8 };

static void invent_name(char *name, uint64_t number) {
    static const char syllables[][4] = {"bar", "ost", "abl", "pri", "res", "ese", "ant", "cal"};
    for (size_t i = 0; i < 3; i++, number /= 8) memcpy(name + 3 * i, syllables[number % 8], 4);
}

static void load_customers(struct database *database, unsigned district, struct random *random) {
    struct customer *rows = zeroed(database->customers_per_district, sizeof *rows);
    for (unsigned i = 0; i < database->customers_per_district; i++) {
        rows[i].lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
        rows[i].number = i;
        rows[i].discount_percent = random_between(random, 0, 50);
        invent_name(rows[i].name, surname_of(i));
        invent_name(rows[i].address[0], random_next(random));
        btree_insert(&database->customers, key_of(district, i, 0), &rows[i]);
        btree_insert(&database->customers_by_name, key_of(district, surname_of(i), i), &rows[i]);
    }
}

static void load_warehouse(struct database *database, unsigned number, struct random *random) {
    struct warehouse *warehouse = &database->warehouses[number];
    pthread_mutex_init(&warehouse->lock, NULL);
    pthread_rwlock_init(&warehouse->latch, NULL);
    invent_name(warehouse->name, number);
    for (unsigned i = 0; i < DISTRICTS; i++) {
        warehouse->districts[i] = (struct district){.lock = PTHREAD_MUTEX_INITIALIZER,
                                                    .next_order = 1,
                                                    .next_delivery = 1,
                                                    .tax_percent = random_between(random, 0, 20)};
        invent_name(warehouse->districts[i].name, random_next(random));
        load_customers(database, number * DISTRICTS + i, random);
    }
    struct stock *rows = zeroed(database->item_count, sizeof *rows);
    for (unsigned item = 0; item < database->item_count; item++) {
        rows[item].lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
        rows[item].quantity = random_between(random, 10, FIRST_STOCK);
        btree_insert(&database->stock, key_of(number, item, 0), &rows[item]);
    }
}

static unsigned at_least(unsigned least, unsigned number) {
    return number < least ? least : number;
}

void database_load(struct database *database, unsigned threads, bool small) {
    unsigned warehouses = at_least(1, threads / THREADS_PER_WAREHOUSE);
    unsigned divisor = warehouses * (small ? SMALL_DIVISOR : 1);
    database->warehouse_count = warehouses;
    database->item_count = at_least(LEAST_ITEMS, STOCK_ROWS / divisor);
    database->customers_per_district =
        at_least(LEAST_CUSTOMERS, CUSTOMER_ROWS / DISTRICTS / divisor);

    struct random random = random_seeded(1, 0);
    struct item *items = zeroed(database->item_count, sizeof *items);
    for (unsigned i = 0; i < database->item_count; i++) {
        items[i].price = random_between(&random, 100, 10000);
        invent_name(items[i].name, i);
        btree_insert(&database->items, i, &items[i]);
    }
    database->warehouses = zeroed(warehouses, sizeof *database->warehouses);
    for (unsigned i = 0; i < warehouses; i++) load_warehouse(database, i, &random);
    pool_open(&database->credit_records, database->customers.count,
              database->customers.count * 3 / 4);
    log_open(&database->log, threads, RECORD_LIMIT);
}

/* What the two sides of the books say. A lost update or a broken tree leaves them unequal. */
struct books {
    int64_t income, paid, delivered, billed;
    uint64_t ordered, sold;
};

static void check_warehouse(const struct warehouse *warehouse, struct books *books) {
    int64_t income = 0;
    size_t orders = 0;
    for (unsigned i = 0; i < DISTRICTS; i++) {
        const struct district *district = &warehouse->districts[i];
        income += district->income;
        orders += district->next_order - 1;
        struct btree_cursor cursor = btree_seek(&warehouse->order_lines, key_of(i, 0, 0));
        for (const struct order_line *line = NULL;
             (line = btree_next(&cursor, key_of(i, district->next_delivery, 0)));) {
            books->delivered += line->amount;
            books->ordered += line->quantity;
        }
        for (const struct order_line *line = NULL;
             (line = btree_next(&cursor, key_of(i + 1, 0, 0)));)
            books->ordered += line->quantity;
    }
    require(income == warehouse->income, "a warehouse earns what its districts earn");
    require(orders == warehouse->orders.count, "every order number is used once");
    books->income += income;
}

void database_check(const struct database *database) {
    struct books books = {0};
    for (unsigned i = 0; i < database->warehouse_count; i++)
        check_warehouse(&database->warehouses[i], &books);
    struct btree_cursor cursor = btree_seek(&database->customers, 0);
    for (const struct customer *customer = NULL; (customer = btree_next(&cursor, UINT64_MAX));) {
        books.paid += customer->paid;
        books.billed += customer->billed;
    }
    cursor = btree_seek(&database->stock, 0);
    for (const struct stock *stock = NULL; (stock = btree_next(&cursor, UINT64_MAX));)
        books.sold += stock->sold;
    require(books.paid == books.income, "customers paid what the warehouses earned");
    require(books.billed == books.delivered, "customers were billed for what was delivered");
    require(books.sold == books.ordered, "stock fell by what was ordered");
    require(database->log.durable == database->logged, "the log holds every record");
    require(database->completed == database->transactions, "every transaction completed");
}
