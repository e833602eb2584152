/* The statements on jobs. Errors are left in the connection, for pn_db_check or pn_db_commit. */
#ifndef PN_SERVER_STORE_JOBS_H
#define PN_SERVER_STORE_JOBS_H

#include "server/base/text.h"
#include "server/store/database.h"

typedef enum pn_state {
    PN_STATE_QUEUED,
    PN_STATE_RUNNING,
    PN_STATE_SUCCEEDED,
    PN_STATE_FAILED,
    PN_STATE_CANCELLED,
    PN_STATE_COUNT,
} pn_state;

extern const char *const pn_state_names[PN_STATE_COUNT];

/* PN_STATE_COUNT for any other name. */
pn_state pn_state_named(const char *name);
bool pn_state_is_final(pn_state state);

/* What a job is estimated to need. */
typedef struct pn_demand {
    double memory;
    double seconds;
    double uninterruptible;
    bool factorizes;
    double time_limit; /* its own; 0 for none */
} pn_demand;

/* What has become of a job. Times are 0 until they are known. */
typedef struct pn_fate {
    pn_state state;
    int64_t started;
    int64_t finished;
    double fraction;
    double peak_memory; /* 0 unless it had a process of its own */
    const char *error;  /* a problem document, or NULL */
} pn_fate;

/* A row, but for the long texts. */
typedef struct pn_record {
    int64_t seq;
    const char *id;
    const char *owner;
    const char *name;
    const char *sweep; /* NULL unless it is a member of one */
    int64_t created;
    const char *estimate; /* JSON */
    pn_demand demand;
    pn_fate fate;
    const char *downloads; /* [result.fields, result.files], if its folder holds a solution */
} pn_record;

/* Members that are NULL select everything. */
typedef struct pn_job_filter {
    const char *owner;
    const char *sweep;
    const char *status;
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

/* Both are JSON for free(), or NULL. */
char *pn_jobs_description(pn_db *db, const char *id);
char *pn_jobs_result(pn_db *db, const char *id);

/* The size of those two. */
size_t pn_jobs_text_bytes(pn_db *db, const char *id);

/* `varied` holds a sweep member's own values. */
void pn_jobs_insert(pn_db *db, const pn_record *record, const char *description,
                    const char *varied);

/* `folder_bytes` is 0 if no solution was stored. */
void pn_jobs_finish(pn_db *db, const char *id, const pn_fate *fate, const char *result,
                    int64_t folder_bytes);

/* The subject is the id of a job or of a sweep. The folders of its jobs go on the trash list. */
void pn_jobs_delete(pn_db *db, const char *subject);

/* Whether the job or sweep exists and belongs to `owner`; NULL stands for anyone. */
bool pn_jobs_belongs(pn_db *db, const char *id, bool is_sweep, const char *owner);

/* The job or sweep that a user submitted under an Idempotency-Key, and the digest of its body. */
bool pn_keys_find(pn_db *db, const char *owner, const char *key, char subject[PN_ID_SIZE],
                  int64_t *digest);
void pn_keys_insert(pn_db *db, const char *owner, const char *key, const char *subject,
                    int64_t digest);

#endif
