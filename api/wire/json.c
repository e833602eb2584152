#include "api/wire/json.h"

#include <math.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>

size_t pn_utf8_length(const char *text, size_t size) {
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80) {
        return 1;
    }
    size_t length = 2 + (size_t)(bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    if (bytes[0] < 0xC2 || bytes[0] > 0xF4 || length > size) {
        return 0;
    }
    unsigned code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3F);
    }
    static const unsigned least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= least[length] && code <= 0x10FFFF && !is_surrogate ? length : 0;
}

static void print_string(FILE *out, const char *text) {
    static const char escaped[] = "\"\\\n\r\t";
    static const char letters[] = "\"\\nrt";
    fputc('"', out);
    for (const char *end = text + strlen(text); text < end;) {
        size_t length = pn_utf8_length(text, (size_t)(end - text));
        const char *special = strchr(escaped, *text);
        if (length == 0) {
            fputs("\xEF\xBF\xBD", out);
        } else if (special) {
            fprintf(out, "\\%c", letters[special - escaped]);
        } else if ((unsigned char)*text < 0x20 || *text == 0x7F) {
            fprintf(out, "\\u%04x", (unsigned)*text);
        } else {
            fwrite(text, 1, length, out);
        }
        text += length ? length : 1;
    }
    fputc('"', out);
}

static void print_value(FILE *out, const cJSON *value, int depth);

/* A list of plain values, such as a point, stays on one line. */
static bool spans_lines(const cJSON *container) {
    for (const cJSON *item = container->child; item; item = item->next) {
        if (cJSON_IsObject(container) || item->child) {
            return true;
        }
    }
    return false;
}

/* A negative depth prints no blanks at all. */
static void print_container(FILE *out, const cJSON *container, int depth) {
    bool is_object = cJSON_IsObject(container);
    bool indented = depth >= 0;
    bool broken = indented && spans_lines(container);
    fputc(is_object ? '{' : '[', out);
    for (const cJSON *item = container->child; item; item = item->next) {
        if (broken) {
            fprintf(out, "\n%*s", 2 * depth + 2, "");
        }
        if (is_object) {
            print_string(out, item->string ? item->string : "");
            fputs(indented ? ": " : ":", out);
        }
        print_value(out, item, indented ? depth + 1 : depth);
        if (item->next) {
            fputs(indented && !broken ? ", " : ",", out);
        }
    }
    if (broken) {
        fprintf(out, "\n%*s", 2 * depth, "");
    }
    fputc(is_object ? '}' : ']', out);
}

static void print_value(FILE *out, const cJSON *value, int depth) {
    if (cJSON_IsObject(value) || cJSON_IsArray(value)) {
        print_container(out, value, depth);
    } else if (cJSON_IsNumber(value) && isfinite(value->valuedouble)) {
        char text[PN_NUMBER_SIZE];
        fwrite(text, 1, pn_number_format(value->valuedouble, text), out);
    } else if (cJSON_IsString(value) && value->valuestring) {
        print_string(out, value->valuestring);
    } else if (cJSON_IsRaw(value) && value->valuestring) {
        fputs(value->valuestring, out);
    } else if (cJSON_IsBool(value)) {
        fputs(cJSON_IsTrue(value) ? "true" : "false", out);
    } else {
        fputs("null", out);
    }
}

char *pn_json_print(const cJSON *tree, bool indented) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = tree ? open_memstream(&text, &size) : NULL;
    if (!out) {
        return NULL;
    }
    __fsetlocking(out, FSETLOCKING_BYCALLER);
    print_value(out, tree, indented ? 0 : -1);
    bool failed = ferror(out);
    if (fclose(out) != 0 || failed) {
        free(text);
        return NULL;
    }
    return text;
}

cJSON *pn_json_parse(const char *text) {
    return text ? cJSON_ParseWithOpts(text, NULL, true) : NULL;
}
