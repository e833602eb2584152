#include "api/wire/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/wire/buffer.h"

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

static void put(pn_buffer *out, const char *text) {
    pn_buffer_append(out, text, strlen(text));
}

static void print_string(pn_buffer *out, const char *text) {
    static const char escaped[] = "\"\\\n\r\t";
    static const char letters[] = "\"\\nrt";
    put(out, "\"");
    for (const char *end = text + strlen(text); text < end;) {
        size_t length = pn_utf8_length(text, (size_t)(end - text));
        const char *special = strchr(escaped, *text);
        if (length == 0) {
            put(out, "\xEF\xBF\xBD");
        } else if (special) {
            put(out, (char[]){'\\', letters[special - escaped], 0});
        } else if ((unsigned char)*text < 0x20 || *text == 0x7F) {
            pn_buffer_print(out, "\\u%04x", (unsigned)*text);
        } else {
            pn_buffer_append(out, text, length);
        }
        text += length ? length : 1;
    }
    put(out, "\"");
}

static void print_number(pn_buffer *out, double value) {
    char text[PN_NUMBER_SIZE] = "null";
    if (isfinite(value)) {
        pn_number_format(value, text);
    }
    put(out, text);
}

/* The buffer's bytes as text for free(), or nullptr if it failed. */
static char *take_text(pn_buffer *out) {
    pn_buffer_append(out, "", 1);
    if (out->failed) {
        pn_buffer_clear(out);
        return nullptr;
    }
    char *fitted = realloc(out->bytes, out->size);
    return fitted ? fitted : out->bytes;
}

static void print_value(pn_buffer *out, const cJSON *value, int depth);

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
static void print_container(pn_buffer *out, const cJSON *container, int depth) {
    bool is_object = cJSON_IsObject(container);
    bool indented = depth >= 0;
    bool broken = indented && spans_lines(container);
    put(out, is_object ? "{" : "[");
    for (const cJSON *item = container->child; item; item = item->next) {
        if (broken) {
            pn_buffer_print(out, "\n%*s", 2 * depth + 2, "");
        }
        if (is_object) {
            print_string(out, item->string ? item->string : "");
            put(out, indented ? ": " : ":");
        }
        print_value(out, item, indented ? depth + 1 : depth);
        if (item->next) {
            put(out, indented && !broken ? ", " : ",");
        }
    }
    if (broken) {
        pn_buffer_print(out, "\n%*s", 2 * depth, "");
    }
    put(out, is_object ? "}" : "]");
}

static void print_value(pn_buffer *out, const cJSON *value, int depth) {
    if (cJSON_IsObject(value) || cJSON_IsArray(value)) {
        print_container(out, value, depth);
    } else if (cJSON_IsNumber(value)) {
        print_number(out, value->valuedouble);
    } else if (cJSON_IsString(value) && value->valuestring) {
        print_string(out, value->valuestring);
    } else if (cJSON_IsRaw(value) && value->valuestring) {
        put(out, value->valuestring);
    } else if (cJSON_IsBool(value)) {
        put(out, cJSON_IsTrue(value) ? "true" : "false");
    } else {
        put(out, "null");
    }
}

char *pn_json_print(const cJSON *tree, bool indented) {
    if (!tree) {
        return nullptr;
    }
    pn_buffer out = {};
    print_value(&out, tree, indented ? 0 : -1);
    return take_text(&out);
}

static void print_entry(pn_buffer *out, const pn_entry *entry);

static void print_members(pn_buffer *out, const pn_entry *parent) {
    for (const pn_entry *member = parent + 1; member < parent + parent->size;
         member += member->size) {
        put(out, member > parent + 1 ? "," : "");
        if (member->key) {
            print_string(out, member->key);
            put(out, ":");
        }
        print_entry(out, member);
    }
}

static void print_entry(pn_buffer *out, const pn_entry *entry) {
    switch (entry->kind) {
    case PN_ENTRY_OBJECT:
        put(out, "{");
        print_members(out, entry);
        put(out, "}");
        break;
    case PN_ENTRY_LIST:
        put(out, "[");
        print_members(out, entry);
        put(out, "]");
        break;
    case PN_ENTRY_NUMBER:
        print_number(out, entry->number);
        break;
    case PN_ENTRY_FLAG:
        put(out, entry->number != 0 ? "true" : "false");
        break;
    case PN_ENTRY_TEXT:
        print_string(out, entry->text);
        break;
    }
}

char *pn_json_of_document(pn_document *document) {
    pn_buffer out = {.failed = document->incomplete};
    if (!document->incomplete) {
        print_entry(&out, document->entries.items);
    }
    pn_document_clear(document);
    return take_text(&out);
}

cJSON *pn_json_parse(const char *text) {
    return text ? cJSON_ParseWithOpts(text, nullptr, true) : nullptr;
}
