#include "clients/cli/remote/upload.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "api/file/facts.h"
#include "api/job/job.h"
#include "clients/cli/show/value.h"

typedef struct naming {
    pn_server *server;
    char *folder;
    cJSON *ids; /* by path */
    cJSON *info;
} naming;

static pn_exit send_bytes(pn_server *server, const char *path, const pn_file_place *place,
                          cJSON **document) {
    pn_bytes body = {(char *)place->bytes, place->size};
    pn_request request = {
        .method = "POST", .route = {"files"}, .body = &body, .upload = pn_input_name(path)};
    return pn_server_ask(server, &request, document);
}

pn_exit pn_upload(pn_server *server, const char *path, cJSON **document) {
    pn_file_place place;
    pn_exit status = pn_input_map(nullptr, path, &place);
    if (status == PN_EXIT_OK) {
        status = send_bytes(server, path, &place, document);
    }
    pn_file_unmap(&place);
    return status;
}

/* An admin also sees the copies of other users, which the admin's own jobs cannot name. */
static pn_exit find_own_copy(naming *work, const char *id, cJSON **document) {
    pn_request request = {.route = {"files", id}, .may_be_missing = true};
    pn_exit status = pn_server_ask(work->server, &request, document);
    if (status == PN_EXIT_OK && !work->info) {
        status = pn_server_ask(work->server, &(pn_request){.route = {"info"}}, &work->info);
    }
    if (status == PN_EXIT_OK &&
        strcmp(pn_string_at(*document, "owner"), pn_string_at(work->info, "user")) != 0) {
        cJSON_Delete(*document);
        *document = nullptr;
        return PN_EXIT_MISSING;
    }
    return status;
}

static pn_exit provide(naming *work, const char *path) {
    pn_file_place place;
    pn_exit status = pn_input_map(work->folder, path, &place);
    if (status) {
        return status;
    }
    char id[PN_SHA256_SIZE];
    pn_file_sha256(place.bytes, place.size, id);
    id[PN_FILE_ID_SIZE - 1] = '\0';
    cJSON *document = nullptr;
    status = find_own_copy(work, id, &document);
    if (status == PN_EXIT_MISSING) {
        status = send_bytes(work->server, path, &place, &document);
    }
    if (status == PN_EXIT_OK) {
        pn_need(cJSON_AddStringToObject(work->ids, path, pn_string_at(document, "id")));
    }
    cJSON_Delete(document);
    pn_file_unmap(&place);
    return status;
}

/* What looks like an id is one, unless a file has that name. */
static bool is_path(const naming *work, const char *name) {
    if (!*name || pn_names_example_file(name)) {
        return false;
    }
    pn_file_place place = {};
    size_t digits = strspn(name, "0123456789abcdef");
    return digits != PN_FILE_ID_SIZE - 1 || name[digits] ||
           (pn_find_by_path(work->folder, name, &place, nullptr) == PN_OK &&
            access(place.path, F_OK) == 0);
}

static pn_exit replace_path(naming *work, cJSON *value) {
    const char *path = value->valuestring;
    if (!is_path(work, path)) {
        return PN_EXIT_OK;
    }
    pn_exit status =
        cJSON_GetObjectItemCaseSensitive(work->ids, path) ? PN_EXIT_OK : provide(work, path);
    if (status == PN_EXIT_OK) {
        const cJSON *id = cJSON_GetObjectItemCaseSensitive(work->ids, path);
        pn_need(cJSON_SetValuestring(value, cJSON_GetStringValue(id)));
    }
    return status;
}

/* `key` is that of the nearest object above: a job's own, or a sweep's pointer. */
static pn_exit replace_paths(naming *work, cJSON *value, const char *key) {
    static const char parameters[] = "/parameters";
    if (strcasecmp(key, parameters + 1) == 0 ||
        strncasecmp(key, parameters, strlen(parameters)) == 0) {
        return PN_EXIT_OK;
    }
    if (cJSON_IsString(value) && strcasecmp(pn_input_name(key), "file") == 0) {
        return replace_path(work, value);
    }
    pn_exit status = PN_EXIT_OK;
    for (cJSON *part = value->child; part && status == PN_EXIT_OK; part = part->next) {
        status = replace_paths(work, part, part->string ? part->string : key);
    }
    return status;
}

pn_exit pn_upload_named(pn_server *server, const char *origin, pn_bytes *body) {
    pn_failure failure = {};
    cJSON *json = pn_body_parse(body->data, body->size, &failure);
    pn_failure_clear(&failure);
    naming work = {server, pn_input_folder(origin), pn_need(cJSON_CreateObject())};
    pn_exit status = json ? replace_paths(&work, json, "") : PN_EXIT_OK;
    if (status == PN_EXIT_OK && work.ids->child) {
        free(body->data);
        body->data = pn_need(pn_json_print(json, false));
        body->size = strlen(body->data);
    }
    cJSON_Delete(work.info);
    cJSON_Delete(work.ids);
    free(work.folder);
    cJSON_Delete(json);
    return status;
}
