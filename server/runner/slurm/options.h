/* The operator's own options for sbatch, and what they mean for the daemon's. */
#ifndef PN_SERVER_SLURM_OPTIONS_H
#define PN_SERVER_SLURM_OPTIONS_H

#include <limits.h>

#include "solver/base/error.h"

enum {
    PN_SLURM_MOST_OPTIONS = 64
};

typedef struct pn_slurm_options {
    char text[PATH_MAX];
    const char *words[PN_SLURM_MOST_OPTIONS]; /* these point into the text */
    size_t count;
    const char *cluster; /* that squeue and scancel must ask too; nullptr for the usual one */
    bool sets_memory;    /* these two in a way that sbatch does not take beside the daemon's */
    bool sets_cores;
} pn_slurm_options;

/* Refuses options with which the daemon could not follow its jobs. `text` may be nullptr. */
pn_status pn_slurm_options_read(pn_slurm_options *options, const char *text, pn_error *error);

#endif
