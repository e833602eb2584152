#include "server/routes/documents.h"

#include <stdarg.h>
#include <string.h>

#include "server/base/log.h"

static void add_running(cJSON *progress, const pn_progress *now) {
    cJSON_AddStringToObject(progress, "stage", now->stage ? now->stage : "assemble");
    cJSON_AddNumberToObject(progress, "fraction", now->fraction);
    cJSON_AddNumberToObject(progress, "level", now->level);
    cJSON_AddNumberToObject(progress, "iteration", (double)now->iteration);
    if (now->iteration > 0) {
        cJSON_AddNumberToObject(progress, "residual", now->residual);
    } else {
        cJSON_AddNullToObject(progress, "residual");
    }
    if (now->time > 0 || (now->stage && strcmp(now->stage, "step") == 0)) {
        cJSON_AddNumberToObject(progress, "time", now->time);
    }
    if (now->factor > 0) {
        cJSON_AddNumberToObject(progress, "factor", now->factor);
    }
    if (now->remaining_seconds > 0) {
        cJSON_AddNumberToObject(progress, "remaining_seconds", now->remaining_seconds);
    }
}

void pn_document_add_progress(cJSON *document, const pn_task_view *now) {
    pn_job_status status = now->info.status;
    cJSON_AddStringToObject(document, "status", pn_job_status_names[status]);
    cJSON *progress = cJSON_AddObjectToObject(document, "progress");
    if (now->frames > 0 && !pn_job_status_is_final(status)) {
        cJSON_AddNumberToObject(progress, "frames", (double)now->frames);
    }
    if (status == PN_JOB_RUNNING) {
        add_running(progress, &now->progress);
        return;
    }
    cJSON_AddStringToObject(progress, "stage", status == PN_JOB_QUEUED ? "queued" : "done");
    cJSON_AddNumberToObject(progress, "fraction", now->info.fraction);
    if (now->position > 0) {
        cJSON_AddNumberToObject(progress, "position", (double)now->position);
    }
    if (now->reason) {
        cJSON_AddStringToObject(progress, "reason", now->reason);
    }
}

void pn_document_add_time(cJSON *document, const char *name, int64_t time) {
    char text[PN_TIME_SIZE];
    if (time) {
        cJSON_AddStringToObject(document, name, pn_time_format(time, text));
    } else {
        cJSON_AddNullToObject(document, name);
    }
}

void pn_document_add_link(cJSON *links, const char *name, const char *format, ...) {
    char path[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    cJSON_AddStringToObject(links, name, path);
}

static void add_links(cJSON *document, const pn_record *record) {
    cJSON *links = cJSON_AddObjectToObject(document, "links");
    pn_document_add_link(links, "self", "/v1/jobs/%s", record->id);
    pn_document_add_link(links, "events", "/v1/jobs/%s/events", record->id);
    cJSON *downloads = record->downloads ? pn_json_parse(record->downloads) : nullptr;
    if (!downloads) {
        return;
    }
    const cJSON *item = nullptr;
    cJSON *fields = cJSON_AddObjectToObject(links, "fields");
    cJSON_ArrayForEach(item, cJSON_GetArrayItem(downloads, 0)) {
        pn_document_add_link(fields, item->string, "/v1/jobs/%s/fields/%s", record->id,
                             item->string);
    }
    cJSON *files = cJSON_AddObjectToObject(links, "files");
    cJSON_ArrayForEach(item, cJSON_GetArrayItem(downloads, 1)) {
        pn_document_add_link(files, item->valuestring, "/v1/jobs/%s/%s", record->id,
                             item->valuestring);
    }
    cJSON_Delete(downloads);
}

cJSON *pn_document_summary(const pn_record *record, const pn_task_view *live) {
    pn_task_view stored = {.info = record->info};
    const pn_task_view *now = live && !pn_job_status_is_final(record->info.status) ? live : &stored;
    const pn_job_info *info = &now->info;
    cJSON *document = cJSON_CreateObject();
    cJSON_AddStringToObject(document, "id", record->id);
    cJSON_AddStringToObject(document, "name", record->name);
    cJSON_AddStringToObject(document, "owner", record->owner);
    if (record->sweep) {
        cJSON_AddStringToObject(document, "sweep", record->sweep);
    }
    pn_document_add_progress(document, now);
    pn_document_add_time(document, "created", record->created);
    pn_document_add_time(document, "started", info->started);
    pn_document_add_time(document, "finished", info->finished);
    cJSON_AddRawToObject(document, "estimate", record->estimate);
    if (info->peak_memory > 0) {
        cJSON *usage = cJSON_AddObjectToObject(document, "usage");
        cJSON_AddNumberToObject(usage, "peak_memory_bytes", info->peak_memory);
    }
    if (info->error) {
        cJSON_AddRawToObject(document, "error", info->error);
    }
    add_links(document, record);
    return document;
}
