#include "experiments/dram/replay.h"

#include "base/allocate.h"

#include <inttypes.h>

static void write_command(void *stream, const struct dram_logged_command *entry) {
    static const char *const names[DRAM_COMMANDS] = {"ACT", "PRE", "RD", "WR", "REF", "PDE", "PDX"};
    fprintf(stream, "%" PRIu64 " %s%s", entry->cycle, names[entry->command],
            entry->auto_precharge ? "A" : "");
    for (size_t i = 0; i < DRAM_FIELDS; i++) {
        if (entry->place[i] == DRAM_NONE)
            fputs(" -", stream);
        else
            fprintf(stream, " %" PRIu32, entry->place[i]);
    }
    fputc('\n', stream);
}

struct replay replay_start(const struct dram_config *config, FILE *log) {
    struct replay replay = {.config = *config,
                            .channels = allocate(config->channels, sizeof *replay.channels)};
    if (log) fputs("# format 1: cycle command channel rank group bank row column\n", log);
    for (uint32_t i = 0; i < config->channels; i++) {
        replay.channels[i] = dram_channel_create(config, i);
        if (log) replay.channels[i].log = (struct dram_log){write_command, log};
    }
    return replay;
}

static void take_finished(struct replay *replay, struct dram_channel *channel) {
    for (size_t i = 0; i < channel->finished_count; i++)
        ++*map_insert(&replay->latencies, channel->finished[i].end - channel->finished[i].accepted);
    channel->finished_count = 0;
}

void replay_offer(struct replay *replay, const struct trace_request *request) {
    uint64_t address = request->address & ~(dram_burst_bytes(&replay->config) - 1);
    struct dram_channel *channel =
        &replay->channels[dram_field_of(&replay->channels->mapping, DRAM_CHANNEL, address)];
    replay->last_accepted = dram_channel_accept(
        channel, later(request->cycle, replay->last_accepted), address, request->write, 0);
    replay->entry_wait += (double)(replay->last_accepted - request->cycle);
    take_finished(replay, channel);
}

static int by_latency(const void *a, const void *b) {
    const struct latency_count *x = a, *y = b;
    return (x->latency > y->latency) - (x->latency < y->latency);
}

void replay_finish(struct replay *replay) {
    struct dram_channel *channels = replay->channels, *end = channels + replay->config.channels;
    replay->cycles = replay->last_accepted + 1;
    for (struct dram_channel *channel = channels; channel < end; channel++) {
        dram_channel_drain(channel, replay->last_accepted + 1);
        take_finished(replay, channel);
        replay->cycles = later(replay->cycles, channel->last_burst_end);
    }
    for (struct dram_channel *channel = channels; channel < end; channel++) {
        dram_channel_run(channel, replay->cycles - 1);
        dram_channel_count(channel, replay->cycles, &replay->counts);
    }
    replay->sorted = allocate(replay->latencies.count + 1, sizeof *replay->sorted);
    for (size_t i = 0, count = 0; i < replay->latencies.room; i++) {
        const struct map_entry *entry = &replay->latencies.entries[i];
        if (entry->used) replay->sorted[count++] = (struct latency_count){entry->key, entry->value};
    }
    qsort(replay->sorted, replay->latencies.count, sizeof *replay->sorted, by_latency);
}

void replay_free(struct replay *replay) {
    for (size_t i = 0; i < replay->config.channels; i++) dram_channel_free(&replay->channels[i]);
    free(replay->channels);
    map_free(&replay->latencies);
    free(replay->sorted);
}
