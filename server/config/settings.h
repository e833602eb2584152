/* The operator's settings. One table yields the flags, the PERINAV_* variables and --help. */
#ifndef PN_SERVER_SETTINGS_H
#define PN_SERVER_SETTINGS_H

#include <limits.h>
#include <stdio.h>

#include "solver/base/error.h"

/* Sizes are in bytes and times in seconds. Text that was not given is nullptr. */
typedef struct pn_settings {
    const char *host;
    const char *data_dir;
    const char *database_dir;
    int port;
    int workers;
    int threads;
    double max_memory;
    double max_time;
    double pool_seconds;
    double checkpoint_interval;
    double check_time;
    double check_memory;

    const char *tokens;
    bool no_auth;
    const char *allow_origins;
    const char *allow_hosts;
    const char *tls_cert;
    const char *tls_key;

    double max_body;
    double max_file;
    double file_quota;
    int max_queue;
    int max_connections;
    int max_waiters;
    double client_timeout;
    double keep_for; /* these two are 0 to keep everything */
    double keep_size;

    const char *runner;
    bool uses_slurm;
    const char *slurm_partition;
    const char *slurm_account;
    const char *slurm_args;
    const char *slurm_program;
    double slurm_poll;
    double slurm_patience;
    int slurm_jobs;

    bool help;
    bool version;
    char default_data_dir[PATH_MAX];
} pn_settings;

/* Flags win over variables, and those over the defaults. The settings point into both. */
pn_status pn_settings_read(pn_settings *settings, int count, char **arguments, pn_error *error);

void pn_settings_print_help(FILE *out);

#endif
