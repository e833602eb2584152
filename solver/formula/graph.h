/* A formula as a list of terms, each of which refers to earlier ones by their index.
 *
 * While the list grows, constant terms are folded, a repeated term is shared, and a small whole
 * power becomes products. Nothing is reordered, so the rounding is that of the formula as written.
 */
#ifndef PN_FORMULA_GRAPH_H
#define PN_FORMULA_GRAPH_H

#include <stddef.h>

#include "solver/formula/lookup.h"
#include "solver/formula/operation.h"

enum {
    PN_VARIABLE_COUNT = 3, /* the first terms, one to each axis */
    PN_OPERAND_COUNT = 3
};

typedef struct pn_term {
    pn_operation operation;
    int operands[PN_OPERAND_COUNT]; /* those that the operation lacks repeat the first */
    pn_unary_function *function;    /* of a call */
    const pn_lookup *array;         /* of a lookup */
    double value;                   /* of a constant */
    int branch;                     /* the skip that opens the innermost branch round it, or 0 */
    int end;                        /* of a skip: the first term after its branch; 0 while open */
} pn_term;

typedef struct pn_graph {
    pn_term *terms;
    int count;
    int branch;   /* the one that is being added to */
    int *buckets; /* a hash table of terms, in which 0 is empty */
    size_t bucket_count;
    int result;
    bool names_variable;
    bool names_time;
    bool names_array;
} pn_graph;

/* Makes room for any formula of `length` bytes, so that adding cannot fail. False if memory ran
 * out; the graph must be cleared either way. */
bool pn_graph_init(pn_graph *graph, size_t length);
void pn_graph_clear(pn_graph *graph);

/* Each returns the term that has the value. */
int pn_graph_constant(pn_graph *graph, double value);
int pn_graph_variable(pn_graph *graph, int axis);
int pn_graph_lookup(pn_graph *graph, const pn_lookup *array, int dimension);
int pn_graph_unary(pn_graph *graph, pn_operation operation, pn_unary_function *function, int a);
int pn_graph_binary(pn_graph *graph, pn_operation operation, int a, int b);

/* For c ? a : b, call these at the ?, at the : and after b. */
void pn_graph_then(pn_graph *graph, int condition);
void pn_graph_else(pn_graph *graph, int condition);
int pn_graph_select(pn_graph *graph, int condition, int a, int b);

static inline bool pn_graph_is_constant(const pn_graph *graph, int term) {
    return graph->terms[term].operation == PN_OP_CONSTANT;
}

#endif
