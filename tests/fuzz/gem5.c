/* gem5's stats.txt for `varisim analyze`, whose options the first byte chooses. */
#include "base/allocate.h"
#include "tests/fuzz/target.h"

void fuzz_gem5(struct cursor input) {
    char *options[] = {"--dump=all", "--dump=2", "--list", "--metric=ipc", "--metric=simTicks/2"};
    unsigned choice = take_choice(&input, COUNT_OF(options));
    analyze_input(input, options[choice]);
}
