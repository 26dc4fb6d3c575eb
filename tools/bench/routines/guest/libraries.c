/* Debian's own builds of well-known libraries. */
#include "tools/bench/routines/guest/routines.h"

#include <bzlib.h>
#include <gsl/gsl_fft_complex.h>
#include <gsl/gsl_sort_double.h>
#include <jansson.h>
#include <lua5.4/lauxlib.h>
#include <lua5.4/lualib.h>
#include <regex.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>

enum { TEXT_SIZE = 128 << 10, NUMBERS = 1 << 15 };

static char *text, *packed, *document;
static double *numbers, *scratch;

static void prepare_text(void) {
    text = make_text(TEXT_SIZE);
    packed = zeroed(2 * TEXT_SIZE);
}

static uint64_t run_deflate(int level) {
    uLongf size = 2 * TEXT_SIZE;
    return compress2((Bytef *)packed, &size, (Bytef *)text, TEXT_SIZE, level) == Z_OK ? size : 0;
}

static uint64_t run_zstd(int level) {
    return ZSTD_compress(packed, 2 * TEXT_SIZE, text, TEXT_SIZE, level);
}

static uint64_t run_bzip2(int unused) {
    (void)unused;
    unsigned size = 2 * TEXT_SIZE;
    return BZ2_bzBuffToBuffCompress(packed, &size, text, TEXT_SIZE / 2, 1, 0, 0) == BZ_OK ? size
                                                                                          : 0;
}

static uint64_t run_regex(int unused) {
    (void)unused;
    regex_t pattern;
    uint64_t found = 0;
    if (regcomp(&pattern, "[st][aeiou]+(n|r|l)[a-z]* [a-z]*e", REG_EXTENDED) != 0) abort();
    for (regmatch_t match = {0, TEXT_SIZE}; !regexec(&pattern, text, 1, &match, REG_STARTEND);
         found++)
        match = (regmatch_t){match.rm_eo, TEXT_SIZE};
    regfree(&pattern);
    return found;
}

static void prepare_numbers(void) {
    numbers = zeroed(NUMBERS * sizeof *numbers);
    scratch = zeroed(NUMBERS * sizeof *scratch);
    for (size_t i = 0; i < NUMBERS; i++) numbers[i] = (double)random_number();
}

static int by_size(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static uint64_t run_sort(int by_heap) {
    memcpy(scratch, numbers, NUMBERS * sizeof *numbers);
    if (by_heap)
        gsl_sort(scratch, 1, NUMBERS);
    else
        qsort(scratch, NUMBERS, sizeof *scratch, by_size);
    return (uint64_t)scratch[NUMBERS / 2];
}

static uint64_t run_fft(int mixed_radix) {
    enum { POINTS = 4096 };
    gsl_fft_complex_wavetable *table = gsl_fft_complex_wavetable_alloc(POINTS);
    gsl_fft_complex_workspace *work = gsl_fft_complex_workspace_alloc(POINTS);
    for (int i = 0; i < 32; i++) {
        memcpy(scratch, numbers + i, 2 * POINTS * sizeof *numbers);
        if (mixed_radix)
            gsl_fft_complex_forward(scratch, 1, POINTS, table, work);
        else
            gsl_fft_complex_radix2_forward(scratch, 1, POINTS);
    }
    gsl_fft_complex_workspace_free(work);
    gsl_fft_complex_wavetable_free(table);
    return (uint64_t)scratch[0];
}

static uint64_t run_lua(int unused) {
    (void)unused;
    lua_State *lua = luaL_newstate();
    luaL_openlibs(lua);
    if (luaL_dostring(lua, "local function fib(n) if n < 2 then return n end\n"
                           "  return fib(n - 1) + fib(n - 2) end\n"
                           "local sieve, primes = {}, {}\n"
                           "for i = 2, 20000 do if not sieve[i] then\n"
                           "  primes[#primes + 1] = tostring(i)\n"
                           "  for j = 2 * i, 20000, i do sieve[j] = true end end end\n"
                           "return fib(21) + #table.concat(primes, ',')"))
        abort();
    uint64_t result = (uint64_t)lua_tointeger(lua, -1);
    lua_close(lua);
    return result;
}

static uint64_t run_sqlite(int unused) {
    (void)unused;
    sqlite3 *database = NULL;
    if (sqlite3_open(":memory:", &database) != SQLITE_OK ||
        sqlite3_exec(
            database,
            "create table t(a integer primary key, b, c);"
            "with recursive n(i) as (select 1 union all select i + 1 from n where i < 3000)"
            "  insert into t select i, i * 7919 % 1009, printf('row %d', i * 31 % 977) from n;"
            "create index by_b on t(b);"
            "create table u as select x.c, count(*), sum(y.a) from t x join t y"
            "  on x.b = y.b group by x.c;"
            "update t set c = upper(c) where b < 300",
            NULL, NULL, NULL) != SQLITE_OK)
        abort();
    uint64_t changes = (uint64_t)sqlite3_total_changes(database);
    sqlite3_close(database);
    return changes;
}

static void prepare_json(void) {
    json_object_seed(1);
    json_t *list = json_array();
    for (int i = 0; i < 1500; i++)
        json_array_append_new(list, json_pack("{si sf so}", "id", i, "share",
                                              (double)random_number() / 1e9, "note",
                                              json_string(make_text(random_number() % 40))));
    document = json_dumps(list, JSON_INDENT(1));
}

static uint64_t run_json(int unused) {
    (void)unused;
    json_t *list = json_loads(document, 0, NULL);
    uint64_t size = json_array_size(list);
    json_decref(list);
    return size;
}

const struct routine library_routines[] = {{"deflate-1", prepare_text, run_deflate, 1},
                                           {"deflate-6", prepare_text, run_deflate, 6},
                                           {"zstd-3", prepare_text, run_zstd, 3},
                                           {"zstd-9", prepare_text, run_zstd, 9},
                                           {"bzip2", prepare_text, run_bzip2, 0},
                                           {"regex", prepare_text, run_regex, 0},
                                           {"qsort", prepare_numbers, run_sort, 0},
                                           {"heapsort", prepare_numbers, run_sort, 1},
                                           {"fft-radix2", prepare_numbers, run_fft, 0},
                                           {"fft-mixed", prepare_numbers, run_fft, 1},
                                           {"lua", NULL, run_lua, 0},
                                           {"sqlite", NULL, run_sqlite, 0},
                                           {"json", prepare_json, run_json, 0},
                                           {0}};
