/* What a user can name: one JSON object for each thing, the first member being its "name". */
#pragma once
#include <jansson.h>

json_t *
catalogue_parameters(void); /* default, unit, values, description; least and most, or choices */
json_t *catalogue_metrics(void);   /* unit, better, per_core, description */
json_t *catalogue_machines(void);  /* description, path */
json_t *catalogue_devices(void);   /* description, path */
json_t *catalogue_studies(void);   /* description, path */
json_t *catalogue_workloads(void); /* kind, description, path (null if it was not built) */
