#include "clients/cli/show/value.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "api/wire/json.h"
#include "clients/cli/base/exit.h"
#include "solver/base/memory.h"

enum {
    BRIEF_CHARACTERS = 48
};

const cJSON *pn_value_at(const cJSON *document, const char *path) {
    while (document && *path) {
        size_t length = strcspn(path, "/");
        char *step = pn_format("%.*s", (int)length, path);
        document = cJSON_IsArray(document)
                       ? cJSON_GetArrayItem(document, (int)strtol(step, nullptr, 10))
                       : cJSON_GetObjectItemCaseSensitive(document, step);
        free(step);
        path += length + (path[length] == '/');
    }
    return cJSON_IsNull(document) ? nullptr : document;
}

const char *pn_string_at(const cJSON *document, const char *path) {
    const char *text = cJSON_GetStringValue(pn_value_at(document, path));
    return text ? text : "";
}

double pn_number_at(const cJSON *document, const char *path) {
    const cJSON *value = pn_value_at(document, path);
    return value && cJSON_IsNumber(value) ? value->valuedouble : 0;
}

static char *join(const cJSON *list, const char *open, const char *between, const char *close) {
    char *text = nullptr;
    size_t size = 0;
    FILE *stream = pn_need(open_memstream(&text, &size));
    fputs(open, stream);
    for (const cJSON *item = list->child; item; item = item->next) {
        char *part = pn_format_plain(item);
        fprintf(stream, "%s%s", part, item->next ? between : "");
        free(part);
    }
    fputs(close, stream);
    return pn_need(fclose(stream) == 0 ? text : nullptr);
}

char *pn_format_plain(const cJSON *value) {
    if (!value || cJSON_IsNull(value)) {
        return pn_format("-");
    }
    if (cJSON_IsNumber(value)) {
        double number = value->valuedouble;
        bool is_count = number == floor(number) && fabs(number) < 1e10;
        return pn_format(is_count ? "%.0f" : "%.6g", number);
    }
    if (cJSON_IsString(value)) {
        return pn_format("%s", value->valuestring);
    }
    return cJSON_IsArray(value) ? join(value, "(", ", ", ")")
                                : pn_need(pn_json_print(value, false));
}

char *pn_format_rough(const cJSON *value) {
    return cJSON_IsNumber(value) ? pn_format("%.3g", value->valuedouble) : pn_format_plain(value);
}

char *pn_format_cells(const cJSON *value) {
    return cJSON_IsArray(value) ? join(value, "", " x ", "") : pn_format_plain(value);
}

char *pn_format_count(const cJSON *value) {
    return cJSON_IsArray(value) ? pn_format("%d", cJSON_GetArraySize(value))
                                : pn_format_plain(value);
}

char *pn_format_seconds(const cJSON *value) {
    if (!cJSON_IsNumber(value)) {
        return pn_format_plain(value);
    }
    return pn_format(value->valuedouble < 100 ? "%.3g s" : "%.0f s", value->valuedouble);
}

char *pn_bytes_text(double bytes) {
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB"};
    size_t unit = 0;
    for (; bytes >= 1024 && unit + 1 < PN_COUNT(units); unit++) {
        bytes /= 1024;
    }
    return pn_format(unit ? "%.1f %s" : "%.0f %s", bytes, units[unit]);
}

char *pn_format_bytes(const cJSON *value) {
    return cJSON_IsNumber(value) ? pn_bytes_text(value->valuedouble) : pn_format_plain(value);
}

char *pn_format_percent(const cJSON *value) {
    return cJSON_IsNumber(value) ? pn_format("%.0f%%", floor(100 * value->valuedouble))
                                 : pn_format_plain(value);
}

char *pn_format_share(const cJSON *value) {
    return cJSON_IsNumber(value) ? pn_format("%.3g%%", 100 * value->valuedouble)
                                 : pn_format_plain(value);
}

/* From the server's UTC to the user's time zone. */
char *pn_format_time(const cJSON *value) {
    struct tm parts = {};
    if (!cJSON_IsString(value) || !strptime(value->valuestring, "%Y-%m-%dT%H:%M:%S", &parts)) {
        return pn_format_plain(value);
    }
    time_t moment = timegm(&parts);
    char text[32] = "";
    strftime(text, sizeof text, "%Y-%m-%d %H:%M:%S", localtime_r(&moment, &parts));
    return pn_format("%s", text);
}

char *pn_format_brief(const cJSON *value) {
    char *text = pn_format_plain(value);
    int characters = 0;
    for (char *byte = text; *byte; byte++) {
        characters += (*byte & 0xC0) != 0x80;
        if (characters > BRIEF_CHARACTERS) {
            char *cut = pn_format("%.*s...", (int)(byte - text), text);
            free(text);
            return cut;
        }
    }
    return text;
}

void pn_show_json(const cJSON *document) {
    char *text = pn_need(pn_json_print(document, true));
    /* JSON escapes the controls below U+0020, but not those from U+007F to U+009F. */
    for (const unsigned char *byte = (unsigned char *)text; *byte; byte++) {
        if (byte[0] == 0xC2 && byte[1] >= 0x80 && byte[1] <= 0x9F) {
            printf("\\u%04x", *++byte);
        } else if (*byte == 0x7F) {
            fputs("\\u007f", stdout);
        } else {
            putchar(*byte);
        }
    }
    putchar('\n');
    free(text);
}
