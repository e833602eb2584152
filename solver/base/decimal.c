#include "solver/base/decimal.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char digits[] = "0123456789";
static const char blanks[] = " \t\r\n";

/* Gives this thread the C locale, and returns the one to go back to. */
static locale_t enter_c_locale(void) {
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static void leave_c_locale(locale_t before) {
    locale_t used = uselocale(before);
    if (used != before) {
        freelocale(used);
    }
}

size_t pn_decimal_scan(const char *text, double *value) {
    if (strspn(text + (text[0] == '.'), digits) == 0) {
        return 0;
    }
    if (text[0] == '0' && (text[1] == 'x' || text[1] == 'X')) {
        *value = 0; /* strtod would go on in hexadecimal */
        return 1;
    }
    char *end = nullptr;
    locale_t before = enter_c_locale();
    *value = strtod(text, &end);
    leave_c_locale(before);
    return (size_t)(end - text);
}

bool pn_decimal_parse(const char *text, double *value) {
    text += strspn(text, blanks);
    bool negative = *text == '-';
    text += negative || *text == '+';
    double size = 0;
    size_t length = pn_decimal_scan(text, &size);
    if (length == 0 || !isfinite(size) || text[length + strspn(text + length, blanks)]) {
        return false;
    }
    *value = negative ? -size : size;
    return true;
}

pn_decimal pn_decimal_of(double value) {
    pn_decimal decimal;
    locale_t before = enter_c_locale();
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(decimal.text, sizeof decimal.text, "%.*g", precision, value);
        if (strtod(decimal.text, nullptr) == value) {
            break;
        }
    }
    leave_c_locale(before);
    return decimal;
}
