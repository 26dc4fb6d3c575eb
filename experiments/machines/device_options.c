#include "experiments/machines/device_options.h"

#include "base/allocate.h"

#include <string.h>
#include <strings.h>

const struct option_group device_group = {
    "Machine", (const struct option_row[]){
                   {"device", OPTION_TEXT, offsetof(struct device_options, device), "NAME|FILE",
                    .help = "a preset from `varisim list devices`, or a DRAMSim2 or DRAMsim3 file"},
                   {"system", OPTION_TEXT, offsetof(struct device_options, system), "FILE",
                    .help = "the system file that goes with a DRAMSim2 device"},
                   {0}}};

static bool only_dram_is_set(const struct words *settings, struct error *error) {
    for (size_t i = 0; i < settings->count; i++)
        if (strncasecmp(settings->at[i] + strspn(settings->at[i], " "), "dram.", 5) != 0)
            return fail(error, "--set %s: only dram. parameters bear on a memory trace",
                        settings->at[i]);
    return true;
}

bool device_resolve(const struct device_options *options, const struct machine_options *machine,
                    bool dram_alone, struct config *config, struct error *error) {
    if (options->system && !options->device) return fail(error, "--system needs --device");
    struct machine_options with_device = {.configs = machine->configs};
    for (size_t i = 0; i < machine->settings.count; i++)
        words_add(&with_device.settings, machine->settings.at[i]);
    char *setting = NULL;
    if (options->device) {
        setting = format_text("dram.device=%s%s%s", options->device, options->system ? "+" : "",
                              options->system ? options->system : "");
        words_add(&with_device.settings, setting);
    }
    bool resolved = machine_resolve(&with_device, config, error) &&
                    (!dram_alone || only_dram_is_set(&machine->settings, error));
    words_free(&with_device.settings);
    free(setting);
    return resolved;
}
