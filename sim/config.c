#include "sim/common/config.h"

#include "base/allocate.h"
#include "base/bytes.h"
#include "base/text.h"
#include "sim/common/numbers.h"
#include "sim/module/registry.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LINE_LIMIT = 1 << 24 };

const struct parameter *parameter_find(const char *name, struct error *error) {
    struct suggestion suggestion = {.typed = name};
    const struct parameter *parameter = NULL;
    for (size_t i = 0; (parameter = parameter_at(i)); i++)
        if (strcasecmp(parameter->name, name) == 0) return parameter;
    if (module_site_of(name, &(const char *){NULL})) return module_parameter(name, error);
    for (size_t i = 0; (parameter = parameter_at(i)); i++)
        suggestion_offer(&suggestion, parameter->name);
    fail(error, "unknown parameter '%.80s'; did you mean '%s'? ('varisim list parameters' has all)",
         name, suggestion.best);
    return NULL;
}

static bool parse_choice(const struct parameter *parameter, const char *text, uint64_t *index,
                         struct error *error) {
    static const char *const switch_words[] = {"false", "true", "no", "yes", "0", "1"};
    for (*index = 0; parameter->choice(*index); ++*index)
        if (strcasecmp(parameter->choice(*index), text) == 0) return true;
    for (size_t i = 0; parameter->choice == off_or_on && i < COUNT_OF(switch_words); i++) {
        *index = i % 2;
        if (strcasecmp(switch_words[i], text) == 0) return true;
    }
    struct buffer names = {0};
    for (size_t i = 0; parameter->choice(i); i++)
        buffer_print(&names, "%s%s", i ? ", " : "", parameter->choice(i));
    fail(error, "'%.80s' is not one of %s%s", text, names.data,
         module_site_called(parameter->name) ? ", nor the path of a module, such as ./mine.c" : "");
    buffer_free(&names);
    return false;
}

static bool parse_hertz(const char *text, uint64_t *hertz, struct error *error) {
    size_t length = strlen(text);
    if (length > 2 && strcasecmp(text + length - 2, "Hz") == 0) length -= 2;
    char *number = format_text("%.*s", (int)length, text);
    bool parsed = parse_count(number, hertz, error);
    free(number);
    return parsed || fail(error, "'%.80s' is not a frequency such as 3GHz or 800MHz", text);
}

static struct parameter_text whole_text(enum parameter_kind kind, uint64_t value) {
    struct parameter_text result;
    if (kind == PARAMETER_SIZE)
        snprintf(result.text, sizeof result.text, "%s", format_size(value).text);
    else if (kind == PARAMETER_HERTZ && value % 1000000000 == 0)
        snprintf(result.text, sizeof result.text, "%" PRIu64 "GHz", value / 1000000000);
    else if (kind == PARAMETER_HERTZ && value % 1000000 == 0)
        snprintf(result.text, sizeof result.text, "%" PRIu64 "MHz", value / 1000000);
    else
        snprintf(result.text, sizeof result.text, "%" PRIu64, value);
    return result;
}

static bool set_real(const struct parameter *parameter, const char *text, double *field,
                     struct error *error) {
    double value = 0;
    if (!parse_real(text, &value, error)) return false;
    if (value < parameter->least || value > parameter->most)
        return fail(error, "%s is outside the range %g to %g", text, parameter->least,
                    parameter->most);
    *field = value;
    return true;
}

static bool set_whole(const struct parameter *parameter, const char *text, uint64_t *field,
                      struct error *error) {
    enum parameter_kind kind = parameter->kind;
    uint64_t value = 0;
    bool parsed = kind == PARAMETER_CHOICE  ? parse_choice(parameter, text, &value, error)
                  : kind == PARAMETER_HERTZ ? parse_hertz(text, &value, error)
                  : kind == PARAMETER_SIZE  ? parse_size(text, &value, error)
                                            : parse_count(text, &value, error);
    if (!parsed) return false;
    if (kind != PARAMETER_CHOICE &&
        ((double)value < parameter->least || (double)value > parameter->most))
        return fail(error, "%s is outside the range %s to %s", text,
                    whole_text(kind, (uint64_t)parameter->least).text,
                    whole_text(kind, (uint64_t)parameter->most).text);
    *field = value;
    return true;
}

