/* table.csv (RFC 4180). Members may differ in what they report, so the columns are the union of the
 * rows' shapes, and each row is written by walking that union beside it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "api/sweep/sweep.h"
#include "solver/base/decimal.h"
#include "solver/base/memory.h"
#include "solver/problem/check/faults.h"

static const char *const findings[] = {
    "unknowns",   "iterations", "seconds", "errors",           "strain_energy", "peak",
    "probes",     "boundary",   "cracks",  "max_displacement", "accuracy",      "volume",
    "body_force", "frames",     "energy",  "dynamics",         "growth",        "fracture"};

/* Quotes keep separators in. An apostrophe keeps a spreadsheet from taking the text for a formula,
 * a number or a date. */
static void write_text(FILE *out, const char *text) {
    const char *first = text + strspn(text, " \n");
    bool is_formula = *first && strchr("=+-@\t\r", *first);
    bool is_figure = strpbrk(text, "0123456789") && !text[strspn(text, "0123456789 +-/.,:%eE")];
    fputs(is_formula || is_figure ? "\"'" : "\"", out);
    for (; *text; text++) {
        if (*text == '"') {
            fputc('"', out);
        }
        fputc(*text, out);
    }
    fputc('"', out);
}

static void write_number(FILE *out, double value) {
    char text[PN_NUMBER_SIZE];
    fwrite(text, 1, pn_number_format(value, text), out);
}

static bool write_varied_value(FILE *out, const cJSON *value) {
    double number = value->valuedouble;
    bool is_name = strcasecmp(value->string, "/name") == 0;
    if (cJSON_IsNumber(value) ||
        (cJSON_IsString(value) && !is_name && pn_decimal_parse(value->valuestring, &number))) {
        write_number(out, number);
        return true;
    }
    char *text = cJSON_IsString(value) ? strdup(value->valuestring) : pn_json_print(value, false);
    bool written = text != nullptr;
    write_text(out, text ? text : "");
    free(text);
    return written;
}

/* The child of `node` that matches `wanted`, a child of another node. In a list that is the one
 * after `previous`. */
static cJSON *counterpart(const cJSON *node, const cJSON *wanted, const cJSON *previous,
                          bool is_first) {
    if (!cJSON_IsArray(node)) {
        return cJSON_GetObjectItemCaseSensitive(node, wanted->string);
    }
    if (is_first) {
        return node->child;
    }
    return previous ? previous->next : nullptr;
}

/* Adds to the shape whatever parts of the value it lacks. */
static bool widen(cJSON *shape, const cJSON *value) {
    cJSON *part = nullptr;
    for (const cJSON *child = value->child; child; child = child->next) {
        part = counterpart(shape, child, part, child == value->child);
        if (!part) {
            part = cJSON_Duplicate(child, true);
            if (!cJSON_AddItemToArray(shape, part)) { /* a copy keeps its key */
                return false;
            }
        } else if (cJSON_IsNull(part) && !cJSON_IsNull(child)) {
            part->type = child->type;
            if (!widen(part, child)) {
                return false;
            }
        } else if (part->type == child->type && !widen(part, child)) {
            return false;
        }
    }
    return true;
}

/* Columns are named by their paths in the result, such as probes.0.stress.1.1. */
static void write_heads(FILE *out, const cJSON *shape, const char *path) {
    if (!cJSON_IsArray(shape) && !cJSON_IsObject(shape)) {
        fprintf(out, ",%s", path);
    }
    size_t index = 0;
    for (const cJSON *part = shape->child; part; part = part->next, index++) {
        write_heads(out, part,
                    cJSON_IsArray(shape) ? pn_path_of("%s.%zu", path, index).text
                                         : pn_path_of("%s.%s", path, part->string).text);
    }
}

static void write_cells(FILE *out, const cJSON *shape, const cJSON *value) {
    if (!cJSON_IsArray(shape) && !cJSON_IsObject(shape)) {
        fputc(',', out);
        if (cJSON_IsNumber(value)) {
            write_number(out, value->valuedouble);
        } else if (cJSON_IsString(value)) {
            write_text(out, value->valuestring);
        } else if (cJSON_IsBool(value)) {
            fputs(cJSON_IsTrue(value) ? "true" : "false", out);
        }
    }
    const cJSON *child = nullptr;
    for (const cJSON *part = shape->child; part; part = part->next) {
        child = counterpart(value, part, child, part == shape->child);
        write_cells(out, part, child);
    }
}

static const char *text_of(const cJSON *object, const char *key) {
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItem(object, key));
    return text ? text : "";
}

static void write_header(FILE *out, const cJSON *shape) {
    fputs("id", out);
    const cJSON *value = nullptr;
    cJSON_ArrayForEach(value, cJSON_GetObjectItem(shape, "values")) {
        fputc(',', out);
        write_text(out, value->string);
    }
    fputs(",status,error,warnings", out);
    for (size_t i = 0; i < PN_COUNT(findings); i++) {
        const cJSON *part = cJSON_GetObjectItem(shape, findings[i]);
        if (part && !cJSON_IsNull(part)) {
            write_heads(out, part, findings[i]);
        }
    }
    fputs("\r\n", out);
}

static bool write_row(FILE *out, const cJSON *shape, const cJSON *row) {
    fputs(text_of(row, "id"), out);
    bool written = true;
    const cJSON *value = nullptr;
    cJSON_ArrayForEach(value, cJSON_GetObjectItem(row, "values")) {
        fputc(',', out);
        written &= write_varied_value(out, value);
    }
    fprintf(out, ",%s,", text_of(row, "status"));
    write_text(out, text_of(cJSON_GetObjectItem(row, "error"), "detail"));
    fputc(',', out);
    const cJSON *warnings = cJSON_GetObjectItem(row, "warnings");
    if (warnings) {
        fprintf(out, "%d", cJSON_GetArraySize(warnings));
    }
    for (size_t i = 0; i < PN_COUNT(findings); i++) {
        const cJSON *part = cJSON_GetObjectItem(shape, findings[i]);
        if (part && !cJSON_IsNull(part)) {
            write_cells(out, part, cJSON_GetObjectItem(row, findings[i]));
        }
    }
    fputs("\r\n", out);
    return written;
}

static bool write_table(FILE *out, const cJSON *rows) {
    /* These columns are there even while no member has a result. */
    cJSON *shape = pn_json_parse("{\"unknowns\":0,\"iterations\":0,\"seconds\":0,"
                                 "\"strain_energy\":0,\"peak\":{\"von_mises\":0}}");
    bool written = shape != nullptr;
    for (const cJSON *row = rows->child; row && written; row = row->next) {
        written = widen(shape, row);
    }
    write_header(out, shape);
    for (const cJSON *row = rows->child; row && written; row = row->next) {
        written = write_row(out, shape, row);
    }
    cJSON_Delete(shape);
    return written && !ferror(out);
}

char *pn_sweep_table(const char *rows) {
    cJSON *list = pn_json_parse(rows);
    char *text = nullptr;
    size_t size = 0;
    FILE *out = list ? open_memstream(&text, &size) : nullptr;
    bool written = out && write_table(out, list);
    written = out && fclose(out) == 0 && written;
    cJSON_Delete(list);
    if (!written) {
        free(text);
        return nullptr;
    }
    return text;
}
