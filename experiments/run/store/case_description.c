#include "experiments/run/store/case_description.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/json.h"
#include "base/warning.h"
#include "experiments/machines/machines.h"
#include "experiments/modules/load.h"
#include "sim/module/registry.h"

#include <string.h>

json_t *case_describe(const struct run_case *of) {
    json_t *description = json_object();
    /* Another simulator's results do not depend on our model. */
    if (!of->external) json_object_set_new(description, "model", json_string(model_fingerprint()));
    if (of->workload) {
        json_object_set(description, "workload", workload_identity(of->workload));
        json_object_set_new(description, "window", window_to_json(&of->window));
    }
    if (of->config) json_object_set_new(description, "configuration", config_to_json(of->config));
    json_t *modules = of->config ? module_fingerprints(of->config) : NULL;
    if (modules) json_object_set_new(description, "modules", modules);
    if (of->method && of->method->describe)
        json_object_set_new(description, "method", of->method->describe(of->context));
    return description;
}

static void add_settings(json_t *command, const struct config *config) {
    struct config plain = config_default();
    bool other_device = strcmp(config->dram.device, plain.dram.device) != 0;
    const struct parameter *parameter = NULL;
    for (size_t i = 0; (parameter = config_parameter_at(config, i)); i++) {
        struct parameter_text value = config_text(config, parameter);
        if (strcmp(value.text, config_text(&plain, parameter).text) == 0 &&
            !(other_device && strncmp(parameter->name, "dram.", strlen("dram.")) == 0))
            continue;
        json_append_text(command, "--set=%s=%s", parameter->name, value.text);
    }
}

static void add_window(json_t *command, json_t *window) {
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(window, key, value) {
        char *option = copy_text(key);
        for (char *c = option; (c = strchr(c, '_'));) *c = '-';
        if (json_is_true(value)) json_append_text(command, "--%s", option);
        if (json_number_value(value) > 0)
            json_append_text(command, "--%s=%.0f", option, json_number_value(value));
        free(option);
    }
}

json_t *case_repeat(const struct run_case *of, const json_t *description) {
    if (!of->workload) return json_incref(of->external);
    json_t *command = json_pack("[sss]", "varisim", "run", "--seed={seed}");
    add_settings(command, of->config);
    add_window(command, json_object_get(description, "window"));
    workload_add_words(of->workload, command);
    return repeat_in(workload_settings(of->workload)->folder, command);
}

json_t *repeat_in(const char *folder, json_t *command) {
    char *absolute = realpath(folder ? folder : ".", NULL);
    json_t *repeat = json_pack("{so so}", "folder", json_text(absolute), "command", command);
    free(absolute);
    return repeat;
}

struct file_check {
    const struct workload *workload;
    struct error change;
};

static bool files_unchanged(void *context, const json_t *files) {
    struct file_check *check = context;
    return workload_files_unchanged(check->workload, files, &check->change);
}

void case_forget_changed(const struct run_case *of, uint64_t key, struct run_store *store) {
    struct file_check check = {of->workload, {"a list of files is damaged"}};
    if (of->workload &&
        store_forget_changed(store, key, of->first_seed, of->runs, files_unchanged, &check))
        warn_user_once("%s: %s since its runs were stored; those are not used",
                       workload_name(of->workload), check.change.text);
}
