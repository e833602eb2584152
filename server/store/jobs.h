/* The statements on jobs. Errors are left in the connection, for pn_db_check or pn_db_commit. */
#ifndef PN_SERVER_STORE_JOBS_H
#define PN_SERVER_STORE_JOBS_H

#include "server/base/text.h"
#include "server/store/database.h"

typedef enum pn_job_status {
    PN_JOB_QUEUED,
    PN_JOB_RUNNING,
    PN_JOB_SUCCEEDED,
    PN_JOB_FAILED,
    PN_JOB_CANCELLED,
    PN_JOB_STATUS_COUNT,
} pn_job_status;

extern const char *const pn_job_status_names[PN_JOB_STATUS_COUNT];

/* PN_JOB_STATUS_COUNT for any other name. */
pn_job_status pn_job_status_named(const char *name);
bool pn_job_status_is_final(pn_job_status status);

/* What a job is estimated to need. */
typedef struct pn_demand {
    double memory;
    double seconds;
    double uninterruptible;
    double disk; /* for frames; it counts only at the submission, and is not stored */
    bool factorizes;
    double time_limit;  /* its own; 0 for none */
    bool needs_check;   /* there was time for only a brief one at its submission */
    bool reads_uploads; /* and so may not run in the daemon's process */
} pn_demand;

/* The part of a job that changes as it runs. Times are 0 until they are known. */
typedef struct pn_job_info {
    pn_job_status status;
    int64_t started;
    int64_t finished;
    double fraction;
    double peak_memory; /* 0 unless it had a process of its own */
    const char *error;  /* a problem document, or nullptr */
} pn_job_info;

/* The `downloads` of a job that has stored rows of its history, but no frame and so no result. */
#define PN_HISTORY_ALONE "[{},[\"history.csv\"]]"

/* A job's row, without its description and its result. */
typedef struct pn_record {
    int64_t seq;
    const char *id;
    const char *owner;
    const char *name;
    const char *sweep; /* nullptr unless it is a member of one */
    int64_t created;
    const char *estimate; /* JSON */
    pn_demand demand;
    pn_job_info info;
    const char *downloads; /* [result.fields, result.files], if its folder holds a solution */
} pn_record;

/* The SQL for `search`, on a table with a name and an id. */
#define PN_SQL_FINDS(text) "(instr(lower(name), lower(" text ")) OR instr(id, " text ") = 1)"

/* Members that are nullptr select everything. */
typedef struct pn_job_filter {
    const char *owner;
    const char *sweep;
    const char *status;
    const char *search;  /* in a name, or at the start of an id; also those of a job's sweep */
    bool folds;          /* only the newest selected member of each sweep is listed */
    const char *running; /* with `status`: a JSON object whose keys are the running jobs */
    int64_t before;      /* seq */
    int64_t limit;
} pn_job_filter;

/* The record's text lasts until the visitor returns. */
typedef void pn_record_visitor(void *data, const pn_record *record);

void pn_jobs_find(pn_db *db, const char *id, pn_record_visitor *visit, void *data);

/* Newest first. */
void pn_jobs_list(pn_db *db, const pn_job_filter *filter, pn_record_visitor *visit, void *data);

/* Oldest first. */
void pn_jobs_unfinished(pn_db *db, pn_record_visitor *visit, void *data);

/* Both are JSON for free(), or nullptr. */
char *pn_jobs_description(pn_db *db, const char *id);
char *pn_jobs_result(pn_db *db, const char *id);

/* The size of the description and the result together. */
size_t pn_jobs_text_bytes(pn_db *db, const char *id);

/* `varied` holds a sweep member's own values. */
void pn_jobs_insert(pn_db *db, const pn_record *record, const char *description,
                    const char *varied);

/* `folder_bytes` is 0 if no solution was stored. */
void pn_jobs_finish(pn_db *db, const char *id, const pn_job_info *info, const char *result,
                    int64_t folder_bytes);

/* Deletes a job, or every job of a sweep. Their folders are listed in the trash table. */
void pn_jobs_delete(pn_db *db, const char *id);

/* Whether the job or sweep exists and belongs to `owner`; nullptr stands for anyone. */
bool pn_jobs_belongs(pn_db *db, const char *id, bool is_sweep, const char *owner);

/* The job or sweep that a user submitted under an Idempotency-Key, and the digest of its body. */
bool pn_keys_find(pn_db *db, const char *owner, const char *key, char id[PN_ID_SIZE],
                  int64_t *digest);
void pn_keys_insert(pn_db *db, const char *owner, const char *key, const char *id, int64_t digest);

#endif
