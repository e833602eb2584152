#include "server/routes/documents.h"

#include <stdarg.h>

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
}

void pn_document_add_progress(cJSON *document, const pn_glimpse *now) {
    pn_state state = now->fate.state;
    cJSON_AddStringToObject(document, "status", pn_state_names[state]);
    cJSON *progress = cJSON_AddObjectToObject(document, "progress");
    if (state == PN_STATE_RUNNING) {
        add_running(progress, &now->progress);
        return;
    }
    cJSON_AddStringToObject(progress, "stage", state == PN_STATE_QUEUED ? "queued" : "done");
    cJSON_AddNumberToObject(progress, "fraction", now->fate.fraction);
    if (now->position > 0) {
        cJSON_AddNumberToObject(progress, "position", (double)now->position);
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
    char path[256];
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
    cJSON *downloads = record->downloads ? pn_json_parse(record->downloads) : NULL;
    if (!downloads) {
        return;
    }
    const cJSON *item = NULL;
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

cJSON *pn_document_summary(const pn_record *record, const pn_glimpse *live) {
    pn_glimpse stored = {.fate = record->fate};
    const pn_glimpse *now = live && !pn_state_is_final(record->fate.state) ? live : &stored;
    const pn_fate *fate = &now->fate;
    cJSON *document = cJSON_CreateObject();
    cJSON_AddStringToObject(document, "id", record->id);
    cJSON_AddStringToObject(document, "name", record->name);
    cJSON_AddStringToObject(document, "owner", record->owner);
    if (record->sweep) {
        cJSON_AddStringToObject(document, "sweep", record->sweep);
    }
    pn_document_add_progress(document, now);
    pn_document_add_time(document, "created", record->created);
    pn_document_add_time(document, "started", fate->started);
    pn_document_add_time(document, "finished", fate->finished);
    cJSON_AddRawToObject(document, "estimate", record->estimate);
    if (fate->peak_memory > 0) {
        cJSON *usage = cJSON_AddObjectToObject(document, "usage");
        cJSON_AddNumberToObject(usage, "peak_memory_bytes", fate->peak_memory);
    }
    if (fate->error) {
        cJSON_AddRawToObject(document, "error", fate->error);
    }
    add_links(document, record);
    return document;
}
