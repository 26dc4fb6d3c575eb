#include "tests/sim/dram/jedec_checker.h"

#include "base/allocate.h"

#include <string.h>

enum { LONG_AGO = -1000000, CLOSED = -1, POSTPONED_REFRESHES = 8 };

struct entry {
    long cycle, channel, rank, group, bank, row, column;
    const char *name;
};

/* When each thing last happened. */
struct bank_history {
    long activate, precharge, read, write_data_end, row;
};

struct rank_history {
    long activates[4]; /* the latest first */
    long refresh, refreshes, sleep, wake, data_end, turn_round, precharge;
    bool asleep;
    struct bank_history banks[16 * 64];
};

struct channel_history {
    long command, burst_end, burst_rank;
    struct rank_history *ranks;
};

struct check {
    const struct dram_config *sheet;
    struct entry at;
    struct channel_history *channel;
    struct rank_history *rank;
    struct bank_history *bank;
    const char *broken;
};

#define SHEET(field) ((long)check->sheet->field)

static void require(struct check *check, bool holds, const char *rule) {
    if (!holds && !check->broken) check->broken = rule;
}

static void wait_for(struct check *check, long since, long cycles, const char *rule) {
    require(check, check->at.cycle - since >= cycles, rule);
}

static long most(long a, long b) {
    return a > b ? a : b;
}

static long bank_count(const struct check *check) {
    return SHEET(bank_groups) * SHEET(banks);
}

static void check_activate(struct check *check) {
    struct rank_history *rank = check->rank;
    require(check, check->bank->row == CLOSED, "the bank is open");
    wait_for(check, check->bank->precharge, SHEET(tRP), "tRP");
    wait_for(check, check->bank->activate, SHEET(tRC), "tRC");
    wait_for(check, rank->activates[0], SHEET(tRRD_S), "tRRD_S");
    wait_for(check, rank->activates[3], SHEET(tFAW), "tFAW");
    for (long i = 0; i < SHEET(banks); i++)
        wait_for(check, rank->banks[check->at.group * SHEET(banks) + i].activate, SHEET(tRRD_L),
                 "tRRD_L");
    memmove(rank->activates + 1, rank->activates, 3 * sizeof *rank->activates);
    rank->activates[0] = check->bank->activate = check->at.cycle;
    check->bank->row = check->at.row;
}

static void check_precharge(struct check *check) {
    struct bank_history *bank = check->bank;
    require(check, bank->row == check->at.row, "the row is not open");
    wait_for(check, bank->activate, SHEET(tRAS), "tRAS");
    wait_for(check, bank->read, SHEET(AL) + SHEET(tRTP), "tRTP");
    wait_for(check, bank->write_data_end, SHEET(tWR), "tWR");
    wait_for(check, check->rank->precharge, SHEET(tPPD), "tPPD");
    check->rank->precharge = bank->precharge = check->at.cycle;
    bank->row = CLOSED;
}

/* Bursts may not overlap, and the bus needs a gap to change hands or direction. */
static long claim_data_bus(struct check *check, bool read) {
    struct channel_history *channel = check->channel;
    long start = check->at.cycle + SHEET(AL) + (read ? SHEET(CL) : SHEET(CWL));
    long end = start + SHEET(BL) / 2;
    require(check, start >= channel->burst_end, "two bursts overlap");
    require(check,
            channel->burst_rank == check->at.rank || start >= channel->burst_end + SHEET(tRTRS),
            "tRTRS");
    require(check, read || start >= check->rank->turn_round, "read to write");
    if (read) check->rank->turn_round = end + SHEET(turnaround);
    channel->burst_rank = check->at.rank;
    return channel->burst_end = end;
}

static void check_column_spacing(struct check *check, bool read) {
    long write_time = SHEET(AL) + SHEET(CWL) + SHEET(BL) / 2;
    for (long i = 0; i < bank_count(check); i++) {
        const struct bank_history *other = &check->rank->banks[i];
        bool near = i / SHEET(banks) == check->at.group;
        long write = other->write_data_end - write_time;
        wait_for(check, read ? other->read : write, near ? SHEET(tCCD_L) : SHEET(tCCD_S), "tCCD");
        if (read)
            wait_for(check, other->write_data_end - SHEET(AL), near ? SHEET(tWTR_L) : SHEET(tWTR_S),
                     "tWTR");
        else if (near)
            wait_for(check, write, SHEET(tCCD_L_WR), "tCCD_L_WR");
    }
}

static void check_transfer(struct check *check, bool read, bool auto_precharge) {
    struct bank_history *bank = check->bank;
    require(check, bank->row == check->at.row, "the row is not open");
    require(check, check->at.column >= 0 && check->at.column < SHEET(columns) / SHEET(BL),
            "there is no such column");
    wait_for(check, bank->activate, SHEET(tRCD) - SHEET(AL), "tRCD");
    check_column_spacing(check, read);
    long end = claim_data_bus(check, read);
    *(read ? &bank->read : &bank->write_data_end) = read ? check->at.cycle : end;
    check->rank->data_end = most(check->rank->data_end, end + (read ? 1 : SHEET(tWR)));
    if (!auto_precharge) return;
    bank->precharge = most(bank->activate + SHEET(tRAS),
                           read ? bank->read + SHEET(AL) + SHEET(tRTP) : end + SHEET(tWR));
    bank->row = CLOSED;
}

