#include "experiments/machines/peer_parameters.h"

#include "base/allocate.h"
#include "base/text.h"
#include "sim/common/config.h"

#include <ctype.h>
#include <string.h>

struct synonym {
    const char *theirs; /* in lower case, with a space between the names */
    const char *ours;
};

/* These stand for a parameter wherever they are found: system.cpu.numROBEntries, ooo_cpu.rob_size.
 */
static const struct synonym whole_names[] = {
    {"num_cores num_cpus", "cores"},
    {"frequency cpu_clock", "clock"},
    {"block_size cache_line_size cacheline_size", "line_size"},
    {"page_size", "os.page_size"},
    {"rob_size numrobentries", "core.rob"},
    {"lq_size lqentries", "core.load_queue"},
    {"sq_size sqentries", "core.store_queue"},
    {"ifetch_buffer_size fetchqueuesize", "core.fetch_queue"},
    {"fetch_width fetchwidth", "core.fetch_width"},
    {"decode_width decodewidth", "core.decode_width"},
    {"dispatch_width dispatchwidth renamewidth", "core.dispatch_width"},
    {"execute_width issuewidth", "core.issue_width"},
    {"retire_width commitwidth", "core.commit_width"},
    {"fetch_width fetchwidth decode_width decodewidth dispatch_width dispatchwidth renamewidth "
     "execute_width issuewidth retire_width commitwidth wbwidth",
     "core.width"},
    {"scheduler_size numiqentries", "core.scheduler"},
    {"register_file_size numphysintregs numphysfloatregs", "core.registers"},
    {"lq_width cacheloadports", "core.load_ports"},
    {"sq_width cachestoreports", "core.store_ports"},
    {"lq_width cacheloadports sq_width cachestoreports", "core.memory_ports"},
    {"branch_predictor branchpred bp_type", "branch.predictor"},
    {"mispredict_penalty", "branch.penalty"},
    {"btbentries", "branch.btb_entries"},
    {"rassize", "branch.return_stack"},
    {"ssitsize", "core.store_sets"},
    {"cpu_type", "core.model"},
    {"mem_type data_rate", "dram.device"},
    {"mem_channels", "dram.channels"},
    {"tcas", "dram.CL"},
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
        if (is_among_words(word, table->theirs)) found = find_in_unit(unit, table->ours);
    return found;
}

static const struct parameter *translate(const char *unit, const char *field) {
    for (const struct synonym *row = units; row->theirs; row++)
        if (is_among_words(unit, row->theirs)) unit = row->ours;
    const struct parameter *found = find_in_unit(unit, field);
    if (!found) found = find_among(fields, unit, field);
    return found ? found : find_among(whole_names, "", field);
}

bool lead_to_our_parameter(const char *name, struct error *error) {
    /* Only the last two parts count, and gem5's options join them with '_', as in l2_assoc. */
    char *copy = copy_text(name), *cut = strrchr(copy, '.');
    for (char *c = copy; *c; c++) *c = (char)tolower((unsigned char)*c);
    const struct parameter *ours = cut ? NULL : translate("", copy);
    if (!cut) cut = strchr(copy, '_');
    const char *unit = "";
    if (!ours && cut) {
        *cut = '\0';
        unit = strrchr(copy, '.') ? strrchr(copy, '.') + 1 : copy;
        ours = translate(unit, cut + 1);
    }
    const struct parameter *in_l2 = strcmp(unit, "llc") ? NULL : translate("l2", cut + 1);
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
