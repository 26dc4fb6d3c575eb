#include "experiments/machines/options.h"

#define AT(member) offsetof(struct machine_options, member)
const struct option_group machine_group = {
    "Machine",
    (const struct option_row[]){
        {"config", OPTION_LIST, AT(configs), "NAME|FILE",
         .help = "a preset from `varisim list configs`, or a machine file", .letter = 'c'},
        {"set", OPTION_LIST, AT(settings), "KEY=VALUE",
         .help = "change one parameter from `varisim list parameters`; may be repeated"},
        {0}}};
const struct option_group vary_group = {
    "Machine", (const struct option_row[]){
                   {"vary", OPTION_LIST, AT(varied), "KEY=V1,V2,...",
                    .help = "one machine for each value; several --vary give every combination"},
                   {0}}};
#undef AT
