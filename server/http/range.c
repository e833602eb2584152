#include "server/http/range.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static int64_t take_number(const char **text) {
    if (!isdigit((unsigned char)**text)) {
        return -1;
    }
    char *end = nullptr;
    int64_t value = strtoll(*text, &end, 10);
    *text = end;
    return value;
}

bool pn_range_parse(const char *header, pn_range *range) {
    static const char unit[] = "bytes=";
    if (!header || strncasecmp(header, unit, strlen(unit)) != 0) {
        return false;
    }
    const char *rest = header + strlen(unit);
    range->first = take_number(&rest);
    if (*rest++ != '-') {
        return false;
    }
    range->last = take_number(&rest);
    return *rest == '\0' && (range->last < 0 ? range->first >= 0 : range->first <= range->last);
}

bool pn_range_resolve(pn_range *range, int64_t size) {
    if (range->first < 0) {
        range->first = range->last < size ? size - range->last : 0;
        range->last = size - 1;
    } else if (range->last < 0 || range->last >= size) {
        range->last = size - 1;
    }
    return range->first < size;
}
