#include "clients/cli/files/save.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/wire/json.h"
#include "clients/cli/base/text.h"
#include "clients/cli/show/value.h"
#include "solver/base/memory.h"

static const char *const formats[] = {"npy", "csv", "json", "bin", "png"};
static const char document_name[] = "document.json";
static const char history_name[] = "history.csv";
static const char *const tables[] = {history_name, "convergence.csv", "unknowns.csv"};
static const char fields_route[] = "fields/";
static const char frames_route[] = "frames/";
static const char series_name[] = "solution.pvd";

typedef struct saving {
    const pn_options *options;
    const char *folder;
    const cJSON *document;
    pn_file_source *source;
    void *data;
    const char *series; /* the text of solution.pvd, while that is being saved */
    pn_exit status;     /* the first failure */
} saving;

static bool is_standard_output(const char *folder) {
    return strcmp(folder, "-") == 0;
}

static bool is_format(const char *format) {
    for (size_t i = 0; i < PN_COUNT(formats); i++) {
        if (strcmp(format, formats[i]) == 0) {
            return true;
        }
    }
    return false;
}

/* Users may name a field's file as its route does. */
static const char *file_name(const char *name) {
    size_t length = strlen(fields_route);
    return strncmp(name, fields_route, length) == 0 ? name + length : name;
}

static bool is_frame(const char *name) {
    return strncmp(name, frames_route, strlen(frames_route)) == 0;
}

/* Accepts only a plain file name, perhaps in frames/, which can escape neither the folder nor the
 * job's routes. */
static pn_exit check_name(const char *name) {
    const char *last = is_frame(name) ? name + strlen(frames_route) : name;
    size_t plain = strspn(last, "abcdefghijklmnopqrstuvwxyz0123456789_.-");
    if (last[plain] || last[0] == '.' || !strchr(last, '.')) {
        return pn_fail_with(
            PN_EXIT_USAGE, "\"%s\" names no file; try displacement.npy, stress.csv or solution.vti",
            name);
    }
    return PN_EXIT_OK;
}

static pn_exit make_folder(const char *folder) {
    char *path = pn_format("%s/", folder);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0777); /* any failure that matters shows below */
        *slash = '/';
    }
    int cause = *folder ? (access(path, W_OK) == 0 ? 0 : errno) : ENOENT;
    free(path);
    if (cause) {
        return pn_fail_with(PN_EXIT_LOCAL, "cannot write to the folder \"%s\": %s", folder,
                            strerror(cause));
    }
    return PN_EXIT_OK;
}

pn_exit pn_save_prepare(const pn_options *options, const char *folder, const pn_words *names) {
    unsigned choices = options->given & (PN_WITH(FILE) | PN_WITH(FORMAT) | PN_FIELD_QUERY);
    if (!folder) {
        return choices
                   ? pn_fail_with(PN_EXIT_USAGE, "--%s needs --output", pn_options_first(choices))
                   : PN_EXIT_OK;
    }
    const char *format = pn_option_value(options, PN_OPTION_FORMAT);
    if (format && !is_format(format)) {
        return pn_fail_with(PN_EXIT_USAGE, "--format is npy, csv, json, bin or png, not \"%s\"",
                            format);
    }
    if (format && names->count > 0) {
        return pn_fail_with(PN_EXIT_USAGE, "a file's name sets its format, so leave out --format");
    }
    for (size_t i = 0; i < names->count; i++) {
        if (check_name(file_name(names->items[i]))) {
            return PN_EXIT_USAGE;
        }
    }
    if (!is_standard_output(folder)) {
        return make_folder(folder);
    }
    if (names->count != 1 || names == &options->values[PN_OPTION_FILE]) {
        return pn_fail_with(PN_EXIT_USAGE,
                            "--output - is for `perinav fetch ID FILE`, with one file");
    }
    if (isatty(STDOUT_FILENO)) {
        return pn_fail_with(PN_EXIT_USAGE, "--output - does not write to a terminal; use a pipe");
    }
    return PN_EXIT_OK;
}

/* A name is a field's if it has a field's format and is not that of one of the other tables. */
static bool is_field(const char *name) {
    for (size_t i = 0; i < PN_COUNT(tables); i++) {
        if (strcmp(name, tables[i]) == 0) {
            return false;
        }
    }
    return is_format(strrchr(name, '.') + 1);
}

static pn_exit copy(const saving *save, const char *name, FILE *stream) {
    if (strcmp(name, document_name) == 0) {
        char *text = pn_need(pn_json_print(save->document, true));
        fprintf(stream, "%s\n", text);
        free(text);
        return PN_EXIT_OK;
    }
    if (save->series && strcmp(name, series_name) == 0) {
        fputs(save->series, stream);
        return PN_EXIT_OK;
    }
    char *route = pn_format("%s%s", is_field(name) ? fields_route : "", name);
    pn_exit status = save->source(save->data, route, stream);
    free(route);
    return status;
}

