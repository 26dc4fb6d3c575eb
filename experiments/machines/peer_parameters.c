#include "experiments/machines/peer_parameters.h"

#include "base/allocate.h"
#include "sim/common/config.h"

#include <string.h>
#include <strings.h>

struct synonym {
    const char *theirs; /* with a space between the names */
    const char *ours;
};

/* These stand for a parameter wherever they are found: system.cpu.numROBEntries, ooo_cpu.rob_size.
 */
static const struct synonym whole_names[] = {
    {"num_cores num_cpus", "cores"},
    {"frequency cpu_clock", "clock"},
    {"block_size cache_line_size cacheline_size", "line_size"},
    {"page_size", "os.page_size"},
    {"rob_size numROBEntries", "core.rob"},
    {"lq_size LQEntries", "core.load_queue"},
    {"sq_size SQEntries", "core.store_queue"},
    {"ifetch_buffer_size fetchQueueSize", "core.fetch_queue"},
    {"fetch_width fetchWidth", "core.fetch_width"},
    {"decode_width decodeWidth", "core.decode_width"},
    {"dispatch_width dispatchWidth renameWidth", "core.dispatch_width"},
    {"execute_width issueWidth", "core.issue_width"},
    {"retire_width commitWidth", "core.commit_width"},
    {"fetch_width fetchWidth decode_width decodeWidth dispatch_width dispatchWidth renameWidth "
     "execute_width issueWidth retire_width commitWidth wbWidth",
     "core.width"},
    {"scheduler_size numIQEntries", "core.scheduler"},
    {"register_file_size numPhysIntRegs numPhysFloatRegs", "core.registers"},
    {"lq_width cacheLoadPorts", "core.load_ports"},
    {"sq_width cacheStorePorts", "core.store_ports"},
    {"lq_width cacheLoadPorts sq_width cacheStorePorts", "core.memory_ports"},
    {"branch_predictor branchPred bp_type", "branch.predictor"},
    {"mispredict_penalty", "branch.penalty"},
    {"BTBEntries", "branch.btb_entries"},
    {"RASSize", "branch.return_stack"},
    {"SSITSize", "core.store_sets"},
    {"cpu_type", "core.model"},
    {"mem_type data_rate", "dram.device"},
    {"mem_channels", "dram.channels"},
    {"tCAS", "dram.CL"},
    {0}};

static const struct synonym units[] = {{"icache l1icache l1i_cache il1", "l1i"},
                                       {"dcache l1dcache l1d_cache dl1 l1", "l1d"},
                                       {"l2c l2cache l2_cache", "l2"},
                                       {"llc l3cache l3_cache", "l3"},
                                       {"itb", "itlb"},
                                       {"dtb", "dtlb"},
                                       {"physical_memory mem_ctrl mem_ctrls mem", "dram"},
                                       {0}};

static const struct synonym fields[] = {
    {"assoc associativity way", "ways"},
    {"sets", "size"},
    {"sets size", "entries"},
    {"mshr mshr_size", "mshrs"},
    {"hit_latency fill_latency tag_latency data_latency response_latency", "latency"},
    {"replacement_policy repl_policy", "replacement"},
    {"hwp_type", "prefetcher"},
    {"bankgroups bank_groups_per_rank", "bank_groups"},
    {"ranks_per_channel", "ranks"},
    {"banks_per_rank", "banks"},
    {"bank_rows", "rows"},
    {"bank_columns", "columns"},
    {"channel_width", "bus_width"},
    {"rq_size read_buffer_size", "read_queue"},
    {"wq_size write_buffer_size", "write_queue"},
    {0}};

static bool is_among(const char *word, const char *list) {
    while (*list) {
        size_t length = strcspn(list, " ");
        if (strlen(word) == length && strncasecmp(word, list, length) == 0) return true;
        list += length + (list[length] == ' ');
    }
    return false;
}

static const struct parameter *find_in_unit(const char *unit, const char *field) {
    struct error unused;
    char *name = format_text("%s%s%s", unit, *unit ? "." : "", field);
    const struct parameter *found = parameter_find(name, &unused);
    free(name);
    return found;
}

static const struct parameter *find_among(const struct synonym *table, const char *unit,
                                          const char *word) {
    const struct parameter *found = NULL;
    for (; table->theirs && !found; table++)
        if (is_among(word, table->theirs)) found = find_in_unit(unit, table->ours);
    return found;
}

static const struct parameter *translate(const char *unit, const char *field) {
    for (const struct synonym *row = units; row->theirs; row++)
        if (is_among(unit, row->theirs)) unit = row->ours;
    const struct parameter *found = find_in_unit(unit, field);
    if (!found) found = find_among(fields, unit, field);
    return found ? found : find_among(whole_names, "", field);
}

bool lead_to_our_parameter(const char *name, struct error *error) {
    /* Only the last two parts count, and gem5's options join them with '_', as in l2_assoc. */
    char *copy = copy_text(name), *cut = strrchr(copy, '.');
    const struct parameter *ours = cut ? NULL : translate("", copy);
    if (!cut) cut = strchr(copy, '_');
    const char *unit = "";
    if (!ours && cut) {
        *cut = '\0';
        unit = strrchr(copy, '.') ? strrchr(copy, '.') + 1 : copy;
        ours = translate(unit, cut + 1);
    }
    const struct parameter *in_l2 = strcasecmp(unit, "llc") ? NULL : translate("l2", cut + 1);
    if (in_l2 && ours && ours != in_l2)
        fail(error,
             "unknown parameter '%.80s'; the last level has '%s', or '%s' on a machine whose "
             "l3.size is above 0",
             name, in_l2->name, ours->name);
    else if (in_l2 || ours)
        fail(error, "unknown parameter '%.80s'; did you mean '%s'? That is our word for it", name,
             (in_l2 ? in_l2 : ours)->name);
    free(copy);
    return false;
}
