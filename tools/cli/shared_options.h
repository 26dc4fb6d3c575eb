/* The option groups that several commands share. Each fills the struct named beside it:
 *
 *     struct my_settings { struct machine_options machine; struct run_window window; ... };
 *     static const struct option_use options[] = {
 *         {&own_group, 0},
 *         {&machine_group, offsetof(struct my_settings, machine)},
 *         {&window_group, offsetof(struct my_settings, window)},
 *         {0}};
 */
#pragma once
#include "experiments/judge/options.h"
#include "experiments/machines/options.h"
#include "experiments/run/runner/runner.h"
#include "tools/cli/command.h"
