#include "server/store/file_paths.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "api/wire/json.h"
#include "server/base/files.h"

/* Any other byte of an owner's name is written as '_' and two digits. That goes for capitals too,
 * since some file systems ignore case. */
static const char plain[] = "abcdefghijklmnopqrstuvwxyz0123456789-";

char *pn_files_folder(const char *data_folder, const char *owner, char path[PATH_MAX]) {
    char name[sizeof PN_FILES_FOLDER "/" + 3 * PN_USER_SIZE] = PN_FILES_FOLDER "/";
    char *end = name + strlen(name);
    for (size_t i = 0; i < PN_USER_SIZE && owner[i]; i++) {
        end += sprintf(end, strchr(plain, owner[i]) ? "%c" : "_%02x", (unsigned char)owner[i]);
    }
    return pn_path_join(path, data_folder, name);
}

char *pn_file_path(const char *files_folder, const char *id, char path[PATH_MAX]) {
    size_t digits = strspn(id, "0123456789abcdef");
    if (digits != PN_FILE_ID_SIZE - 1 || id[digits]) {
        path[0] = '\0';
        return path;
    }
    return pn_path_join(path, files_folder, id);
}

char *pn_file_name_path(const char *file_path, char path[PATH_MAX]) {
    if (!file_path[0] || snprintf(path, PATH_MAX, "%s.name", file_path) >= PATH_MAX) {
        path[0] = '\0';
    }
    return path;
}

static void read_title(pn_file_place *place) {
    char path[PATH_MAX];
    char *name = pn_file_read(pn_file_name_path(place->path, path));
    snprintf(place->title, sizeof place->title, "%s", name ? name : "");
    free(name);
}

static bool find_upload(pn_job_files *files, const char *id, char path[PATH_MAX]) {
    if (access(pn_file_path(files->folder, id, path), R_OK) != 0) {
        return false;
    }
    for (size_t i = 0; i < files->count; i++) {
        if (strcmp(files->ids[i], id) == 0) {
            return true;
        }
    }
    void *larger = realloc(files->ids, (files->count + 1) * sizeof *files->ids);
    files->lacks_memory |= !larger;
    if (larger) {
        files->ids = larger;
        memcpy(files->ids[files->count++], id, PN_FILE_ID_SIZE);
    }
    return true;
}

pn_status pn_job_files_find(void *data, const char *name, pn_file_place *place, pn_error *error) {
    if (pn_names_example_file(name)) {
        return pn_find_example_file(nullptr, name, place, error);
    }
    if (find_upload(data, name, place->path)) {
        read_title(place);
        return PN_OK;
    }
    if (place->path[0]) {
        return pn_fail(error, PN_INVALID, "",
                       "you have no file with this id: it was never uploaded, has been deleted, or "
                       "has expired. Upload it with POST /v1/files");
    }
    return pn_fail(error, PN_INVALID, "",
                   "this is no file's id, and the server opens no paths. Upload the file with POST "
                   "/v1/files and give the id from the answer, or use `perinav submit`");
}

char *pn_job_files_json(const pn_job_files *files) {
    cJSON *list = cJSON_CreateArray();
    bool whole = list && !files->lacks_memory;
    for (size_t i = 0; whole && i < files->count; i++) {
        whole = cJSON_AddItemToArray(list, cJSON_CreateString(files->ids[i]));
    }
    char *text = whole ? pn_json_print(list, false) : nullptr;
    cJSON_Delete(list);
    return text;
}

void pn_job_files_clear(pn_job_files *files) {
    free(files->ids);
    *files = (pn_job_files){.folder = files->folder};
}
