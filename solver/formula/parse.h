/* Reads a formula into a graph, and finds every fault of syntax and naming. */
#ifndef PN_FORMULA_PARSE_H
#define PN_FORMULA_PARSE_H

#include "solver/formula/formula.h"
#include "solver/formula/graph.h"

/* The graph must be cleared, also after a failure. */
pn_status pn_formula_parse(const pn_expression *expression, const pn_scope *scope, pn_graph *graph,
                           pn_error *error);

#endif
