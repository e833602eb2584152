#include "server/base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "solver/base/memory.h"

bool pn_id_make(char id[PN_ID_SIZE]) {
    uint64_t bits = 0;
    if (getrandom(&bits, sizeof bits, 0) != sizeof bits) {
        return false;
    }
    snprintf(id, PN_ID_SIZE, "%016" PRIx64, bits);
    return true;
}

uint64_t pn_hash_text(uint64_t hash, const char *text) {
    hash ^= 0xCBF29CE484222325U;
    do {
        hash = (hash ^ (unsigned char)*text) * 0x100000001B3U;
    } while (*text++);
    return hash;
}

char *pn_size_format(double bytes, char text[PN_SIZE_TEXT]) {
    static const char *const units[] = {"bytes", "KiB", "MiB", "GiB", "TiB", "PiB"};
    size_t unit = 0;
    while (bytes >= 1024 && unit + 1 < PN_COUNT(units)) {
        bytes /= 1024;
        unit++;
    }
    snprintf(text, PN_SIZE_TEXT, "%.4g %s", bytes, units[unit]);
    return text;
}

bool pn_amount_parse(const char *text, double *value, const char **rest) {
    char *end = nullptr;
    *value = strtod(text, &end);
    *rest = end;
    return (isdigit((unsigned char)text[0]) || text[0] == '.') && end != text && isfinite(*value);
}

bool pn_list_has(const char *list, const char *item, size_t length) {
    while (list && *list) {
        size_t span = strcspn(list, ", ");
        if (span > 0 && span == length && strncasecmp(list, item, length) == 0) {
            return true;
        }
        list += span + (list[span] != '\0');
    }
    return false;
}

char *pn_percent_encode(const char *text, const char *kept, char *out, size_t size) {
    size_t length = 0;
    for (; *text; text++) {
        unsigned char byte = (unsigned char)*text;
        bool is_plain = isalnum(byte) || strchr("-._~", byte) || strchr(kept, byte);
        if (length + (is_plain ? 1 : 3) >= size) {
            break;
        }
        length += sprintf(out + length, is_plain ? "%c" : "%%%02X", byte);
    }
    out[length] = '\0';
    return out;
}

bool pn_starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

int pn_compare_texts(const void *left, const void *right) {
    return strcmp(left, right);
}
