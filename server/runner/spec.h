/* All that a thread or a process needs to run a job, and the function with which it does so. */
#ifndef PN_SERVER_SPEC_H
#define PN_SERVER_SPEC_H

#include <stdatomic.h>

#include "server/runner/report.h"

typedef struct pn_run_spec {
    char *folder;
    char *files_folder; /* of the job's owner; see store/file_paths.h */
    char *description;
    bool needs_check; /* the description has passed only a brief one */
    int threads;
    int blas_threads;    /* applies only in a process of its own */
    double memory_limit; /* applies only in a process of its own */
    double time_limit;
    double checkpoint_interval;
    double report_interval; /* seconds between two reports of progress within a stage */
} pn_run_spec;

typedef struct pn_listener {
    void (*on_update)(void *data,
                      pn_run_report *update); /* on the solving thread; owns the update */
    void *data;
    const atomic_bool *stop;
} pn_listener;

/* Runs the job, unless the folder already holds its outcome. The last update ends the report. */
void pn_run_spec_execute(const pn_run_spec *spec, const pn_listener *listener);

/* The spec, without its folder, as text for free(). */
char *pn_run_spec_print(const pn_run_spec *spec);

/* The spec then points into the text. False for a format that is not this program's. */
bool pn_run_spec_parse(char *text, pn_run_spec *spec);

#endif