static bool set_parameter(struct config *config, const struct parameter *parameter,
                          const char *text, struct error *error) {
    void *field = (char *)config + parameter->offset;
    if (parameter->kind == PARAMETER_REAL) return set_real(parameter, text, field, error);
    if (parameter->kind != PARAMETER_TEXT) return set_whole(parameter, text, field, error);
    size_t length = strlen(text);
    if (length >= PARAMETER_TEXT_SIZE)
        return fail(error, "longer than the limit of %d bytes", PARAMETER_TEXT_SIZE - 1);
    memmove(field, text, length);
    memset((char *)field + length, 0, PARAMETER_TEXT_SIZE - length); /* equal values, equal bytes */
    return true;
}

/* core.width and core.memory_ports reach the stages and ports that had values of their own. */
static void set_parts(struct config *config, const struct parameter *parameter) {
    uint64_t *stages[] = {&config->core.fetch_width, &config->core.decode_width,
                          &config->core.dispatch_width, &config->core.issue_width,
                          &config->core.commit_width};
    uint64_t *ports[] = {&config->core.load_ports, &config->core.store_ports};
    for (size_t i = 0;
         i < COUNT_OF(stages) && parameter->offset == offsetof(struct config, core.width); i++)
        if (*stages[i]) *stages[i] = config->core.width;
    for (size_t i = 0;
         i < COUNT_OF(ports) && parameter->offset == offsetof(struct config, core.memory_ports);
         i++)
        if (*ports[i]) *ports[i] = config->core.memory_ports;
}

bool config_set(struct config *config, const char *name, const char *value, struct error *error) {
    const struct parameter *parameter = parameter_find(name, error);
    if (!parameter) return false;
    if (!set_parameter(config, parameter, value, error))
        return fail_at(error, "%s", parameter->name);
    set_parts(config, parameter);
    return true;
}

struct config config_default(void) {
    struct config config = {0};
    struct error error;
    const struct parameter *parameter = NULL;
    for (size_t i = 0; (parameter = parameter_at(i)); i++)
        if (!set_parameter(&config, parameter, parameter->initial, &error)) abort();
    for (size_t i = 0; i < MODULE_VALUE_LIMIT; i++) config.module_values[i] = NAN;
    return config;
}

struct parameter_text config_text(const struct config *config, const struct parameter *parameter) {
    const void *field = (const char *)config + parameter->offset;
    struct parameter_text result;
    if (parameter->kind == PARAMETER_TEXT) {
        memcpy(result.text, field, sizeof result.text);
    } else if (parameter->kind == PARAMETER_CHOICE) {
        snprintf(result.text, sizeof result.text, "%s",
                 parameter->choice(*(const uint64_t *)field));
    } else if (parameter->kind == PARAMETER_REAL) {
        double value = config_number(config, parameter);
        snprintf(result.text, sizeof result.text, "%.15g", value);
        if (strtod(result.text, NULL) != value)
            snprintf(result.text, sizeof result.text, "%.17g", value);
    } else {
        result = whole_text(parameter->kind, *(const uint64_t *)field);
    }
    return result;
}

double config_number(const struct config *config, const struct parameter *parameter) {
    const void *field = (const char *)config + parameter->offset;
    if (parameter->offset >= offsetof(struct config, module_values))
        return module_parameter_value(config, parameter->name);
    return parameter->kind == PARAMETER_REAL ? *(const double *)field
                                             : (double)*(const uint64_t *)field;
}

static bool check_power_of_two(const char *name, uint64_t value, struct error *error) {
    return !(value & (value - 1)) ||
           fail(error, "%s: %" PRIu64 " is not a power of two", name, value);
}

static bool check_cache(const char *name, const struct cache_config *cache, uint64_t line_size,
                        struct error *error) {
    uint64_t set_size = cache->ways * line_size, below = cache->size / set_size * set_size;
    if (cache->size != below)
        return fail(error,
                    "%s.size: %s is not a whole number of sets of %s.ways (%" PRIu64
                    ") x line_size (%" PRIu64 ") bytes; the next size that is, is %s",
                    name, format_size(cache->size).text, name, cache->ways, line_size,
                    format_size(below + set_size).text);
    return true;
}

static bool check_table(const char *prefix, uint64_t entries, uint64_t ways, struct error *error) {
    if (!ways || entries % ways == 0) return true;
    return fail(error, "%sentries: %" PRIu64 " is not a multiple of %sways (%" PRIu64 ")", prefix,
                entries, prefix, ways);
}

