/* An order-entry database with the transaction mix of TPC-C: B-tree tables, row locks, a buffer
 * pool and a log with group commit. Each thread is a user who never pauses to think. */
#include "workloads/programs/oltp/database.h"

#include <stdio.h>

static const struct benchmark oltp = {"oltp", "transactions", 8, {80, 4000, 40000}, 1, 10000000};

static void work(void *context, unsigned thread) {
    struct database *database = context;
    struct session session = {.database = database,
                              .random = random_seeded(2, thread),
                              .home = thread % database->warehouse_count};
    size_t completed = 0;
    for (; database->tickets++ < database->transactions; completed++) {
        run_transaction(&session);
        varisim_transaction();
    }
    database->completed += completed;
}

int main(int count, char **words) {
    struct settings settings = read_settings(&oltp, count, words);
    static struct database database;
    database.transactions = settings.size;
    database_load(&database, settings.threads, settings.size <= oltp.sizes[0]);

    run_region(settings.threads, work, &database);
    database_check(&database);
    printf("oltp: %zu transactions, checked\n", database.transactions);
    return 0;
}
