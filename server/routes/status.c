/* The server's health, limits and metrics. */
#include <inttypes.h>

#include "api/result/matrix_limits.h"
#include "server/queue/submission.h"
#include "server/routes/files.h"
#include "server/routes/page.h"
#include "solver/base/memory.h"

void pn_get_health(pn_request *request) {
    cJSON *health = cJSON_CreateObject();
    cJSON_AddStringToObject(health, "status", "ok");
    pn_reply_tree(request, MHD_HTTP_OK, health);
}

static void add_limits(cJSON *limits, const pn_settings *settings) {
    const struct {
        const char *name;
        double value; /* 0 for none */
    } rows[] = {{"memory_bytes", settings->max_memory},
                {"time_seconds", settings->max_time},
                {"body_bytes", settings->max_body},
                {"file_bytes", settings->max_file},
                {"file_quota_bytes", settings->file_quota},
                {"files", PN_LIMIT_FILES},
                {"file_name_length", PN_LIMIT_FILE_NAME},
                {"uploads", PN_LIMIT_UPLOADS},
                {"check_seconds", settings->check_time},
                {"check_memory_bytes", settings->check_memory},
                {"queue", settings->max_queue},
                {"connections", settings->max_connections},
                {"waiters", settings->max_waiters},
                {"wait_seconds", PN_LIMIT_WAIT_SECONDS},
                {"client_timeout_seconds", settings->client_timeout},
                {"downloads", PN_LIMIT_DOWNLOADS},
                {"analyses", PN_LIMIT_ANALYSES},
                {"page", PN_LIMIT_PAGE},
                {"idempotency_key_length", PN_LIMIT_KEY_LENGTH},
                {"keep_seconds", settings->keep_for},
                {"keep_bytes", settings->keep_size},
                {"sweep_bytes", PN_LIMIT_SWEEP_BYTES},
                {"sweep_row_bytes", PN_LIMIT_ROW_BYTES},
                {"matrix_unknowns", PN_LIMIT_MATRIX_UNKNOWNS},
                {"matrix_entries", PN_LIMIT_MATRIX_ENTRIES},
#define X(name, key, value) {key, value},
                PN_JOB_LIMITS(X)
#undef X
    };
    for (size_t i = 0; i < PN_COUNT(rows); i++) {
        if (rows[i].value > 0) {
            cJSON_AddNumberToObject(limits, rows[i].name, rows[i].value);
        }
    }
}

void pn_get_info(pn_request *request) {
    const pn_settings *settings = request->service->settings;
    cJSON *info = cJSON_CreateObject();
    cJSON_AddStringToObject(info, "version", pn_version());
    cJSON_AddNumberToObject(info, "workers", settings->workers);
    cJSON_AddNumberToObject(info, "threads", settings->threads);
    cJSON_AddStringToObject(info, "runner", settings->runner);
    cJSON_AddBoolToObject(info, "authentication", settings->tokens != nullptr);
    cJSON_AddStringToObject(info, "user", request->user.name);
    add_limits(cJSON_AddObjectToObject(info, "limits"), settings);
    pn_reply_tree(request, MHD_HTTP_OK, info);
}

static void describe(FILE *out, const char *name, const char *type, const char *help) {
    fprintf(out, "# HELP perinav_%s %s\n# TYPE perinav_%s %s\n", name, help, name, type);
}

static void print_values(FILE *out, const pn_service *service, pn_file_usage files) {
    const pn_scheduler *scheduler = &service->scheduler;
    double jobs[PN_JOB_STATUS_COUNT] = {};
    const pn_task *task = nullptr;
    TAILQ_FOREACH(task, &scheduler->registry.all, link) {
        jobs[task->info.status]++;
    }
    const struct {
        const char *name;
        const char *type;
        double value;
        const char *help;
    } rows[] = {
        {"jobs_queued", "gauge", jobs[PN_JOB_QUEUED], "Jobs that wait to start."},
        {"jobs_running", "gauge", jobs[PN_JOB_RUNNING], "Jobs that are running."},
        {"workers", "gauge", service->settings->workers, "Jobs that may run here at once."},
        {"workers_busy", "gauge", scheduler->busy_workers, "Jobs that run here."},
        {"slurm_jobs", "gauge", scheduler->on_cluster, "Jobs that are handed to Slurm."},
        {"checks", "gauge", service->checker.unfinished, "Requests that are being checked."},
        {"memory_limit_bytes", "gauge", service->settings->max_memory, "The memory for jobs."},
        {"memory_reserved_bytes", "gauge", scheduler->reserved, "The part of it that is in use."},
        {"files", "gauge", (double)files.count,
         "Uploaded files: the user's own, or for an admin all."},
        {"file_bytes", "gauge", (double)files.bytes, "Their total size."},
        {"http_connections", "gauge", service->http.connection_count, "Open connections."},
        {"start_time_seconds", "gauge", 1e-6 * (double)service->started,
         "When the daemon started."},
        {"job_seconds_total", "counter", scheduler->run_seconds, "The run time of ended jobs."},
        {"http_request_seconds_total", "counter", service->http.answer_seconds,
         "The time taken by answered requests, waits included."},
    };
    for (size_t i = 0; i < PN_COUNT(rows); i++) {
        describe(out, rows[i].name, rows[i].type, rows[i].help);
        fprintf(out, "perinav_%s %.15g\n", rows[i].name, rows[i].value);
    }
}

static void print_counts(FILE *out, const pn_service *service) {
    describe(out, "jobs_total", "counter", "Jobs that have ended, by status.");
    for (int status = PN_JOB_SUCCEEDED; status < PN_JOB_STATUS_COUNT; status++) {
        fprintf(out, "perinav_jobs_total{status=\"%s\"} %" PRIu64 "\n", pn_job_status_names[status],
                service->scheduler.ended[status]);
    }
    describe(out, "http_requests_total", "counter", "Answered requests, by status code.");
    for (int code = 0; code < PN_HTTP_STATUS_END; code++) {
        if (service->http.answers[code] > 0) {
            fprintf(out, "perinav_http_requests_total{code=\"%d\"} %" PRIu64 "\n", code,
                    service->http.answers[code]);
        }
    }
}

/* From the totals of everyone's files, a user could learn which one another has uploaded. */
void pn_get_metrics(pn_request *request) {
    pn_db *db = request->service->store.reader;
    pn_file_usage files = pn_files_usage(db, pn_request_scope(request));
    if (!pn_db_check(db, &request->failure)) {
        pn_reply_failure(request, &request->failure);
        return;
    }
    char *text = nullptr;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (out) {
        print_values(out, request->service, files);
        print_counts(out, request->service);
        fclose(out);
    }
    pn_reply_text(request, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", text);
}
