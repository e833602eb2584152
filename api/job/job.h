/* From a job as a user saved it to a checked problem. These functions are thread-safe. They can
 * take a few tenths of a second, so a server calls them off its loop. */
#ifndef PN_JOB_JOB_H
#define PN_JOB_JOB_H

#include "api/job/sources.h"
#include "api/wire/failure.h"
#include "api/wire/json.h"
#include "solver/analysis/analysis.h"
#include "solver/problem/keys/limits.h"

/* The limits of a request beyond those of a job's keys, by the names under which /v1/info states
 * them. */
#define PN_REQUEST_LIMITS(X)                                \
    X(NESTING, "nesting", 32)                               \
    X(VALUES, "json_values", 500000)                        \
    X(KEYS, "object_keys", 1000)                            \
    X(FORMULA_LENGTH, "formula_length", PN_LONGEST_FORMULA) \
    X(LIST_FORMULAS, "list_formula_bytes", 64000)           \
    X(WAVEVECTORS, "wavevectors", 1000)                     \
    X(SWEEP_POINTERS, "sweep_pointers", 64)                 \
    X(SWEEP_JOBS, "sweep_jobs", 1000)

enum {
#define X(name, key, value) PN_LIMIT_##name = (value),
    PN_REQUEST_LIMITS(X)
#undef X
};

#define PN_JOB_LIMITS(X) PN_REQUEST_LIMITS(X) PN_KEY_LIMITS(X)

typedef struct pn_job {
    char *name; /* UTF-8; empty if none was given */
    pn_problem *problem;
    char *text;        /* the description as JSON, with every default filled in */
    pn_files examples; /* stands in where the caller gives no files */
} pn_job;

/* Decodes and parses any request body, whatever its encoding. nullptr, with a failure that names
 * the cause and the line, if it is not JSON. */
cJSON *pn_body_parse(const char *bytes, size_t size, pn_failure *failure);

/* The member with this name in any letter case, or nullptr. */
const cJSON *pn_body_member(const cJSON *object, const char *name);

/* Reads and checks a description. `root` is its JSON pointer in the request, such as "" or "/job",
 * and begins the pointer of every fault. The files must outlive the job; with nullptr it can name
 * only those of the examples. nullptr on failure. */
pn_job *pn_job_from_json(const cJSON *description, const char *root, pn_files *files,
                         pn_failure *failure);

/* pn_body_parse, then pn_job_from_json. */
pn_job *pn_job_read(const char *bytes, size_t size, pn_files *files, pn_failure *failure);

/* Reads a job's `text` back. That passed every check when it was written, so this runs only
 * pn_problem_check, which builds no model. nullptr on failure. */
pn_job *pn_job_load(const char *text, pn_files *files, pn_failure *failure);

/* pn_job_from_json with the checks of pn_job_load alone. The job can be estimated, but its text has
 * to pass pn_job_read before it runs. */
pn_job *pn_job_read_briefly(const cJSON *description, pn_files *files, pn_failure *failure);

void pn_job_free(pn_job *job);

/* The answer of /v1/estimate, for free(). */
char *pn_estimate_json(const pn_estimate *estimate);

#endif