static void check_refresh(struct check *check) {
    for (long i = 0; i < bank_count(check); i++) {
        const struct bank_history *bank = &check->rank->banks[i];
        require(check, bank->row == CLOSED, "a bank is open");
        wait_for(check, bank->precharge, SHEET(tRP), "tRP");
        wait_for(check, bank->activate, SHEET(tRC), "tRC");
    }
    check->rank->refresh = check->at.cycle;
    check->rank->refreshes++;
}

static void check_power(struct check *check, bool down) {
    struct rank_history *rank = check->rank;
    wait_for(check, down ? rank->wake : rank->sleep, SHEET(tCKE), "tCKE");
    if (down) wait_for(check, rank->data_end, 0, "tRDPDEN or tWRPDEN");
    *(down ? &rank->sleep : &rank->wake) = check->at.cycle;
    rank->asleep = down;
}

static bool is(const struct check *check, const char *name) {
    return strcmp(check->at.name, name) == 0;
}

static void check_command(struct check *check) {
    const struct entry *at = &check->at;
    wait_for(check, check->channel->command, SHEET(tCMD), "one command at a time");
    check->channel->command = at->cycle;
    for (long i = 0; i < SHEET(ranks); i++)
        require(check,
                at->cycle / SHEET(tREFI) - check->channel->ranks[i].refreshes <=
                    POSTPONED_REFRESHES,
                "tREFI");
    require(check, check->rank->asleep == is(check, "PDX"), "the wrong power state");
    if (is(check, "PDE") || is(check, "PDX")) {
        check_power(check, is(check, "PDE"));
        return;
    }
    wait_for(check, check->rank->wake, SHEET(tXP), "tXP");
    wait_for(check, check->rank->refresh, SHEET(tRFC), "tRFC");
    if (is(check, "REF"))
        check_refresh(check);
    else if (!check->bank || at->row < 0 || at->row >= SHEET(rows))
        require(check, false, "there is no such bank or row");
    else if (is(check, "ACT"))
        check_activate(check);
    else if (is(check, "PRE"))
        check_precharge(check);
    else if (is(check, "RD") || is(check, "RDA") || is(check, "WR") || is(check, "WRA"))
        check_transfer(check, at->name[0] == 'R', at->name[2] == 'A');
    else
        require(check, false, "there is no such command");
}

static bool is_below(long index, long count) {
    return index >= 0 && index < count;
}

/* A dash reads as -1. */
static long next_number(char **line) {
    const char *word = strsep(line, " ");
    return word && *word != '-' ? strtol(word, NULL, 10) : -1;
}

static void check_line(struct check *check, struct channel_history *channels, char *line) {
    struct entry *at = &check->at;
    at->cycle = next_number(&line);
    at->name = line ? strsep(&line, " ") : "";
    long *const fields[] = {&at->channel, &at->rank, &at->group, &at->bank, &at->row, &at->column};
    for (size_t i = 0; i < COUNT_OF(fields); i++) *fields[i] = next_number(&line);
    require(check, is_below(at->channel, SHEET(channels)) && is_below(at->rank, SHEET(ranks)),
            "there is no such rank");
    if (check->broken) return;
    check->channel = &channels[at->channel];
    check->rank = &check->channel->ranks[at->rank];
    bool to_bank = is_below(at->group, SHEET(bank_groups)) && is_below(at->bank, SHEET(banks));
    check->bank = to_bank ? &check->rank->banks[at->group * SHEET(banks) + at->bank] : NULL;
    check_command(check);
}

static struct channel_history new_channel(size_t ranks) {
    struct channel_history channel = {LONG_AGO, LONG_AGO,
                                      .ranks = allocate(ranks, sizeof *channel.ranks)};
    for (struct rank_history *rank = channel.ranks; rank < channel.ranks + ranks; rank++) {
        rank->refresh = rank->sleep = rank->wake = rank->precharge = LONG_AGO;
        for (size_t i = 0; i < COUNT_OF(rank->activates); i++) rank->activates[i] = LONG_AGO;
        for (size_t i = 0; i < COUNT_OF(rank->banks); i++)
            rank->banks[i] = (struct bank_history){LONG_AGO, LONG_AGO, LONG_AGO, LONG_AGO, CLOSED};
    }
    return channel;
}

bool jedec_check(const struct dram_config *datasheet, FILE *log, struct error *error) {
    struct channel_history *channels = allocate(datasheet->channels, sizeof *channels);
    for (size_t i = 0; i < datasheet->channels; i++) channels[i] = new_channel(datasheet->ranks);
    struct check check = {.sheet = datasheet};
    size_t number = 0;
    for (char line[200]; !check.broken && fgets(line, sizeof line, log); number++)
        if (*line != '#') check_line(&check, channels, line);
    for (size_t i = 0; i < datasheet->channels; i++) free(channels[i].ranks);
    free(channels);
    if (check.broken) return fail(error, "line %zu: %s", number, check.broken);
    return number > 1 || fail(error, "the log is empty");
}
