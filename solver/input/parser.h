/* What the readers of all formats share: the bytes, the memory limit, and the input being made.
 *
 * The first failure sticks. After it the functions here do nothing, so a reader need only test
 * pn_parser_ok in its loops and before it uses an index. */
#ifndef PN_INPUT_PARSER_H
#define PN_INPUT_PARSER_H

#include "solver/input/hash.h"
#include "solver/input/input.h"
#include "solver/input/span.h"
#include "solver/input/vec.h"

typedef struct pn_parser {
    pn_span file;
    pn_span rest;
    const char *place; /* what a failure points at */
    bool is_binary;    /* a place is a byte, not a line */
    bool names_are_caseless;
    double memory_limit, memory_used;
    pn_hash sets_by_name;
    pn_input *input;
    pn_status status;
    pn_error *error;
} pn_parser;

static inline bool pn_parser_ok(const pn_parser *parser) {
    return parser->status == PN_OK;
}

/* The first names the place; the second speaks of the whole file. */
void pn_parser_fail(pn_parser *parser, const char *format, ...) PN_PRINTF(2, 3);
void pn_parser_refuse(pn_parser *parser, const char *format, ...) PN_PRINTF(2, 3);
void pn_parser_fail_memory(pn_parser *parser);

/* Fails, saying that `found` stands where `wanted` should, or that the file is cut off. */
void pn_parser_fail_expecting(pn_parser *parser, const char *wanted, pn_span found);

#define pn_parser_warn(parser, ...) pn_notes_add(&(parser)->input->warnings, "", __VA_ARGS__)

/* Each counts its bytes against the limit. */
bool pn_parser_charge(pn_parser *parser, double bytes);
void *pn_parser_allocate(pn_parser *parser, double count, size_t size);
void pn_parser_append(pn_parser *parser, pn_list *list, const void *items, int64_t count,
                      size_t size);
void pn_parser_put(pn_parser *parser, pn_hash *hash, uint64_t key, int32_t value);

#define pn_parser_push(parser, list, item) pn_parser_append(parser, list, &(item), 1, sizeof(item))

/* The next word or line, which becomes the place. */
pn_span pn_parser_word(pn_parser *parser);
pn_span pn_parser_line(pn_parser *parser);
void pn_parser_expect(pn_parser *parser, const char *word);

/* 0 on failure. `what` is for the message, such as "a coordinate". */
double pn_parser_number(pn_parser *parser, pn_span word, const char *what);
int64_t pn_parser_integer(pn_parser *parser, pn_span word, const char *what);

/* Fails unless the coordinates are finite, and small enough to compute with. */
void pn_parser_check_point(pn_parser *parser, pn_vec point);

/* Each returns the index of what it adds. */
int32_t pn_parser_add_node(pn_parser *parser, pn_vec point);
int32_t pn_parser_add_element(pn_parser *parser, pn_element_shape shape, const int32_t *nodes,
                              int node_count);

/* The index of the set, or -1. The second makes the set if it is new. */
int32_t pn_parser_find_set(const pn_parser *parser, const char *name);
int32_t pn_parser_set(pn_parser *parser, const char *name);

/* Does nothing for set -1. */
void pn_parser_add_member(pn_parser *parser, int32_t set, pn_member_kind kind, int32_t member);

/* Decides whether the elements are a solid, a plane part or a surface. */
void pn_parser_finish_mesh(pn_parser *parser);

#endif