pn_exit pn_save_whole(const char *path, pn_file_writer *write_content, void *data) {
    char *partial = pn_format("%s.%d.part", path, (int)getpid());
    FILE *stream = fopen(partial, "wbx");
    pn_exit status = stream ? write_content(data, stream) : PN_EXIT_OK;
    bool written = stream && !ferror(stream);
    written = stream && fclose(stream) == 0 && written;
    if (!status && (!written || rename(partial, path) != 0)) {
        status = pn_fail_with(PN_EXIT_LOCAL, "cannot write %s: %s", path, strerror(errno));
    }
    if (status && stream) {
        unlink(partial);
    }
    free(partial);
    return status;
}

typedef struct named_file {
    const saving *save;
    const char *name;
} named_file;

static pn_exit copy_named(void *data, FILE *stream) {
    const named_file *file = data;
    return copy(file->save, file->name, stream);
}

static pn_exit write_file(const saving *save, const char *name) {
    char *path = pn_format("%s/%s", save->folder, name);
    pn_exit status = pn_save_whole(path, copy_named, &(named_file){save, name});
    bool is_one_of_many = save->series && is_frame(name);
    if (!status && !is_one_of_many && !(save->options->given & PN_WITH(QUIET))) {
        pn_show_line(stderr, "wrote ", path);
    }
    free(path);
    return status;
}

static pn_exit write_frame(const saving *save, const char *name) {
    char *folder = pn_format("%s/%s", save->folder, frames_route);
    pn_exit status = make_folder(folder);
    free(folder);
    return status ? status : write_file(save, name);
}

/* The list is fetched first, since a running job adds to it, and is written last, so that it names
 * only frames that are there. */
static pn_exit write_series(saving *save) {
    char *text = nullptr;
    size_t size = 0;
    FILE *stream = pn_need(open_memstream(&text, &size));
    pn_exit status = save->source(save->data, series_name, stream);
    save->series = pn_need(fclose(stream) == 0 ? text : nullptr);
    int index = 0;
    for (const char *at = text; !status && (at = strstr(at, frames_route)); at++) {
        char *name = pn_format("%s%d.vti", frames_route, index++);
        status = write_frame(save, name);
        free(name);
    }
    if (status == PN_EXIT_OK) {
        status = write_file(save, series_name);
    }
    save->series = nullptr;
    free(text);
    return status;
}

static pn_exit write_named(saving *save, const char *name) {
    if (is_standard_output(save->folder)) {
        return copy(save, name, stdout);
    }
    if (strcmp(name, series_name) == 0) {
        return write_series(save);
    }
    return is_frame(name) ? write_frame(save, name) : write_file(save, name);
}

static void save_file(saving *save, const char *name) {
    pn_exit status = check_name(name);
    if (status == PN_EXIT_OK) {
        status = write_named(save, name);
    }
    if (save->status == PN_EXIT_OK) {
        save->status = status;
    }
}

/* Only there does the surface show what solution.vti does not: the shape between the nodes. */
static bool is_meshfree_solid(const cJSON *document) {
    return strcmp(pn_string_at(document, "result/scheme"), "meshfree") == 0 &&
           cJSON_GetArraySize(pn_value_at(document, "result/grid/cells")) == 3;
}

/* The linear system is left out: it has to be assembled, and can dwarf the rest. */
static void save_usual_files(saving *save) {
    const char *format = pn_option_value(save->options, PN_OPTION_FORMAT);
    const cJSON *fields = pn_value_at(save->document, "result/fields");
    const cJSON *files = pn_value_at(save->document, "result/files");
    const cJSON *item = nullptr;
    save_file(save, document_name);
    cJSON_ArrayForEach(item, fields) {
        char *name = pn_format("%s.%s", item->string, format ? format : formats[0]);
        save_file(save, name);
        free(name);
    }
    if (save->options->given & PN_FIELD_QUERY) {
        return;
    }
    cJSON_ArrayForEach(item, files) {
        const char *name = pn_string_at(item, "");
        if (strstr(name, "solution.") || strstr(name, "convergence.") ||
            strcmp(name, history_name) == 0 ||
            (strcmp(name, "surface.vtp") == 0 && is_meshfree_solid(save->document))) {
            save_file(save, name);
        }
    }
}

pn_exit pn_save_files(const pn_options *options, const char *folder, const pn_words *names,
                      const cJSON *document, pn_file_source *source, void *data) {
    saving save = {options, folder, document, source, data};
    fflush(stdout);
    if (names->count == 0) {
        save_usual_files(&save);
    }
    for (size_t i = 0; i < names->count; i++) {
        save_file(&save, file_name(names->items[i]));
    }
    return save.status;
}
