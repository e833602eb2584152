/* The two stacks of Dijkstra's shunting yard: values, and operators that wait for their right
 * operand. They turn a valid formula, given from left to right, into a graph without recursion. */
#ifndef PN_FORMULA_STACK_H
#define PN_FORMULA_STACK_H

#include "solver/formula/graph.h"
#include "solver/formula/vocabulary.h"

typedef struct pn_stack {
    pn_graph *graph;
    int *values; /* terms of the graph */
    size_t value_count;
    struct pn_waiting *operators;
    size_t operator_count;
} pn_stack;

/* For a formula of `length` bytes. False if memory ran out; the stack must be cleared either way.
 */
bool pn_stack_init(pn_stack *stack, pn_graph *graph, size_t length);
void pn_stack_clear(pn_stack *stack);

void pn_stack_value(pn_stack *stack, int term);
void pn_stack_prefix(pn_stack *stack, pn_operation operation);

/* An operator between two values, ? and : included. */
void pn_stack_infix(pn_stack *stack, const pn_token *token);

/* A bracket, with the function before it or nullptr. `commas` counts those before this place. */
void pn_stack_open(pn_stack *stack);
void pn_stack_end_argument(pn_stack *stack, const pn_function *function, int commas);
void pn_stack_close(pn_stack *stack, const pn_function *function, int commas);

/* Sets the graph's result. */
void pn_stack_finish(pn_stack *stack);

#endif
