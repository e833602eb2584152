#include "solver/input/span.h"

#include <math.h>
#include <stdlib.h>

enum {
    LONGEST_EXCERPT = 40,
    MOST_INTEGER_DIGITS = 18,
    LARGEST_EXACT_POWER = 22, /* of ten, in a double */
    LARGEST_EXPONENT = 100000,
};

pn_span pn_span_trim(pn_span span) {
    while (span.at < span.end && pn_ascii_is_blank(*span.at)) {
        span.at++;
    }
    while (span.at < span.end && pn_ascii_is_blank(span.end[-1])) {
        span.end--;
    }
    return span;
}

pn_span pn_span_line(pn_span *rest) {
    const char *end = rest->at;
    while (end < rest->end && *end != '\n' && *end != '\r') {
        end++;
    }
    pn_span line = {rest->at, end};
    end += end < rest->end && *end == '\r';
    end += end < rest->end && *end == '\n';
    rest->at = end;
    return pn_span_trim(line);
}

pn_span pn_span_field(pn_span *rest, char separator) {
    const char *end = rest->at;
    for (bool is_quoted = false; end < rest->end && (is_quoted || *end != separator); end++) {
        is_quoted ^= *end == '"';
    }
    pn_span field = {rest->at, end};
    rest->at = end + (end < rest->end);
    return pn_span_trim(field);
}

bool pn_span_starts(pn_span span, const char *prefix) {
    for (; *prefix; prefix++, span.at++) {
        if (span.at == span.end || pn_ascii_lower(*span.at) != pn_ascii_lower(*prefix)) {
            return false;
        }
    }
    return true;
}

bool pn_span_is(pn_span span, const char *word) {
    return pn_span_size(span) == strlen(word) && pn_span_starts(span, word);
}

const char *pn_span_find(pn_span span, const char *text) {
    return memmem(span.at, pn_span_size(span), text, strlen(text));
}

static bool take_sign(pn_span *span) {
    bool is_negative = span->at < span->end && *span->at == '-';
    span->at += span->at < span->end && (*span->at == '-' || *span->at == '+');
    return is_negative;
}

bool pn_span_integer(pn_span span, int64_t *value) {
    bool is_negative = take_sign(&span);
    if (pn_span_is_empty(span) || pn_span_size(span) > MOST_INTEGER_DIGITS) {
        return false;
    }
    int64_t size = 0;
    for (; span.at < span.end; span.at++) {
        if (!pn_ascii_is_digit(*span.at)) {
            return false;
        }
        size = 10 * size + (*span.at - '0');
    }
    *value = is_negative ? -size : size;
    return true;
}

/* digits * 10^exponent. Short numbers take one exact operation (Clinger's case). */
static double scale_by_ten(uint64_t digits, int64_t exponent) {
    static const double powers[LARGEST_EXACT_POWER + 1] = {
        1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
        1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    int64_t size = llabs(exponent);
    if (digits == 0 || size > LARGEST_EXPONENT) {
        return digits == 0 || exponent < 0 ? 0 : INFINITY;
    }
    if (digits < (uint64_t)1 << 53 && size <= LARGEST_EXACT_POWER) {
        return exponent < 0 ? (double)digits / powers[size] : (double)digits * powers[size];
    }
    long double power = powers[size % LARGEST_EXACT_POWER];
    for (; size >= LARGEST_EXACT_POWER; size -= LARGEST_EXACT_POWER) {
        power *= powers[LARGEST_EXACT_POWER];
    }
    return (double)(exponent < 0 ? (long double)digits / power : (long double)digits * power);
}

bool pn_span_number(pn_span span, double *value) {
    bool is_negative = take_sign(&span);
    uint64_t digits = 0;
    int64_t exponent = 0;
    bool has_digit = false;
    bool has_point = false;
    for (; span.at < span.end; span.at++) {
        char c = *span.at;
        if (pn_ascii_is_digit(c)) {
            bool fits = digits < UINT64_MAX / 10;
            digits = fits ? 10 * digits + (uint64_t)(c - '0') : digits;
            exponent += (int)!fits - (int)has_point;
            has_digit = true;
        } else if ((c == '.' || c == ',') && !has_point) {
            has_point = true;
        } else {
            break;
        }
    }
    int64_t written = 0;
    if (span.at < span.end) {
        char mark = pn_ascii_lower(*span.at++);
        if ((mark != 'e' && mark != 'd') || !pn_span_integer(span, &written)) {
            return false;
        }
    }
    double size = scale_by_ten(digits, exponent + written);
    *value = is_negative ? -size : size;
    return has_digit && isfinite(size);
}

/* The length of the UTF-8 character at the front, or 0 if it is malformed. */
static size_t character_size(pn_span span) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned lead = (unsigned char)*span.at;
    if (lead < 0x80) {
        return 1;
    }
    size_t size = 1 + (size_t)(lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    if (size == 1 || lead >= 0xF8 || size > pn_span_size(span)) {
        return 0;
    }
    uint32_t code = lead & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        if ((span.at[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (span.at[i] & 0x3F);
    }
    bool is_surrogate = code >= 0xD800 && code < 0xE000;
    return code < least[size] || code > 0x10FFFF || is_surrogate ? 0 : size;
}

static bool is_utf8(pn_span span) {
    for (size_t size = 0; span.at < span.end; span.at += size) {
        size = character_size(span);
        if (size == 0) {
            return false;
        }
    }
    return true;
}

/* Writes a byte above 127 as UTF-8. The code page is Latin-1, apart from these 32 places. */
static size_t write_windows_1252(unsigned char byte, char *text) {
    static const uint16_t codes[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    unsigned code = byte < 0xA0 ? codes[byte - 0x80] : byte;
    size_t size = 0;
    if (code >= 0x800) {
        text[size++] = (char)(0xE0 | code >> 12);
        text[size++] = (char)(0x80 | (code >> 6 & 0x3F));
    } else {
        text[size++] = (char)(0xC0 | code >> 6);
    }
    text[size++] = (char)(0x80 | (code & 0x3F));
    return size;
}

pn_set_name pn_span_name(pn_span span) {
    pn_set_name name;
    size_t length = 0;
    bool keeps_bytes = is_utf8(span);
    while (span.at < span.end && length + sizeof(uint32_t) < sizeof name.text) {
        unsigned char byte = (unsigned char)*span.at;
        size_t size = keeps_bytes ? character_size(span) : 1;
        if (byte < ' ' || byte == 0x7F) {
            name.text[length++] = ' ';
        } else if (byte < 0x80 || keeps_bytes) {
            memcpy(name.text + length, span.at, size);
            length += size;
        } else {
            length += write_windows_1252(byte, name.text + length);
        }
        span.at += size;
    }
    name.text[length] = '\0';
    return name;
}

pn_excerpt pn_span_excerpt(pn_span span) {
    pn_set_name name = pn_span_name(span);
    return pn_excerpt_of(name.text, strlen(name.text), LONGEST_EXCERPT);
}
