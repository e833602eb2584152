/* Encodings and wrappings. What a file marks is decoded; a code page, which it does not, is
 * refused rather than guessed. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "api/job/body/text.h"
#include "api/wire/json.h"
#include "solver/base/memory.h"

typedef struct span {
    const char *bytes;
    size_t size;
} span;

#define SPAN(literal) {(literal), sizeof(literal) - 1}

typedef struct encoding {
    span mark;
    int width; /* of a code unit */
    bool big_endian;
} encoding;

static const encoding encodings[] = {
    {SPAN("\xFF\xFE\0\0"), 4, false}, {SPAN("\0\0\xFE\xFF"), 4, true},
    {SPAN("\xFF\xFE"), 2, false},     {SPAN("\xFE\xFF"), 2, true},
    {SPAN("\xEF\xBB\xBF"), 1, false},
};

static const struct {
    span start;
    const char *cause;
} other_formats[] = {
    {SPAN("\x1F\x8B"), "the body is compressed with gzip; send the JSON itself"},
    {SPAN("PK\x03\x04"), "the body is a zip archive or an office document; send plain JSON"},
    {SPAN("{\\rtf"), "the file was saved as rich text; save it as plain text"},
};

static bool starts_with(span text, span start) {
    return text.size >= start.size && memcmp(text.bytes, start.bytes, start.size) == 0;
}

static span after(span text, const char *place) {
    return (span){place, text.size - (size_t)(place - text.bytes)};
}

static const char *find(span text, span part) {
    return memmem(text.bytes, text.size, part.bytes, part.size);
}

/* multipart/form-data, as from `curl -F`: "--BOUNDARY", headers, an empty line, the file, and
 * "--BOUNDARY--". Leaves any other body as it is. */
static bool unwrap_form(span *body, pn_failure *failure) {
    enum {
        LONGEST_BOUNDARY = 72
    };
    const char *line_end = find(*body, (span)SPAN("\r\n"));
    const char *headers_end = find(*body, (span)SPAN("\r\n\r\n"));
    if (!starts_with(*body, (span)SPAN("--")) || !headers_end ||
        line_end - body->bytes > LONGEST_BOUNDARY) {
        return true;
    }
    char text[LONGEST_BOUNDARY + 2] = "\r\n";
    span delimiter = {text, 2 + (size_t)(line_end - body->bytes)};
    memcpy(text + 2, body->bytes, delimiter.size - 2);
    span rest = after(*body, headers_end + 4);
    const char *end = find(rest, delimiter);
    if (!end || !starts_with(after(rest, end + delimiter.size), (span)SPAN("--"))) {
        pn_body_refuse(failure, "", "",
                       "the body is a form upload that does not consist of one whole file; send "
                       "the JSON alone, as with curl --data-binary @job.json");
        return false;
    }
    *body = (span){rest.bytes, (size_t)(end - rest.bytes)};
    return true;
}

/* Without a mark, the zero bytes around the first character, which is ASCII, tell. */
static encoding detect(span body) {
    for (size_t i = 0; i < PN_COUNT(encodings); i++) {
        if (starts_with(body, encodings[i].mark)) {
            return encodings[i];
        }
    }
    const char *b = body.bytes;
    if (body.size < 4 || (b[0] && b[1])) {
        return (encoding){.width = 1};
    }
    bool big_endian = !b[0];
    bool is_utf16 = big_endian ? b[1] != 0 : b[2] || b[3];
    return (encoding){.width = is_utf16 ? 2 : 4, .big_endian = big_endian};
}

static uint32_t take_unit(span *body, const encoding *form) {
    uint32_t unit = 0;
    for (int i = 0; i < form->width; i++) {
        unit = unit << 8 | (unsigned char)body->bytes[form->big_endian ? i : form->width - 1 - i];
    }
    *body = after(*body, body->bytes + form->width);
    return unit;
}

/* Writes the next character of UTF-16 or UTF-32 as UTF-8, and returns its length; 0 if invalid. */
static size_t convert_character(span *body, const encoding *form, char *out) {
    uint32_t code = body->size >= (size_t)form->width ? take_unit(body, form) : 0;
    if (form->width == 2 && (code & 0xFC00) == 0xD800 && body->size >= 2) {
        uint32_t low = take_unit(body, form);
        code = (low & 0xFC00) == 0xDC00 ? 0x10000 + ((code & 0x3FF) << 10) + (low & 0x3FF) : 0;
    }
    if (code == 0 || code > 0x10FFFF) {
        return 0;
    }
    size_t length = 1 + (size_t)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    for (size_t i = length - 1; i > 0; i--, code >>= 6) {
        out[i] = (char)(0x80 | (code & 0x3F));
    }
    out[0] = (char)(length > 1 ? 0xFF00U >> length | code : code);
    return pn_utf8_length(out, length);
}

static bool convert(span body, const encoding *form, char *text, pn_failure *failure) {
    for (char *out = text; body.size > 0;) {
        size_t length = convert_character(&body, form, out);
        out += length;
        *out = '\0';
        if (length == 0) {
            pn_body_refuse(failure, text, out,
                           "the UTF-%d text is damaged or cut short; with curl, send it by "
                           "--data-binary, since -d drops bytes",
                           8 * form->width);
            return false;
        }
    }
    return true;
}

static bool copy(span body, char *text, pn_failure *failure) {
    memcpy(text, body.bytes, body.size);
    for (size_t i = 0, length = 0; i < body.size; i += length) {
        length = pn_utf8_length(text + i, body.size - i);
        if (text[i] == '\0') {
            pn_body_refuse(failure, text, text + i, "a zero byte, which no text file holds");
            return false;
        }
        if (length == 0) {
            pn_body_refuse(failure, text, text + i,
                           "the byte 0x%02X is not UTF-8; the file seems to be in a legacy code "
                           "page such as Windows-1252, so save it with the encoding UTF-8",
                           (unsigned char)text[i]);
            return false;
        }
    }
    return true;
}

char *pn_body_decode(const char *bytes, size_t size, pn_failure *failure) {
    span body = {bytes, size};
    if (!unwrap_form(&body, failure)) {
        return nullptr;
    }
    for (size_t i = 0; i < PN_COUNT(other_formats); i++) {
        if (starts_with(body, other_formats[i].start)) {
            pn_body_refuse(failure, "", "", "%s", other_formats[i].cause);
            return nullptr;
        }
    }
    encoding form = detect(body);
    body = after(body, body.bytes + form.mark.size);
    char *text = calloc(body.size / 2 + 1, 3); /* two bytes of UTF-16 can become three */
    if (!text) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the request's body");
        return nullptr;
    }
    if (form.width == 1 ? copy(body, text, failure) : convert(body, &form, text, failure)) {
        return text;
    }
    free(text);
    return nullptr;
}