uint64_t config_directory_entries(const struct config *config) {
    uint64_t ways = config->home.directory_ways,
             lines = config->cores * config->l2.size / config->line_size;
    return config->home.directory_entries ? config->home.directory_entries
                                          : (2 * lines + ways - 1) / ways * ways;
}

static bool check_levels(const struct config *config, struct error *error) {
    uint64_t l2_bytes = config->l2.size * (config->l3.size ? config->cores : 1);
    if (l2_bytes / config->line_size > LINE_LIMIT)
        return fail(error, "l2.size: more than the limit of %d lines in all", LINE_LIMIT);
    if (config->l3.size / config->line_size > LINE_LIMIT)
        return fail(error, "l3.size: more than the limit of %d lines", LINE_LIMIT);
    if (!config->l3.size) return true;
    if (config->home.inclusion == L3_INCLUSIVE && config->l3.size < config->l2.size)
        return fail(error,
                    "l3.size: an inclusive L3 of %s cannot hold even one core's L2 of %s; "
                    "change l2.size, l3.size or l3.inclusion",
                    format_size(config->l3.size).text, format_size(config->l2.size).text);
    return check_cache("l3", &config->l3, config->line_size, error) &&
           check_table("l3.directory_", config->home.directory_entries, config->home.directory_ways,
                       error);
}

static bool check_front_end(const struct config *config, struct error *error) {
    bool decoupled = config->frontend.lookahead;
    if (!decoupled && (config->frontend.decoded_entries || config->frontend.decode_latency))
        return fail(error,
                    "frontend.%s: needs a decoupled front end; set frontend.lookahead above 0",
                    config->frontend.decoded_entries ? "decoded_entries" : "decode_latency");
    if (decoupled && (config->core.fetch_line_gap || !config->branch.speculative_update))
        return fail(error, "%s: is modelled only with frontend.lookahead=0",
                    config->core.fetch_line_gap ? "core.fetch_line_gap"
                                                : "branch.speculative_update=off");
    return check_power_of_two("frontend.window", config->frontend.window, error) &&
           check_table("frontend.decoded_", config->frontend.decoded_entries,
                       config->frontend.decoded_ways, error);
}

bool config_validate(const struct config *config, struct error *error) {
    return check_power_of_two("line_size", config->line_size, error) &&
           check_power_of_two("core.store_sets", config->core.store_sets, error) &&
           check_power_of_two("os.page_size", config->os.page_size, error) &&
           check_power_of_two("branch.entries", config->branch.entries, error) &&
           check_power_of_two("branch.indirect_entries", config->branch.indirect_entries, error) &&
           check_cache("l1i", &config->l1i, config->line_size, error) &&
           check_cache("l1d", &config->l1d, config->line_size, error) &&
           check_cache("l2", &config->l2, config->line_size, error) &&
           check_levels(config, error) && check_front_end(config, error) &&
           check_table("branch.btb_", config->branch.btb_entries, config->branch.btb_ways, error) &&
           check_table("itlb.", config->itlb.entries, config->itlb.ways, error) &&
           check_table("dtlb.", config->dtlb.entries, config->dtlb.ways, error) &&
           check_table("stlb.", config->stlb.entries, config->stlb.ways, error) &&
           modules_validate(config, error) && dram_config_validate(&config->dram, error);
}

uint64_t config_width(const struct config *config) {
    if (config->core.model == CORE_BLOCKING) return 1;
    uint64_t width =
        earlier(config_stage_width(config, config->core.dispatch_width), config->core.fetch_queue);
    if (config_is_decoupled(config)) return width;
    return earlier(width, earlier(config_stage_width(config, config->core.fetch_width),
                                  config_stage_width(config, config->core.decode_width)));
}

enum page_placement config_placement(const struct config *config) {
    if (config->os.pages != PAGES_AUTO) return (enum page_placement)config->os.pages;
    return config->perturb.max ? PAGES_RANDOM : PAGES_FIRST_TOUCH;
}

bool config_is_perturbed(const struct config *config) {
    return config->perturb.max || config->perturb.scheduler || config->perturb.start_skew ||
           (config->perturb.refresh && config->memory.model == MEMORY_DRAM) ||
           config_placement(config) == PAGES_RANDOM;
}
