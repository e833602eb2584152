#include "solver/input/parser.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "solver/base/memory.h"

constexpr double MEGABYTE = 1 << 20;

static int64_t line_of_place(const pn_parser *parser) {
    int64_t line = 1;
    for (const char *at = parser->file.at; at < parser->place; at++) {
        line += *at == '\n' || (*at == '\r' && (at + 1 == parser->file.end || at[1] != '\n'));
    }
    return line;
}

void pn_parser_fail(pn_parser *parser, const char *format, ...) {
    if (!pn_parser_ok(parser)) {
        return;
    }
    char cause[sizeof parser->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    int64_t place = parser->is_binary ? parser->place - parser->file.at : line_of_place(parser);
    pn_parser_refuse(parser, "%s %" PRId64 ": %s", parser->is_binary ? "byte" : "line", place,
                     cause);
}

void pn_parser_refuse(pn_parser *parser, const char *format, ...) {
    if (!pn_parser_ok(parser)) {
        return;
    }
    char message[sizeof parser->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    parser->status = pn_fail(parser->error, PN_INVALID, "", "%s", message);
}

void pn_parser_fail_memory(pn_parser *parser) {
    if (pn_parser_ok(parser)) {
        parser->status = pn_fail_memory(parser->error, "the file's content");
    }
}

void pn_parser_fail_expecting(pn_parser *parser, const char *wanted, pn_span found) {
    if (!pn_parser_ok(parser)) {
        return;
    }
    if (pn_span_is_empty(pn_span_trim((pn_span){found.end, parser->file.end})) &&
        (pn_span_is_empty(found) || found.end == parser->file.end)) {
        pn_parser_fail(parser, "the file is cut off where %s should be", wanted);
    } else if (pn_span_is_empty(found)) {
        pn_parser_fail(parser, "%s is missing", wanted);
    } else {
        pn_parser_fail(parser, "expected %s, but found \"%s\"", wanted,
                       pn_span_excerpt(found).text);
    }
}

bool pn_parser_charge(pn_parser *parser, double bytes) {
    parser->memory_used += bytes;
    if (parser->memory_used > parser->memory_limit && pn_parser_ok(parser)) {
        parser->status = pn_fail(parser->error, PN_NO_MEMORY, "",
                                 "the file's content needs more than the %.0f MB of memory allowed",
                                 ceil(parser->memory_limit / MEGABYTE));
    }
    return pn_parser_ok(parser);
}

void *pn_parser_allocate(pn_parser *parser, double count, size_t size) {
    if (!pn_parser_charge(parser, count * (double)size)) {
        return nullptr;
    }
    void *block = count < (double)(INT64_MAX / 2) ? pn_allocate((int64_t)count, size) : nullptr;
    if (!block) {
        pn_parser_fail_memory(parser);
    }
    return block;
}

void pn_parser_append(pn_parser *parser, pn_list *list, const void *items, int64_t count,
                      size_t size) {
    if (pn_parser_charge(parser, (double)count * (double)size)) {
        pn_list_append(list, items, count, size);
    }
    if (list->incomplete) {
        pn_parser_fail_memory(parser);
    }
}

void pn_parser_put(pn_parser *parser, pn_hash *hash, uint64_t key, int32_t value) {
    if (pn_parser_charge(parser, PN_HASH_ENTRY_BYTES) && !pn_hash_put(hash, key, value)) {
        pn_parser_fail_memory(parser);
    }
}

pn_span pn_parser_word(pn_parser *parser) {
    pn_span word = pn_span_word(&parser->rest);
    if (!pn_span_is_empty(word)) {
        parser->place = word.at;
    }
    return word;
}

pn_span pn_parser_line(pn_parser *parser) {
    parser->place = parser->rest.at;
    return pn_span_line(&parser->rest);
}

void pn_parser_expect(pn_parser *parser, const char *word) {
    pn_span found = pn_parser_word(parser);
    if (!pn_span_is(found, word)) {
        pn_parser_fail_expecting(parser, word, found);
    }
}

double pn_parser_number(pn_parser *parser, pn_span word, const char *what) {
    double value = 0;
    if (!pn_span_number(word, &value)) {
        pn_parser_fail_expecting(parser, what, word);
        return 0;
    }
    return value;
}

int64_t pn_parser_integer(pn_parser *parser, pn_span word, const char *what) {
    int64_t value = 0;
    if (!pn_span_integer(word, &value)) {
        pn_parser_fail_expecting(parser, what, word);
    }
    return value;
}
