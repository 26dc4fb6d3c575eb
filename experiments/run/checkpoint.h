/* A workload's state in a file, without the hardware's, so that any configuration can go on from
 * it.
 *
 * The file is gzip. Inside: the line "varisim checkpoint"; then the format, a fingerprint of the
 * workload's files and arguments, and the size of the state, as LEB128; then machine_save's bytes.
 */
#pragma once
#include "base/output.h"
#include "experiments/run/workload.h"

/* Commits the output. */
bool checkpoint_write(struct output *output, struct workload *workload,
                      const struct machine *machine, struct error *error);
/* Gives what machine_load takes, if the checkpoint is of this workload. */
bool checkpoint_read(const char *path, struct workload *workload, struct buffer *state,
                     struct error *error);
