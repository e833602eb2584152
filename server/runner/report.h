/* The report of a running job, and the text lines in which a worker sends it. A worker sends
 * updates, which are partial reports, and the daemon merges them. A Slurm job may outlive an
 * upgrade of the daemon, so readers skip the lines that they do not know. */
#ifndef PN_SERVER_REPORT_H
#define PN_SERVER_REPORT_H

#include "api/result/run.h"

/* Starts zeroed. In an update, a member that is zero has not changed. */
typedef struct pn_run_report {
    int64_t started;
    pn_progress progress; /* `stage` is in static storage */
    pn_outcome outcome;   /* before the end, `result` holds a study's finished levels */
    bool has_series;      /* the folder lists frames, or rows of a history */
    int64_t frames;       /* that it lists */
    bool ended;
    bool stored; /* the folder holds a solution */
    double peak_memory;
} pn_run_report;

/* Moves the update into the report, and leaves it empty. */
void pn_run_report_merge(pn_run_report *report, pn_run_report *update);
void pn_run_report_clear(pn_run_report *report);

/* Ends the report as a failure, keeping any result so far. */
void pn_run_report_fail(pn_run_report *report, pn_failure_kind kind, const char *format, ...)
    PN_PRINTF(3, 4);

/* Ends the report with the outcome that a job's folder holds. False if there is none. */
bool pn_run_report_load(const char *folder, pn_run_report *report);

bool pn_run_report_write(const pn_run_report *update, int descriptor);

/* Starts zeroed. Holds a line that has not ended yet. */
typedef struct pn_run_report_reader {
    char *partial;
    size_t size;
} pn_run_report_reader;

/* Adds the lines that these bytes complete to the report. False if memory runs out. */
bool pn_run_report_read(pn_run_report_reader *reader, const char *bytes, size_t size,
                        pn_run_report *report);
void pn_run_report_reader_clear(pn_run_report_reader *reader);

#endif
