#include "solver/formula/stack.h"

#include <stdlib.h>

/* From the loosest. Only its partner ends a BRACKET or a THEN. */
typedef enum precedence {
    BRACKET,
    THEN,
    ELSE,
    OR,
    AND,
    COMPARISON,
    SUM,
    PRODUCT,
    PREFIX,
    POWER,
} precedence;

typedef struct pn_waiting {
    precedence precedence;
    pn_operation operation;
} waiting;

bool pn_stack_init(pn_stack *stack, pn_graph *graph, size_t length) {
    *stack = (pn_stack){.graph = graph};
    stack->values = calloc(length, sizeof *stack->values);
    stack->operators = calloc(length, sizeof *stack->operators);
    return stack->values && stack->operators;
}

void pn_stack_clear(pn_stack *stack) {
    free(stack->values);
    free(stack->operators);
    *stack = (pn_stack){};
}

void pn_stack_value(pn_stack *stack, int term) {
    stack->values[stack->value_count++] = term;
}

static int pop_value(pn_stack *stack) {
    return stack->values[--stack->value_count];
}

static void push_operator(pn_stack *stack, waiting next) {
    stack->operators[stack->operator_count++] = next;
}

static void apply_unary(pn_stack *stack, pn_operation operation, pn_unary_function *function) {
    int a = pop_value(stack);
    pn_stack_value(stack, pn_graph_unary(stack->graph, operation, function, a));
}

static void apply_binary(pn_stack *stack, pn_operation operation) {
    int b = pop_value(stack);
    int a = pop_value(stack);
    pn_stack_value(stack, pn_graph_binary(stack->graph, operation, a, b));
}

static void apply_choice(pn_stack *stack) {
    int b = pop_value(stack);
    int a = pop_value(stack);
    int condition = pop_value(stack);
    pn_stack_value(stack, pn_graph_select(stack->graph, condition, a, b));
}

/* Applies the waiting operators that bind at least as tightly as `loosest`. */
static void reduce(pn_stack *stack, precedence loosest) {
    while (stack->operator_count > 0 &&
           stack->operators[stack->operator_count - 1].precedence >= loosest) {
        waiting top = stack->operators[--stack->operator_count];
        if (top.precedence == PREFIX) {
            apply_unary(stack, top.operation, nullptr);
        } else if (top.precedence == ELSE) {
            apply_choice(stack);
        } else {
            apply_binary(stack, top.operation);
        }
    }
}

void pn_stack_prefix(pn_stack *stack, pn_operation operation) {
    push_operator(stack, (waiting){PREFIX, operation});
}

static precedence precedence_of(const pn_token *token) {
    switch (token->kind) {
    case PN_TOKEN_IF:
        return THEN;
    case PN_TOKEN_ELSE:
        return ELSE;
    case PN_TOKEN_LOGIC:
        return token->operation == PN_OP_OR ? OR : AND;
    case PN_TOKEN_COMPARISON:
        return COMPARISON;
    case PN_TOKEN_SIGN:
        return SUM;
    case PN_TOKEN_PRODUCT:
        return PRODUCT;
    default:
        return POWER;
    }
}

/* Powers and choices group from the right, and the rest from the left. */
void pn_stack_infix(pn_stack *stack, const pn_token *token) {
    waiting next = {precedence_of(token), token->operation};
    if (next.precedence == THEN) {
        reduce(stack, OR);
        pn_graph_then(stack->graph, stack->values[stack->value_count - 1]);
    } else if (next.precedence == ELSE) {
        reduce(stack, ELSE);
        stack->operator_count--; /* its THEN */
        pn_graph_else(stack->graph, stack->values[stack->value_count - 2]);
    } else if (next.precedence != POWER) {
        reduce(stack, next.precedence);
    }
    push_operator(stack, next);
}

void pn_stack_open(pn_stack *stack) {
    push_operator(stack, (waiting){BRACKET});
}

/* Arguments are combined as they come: min(a, b, c) is min(min(a, b), c). */
void pn_stack_end_argument(pn_stack *stack, const pn_function *function, int commas) {
    reduce(stack, ELSE);
    if (function && commas > 0) {
        apply_binary(stack, function->operation);
    }
}

void pn_stack_close(pn_stack *stack, const pn_function *function, int commas) {
    pn_stack_end_argument(stack, function, commas);
    stack->operator_count--; /* its BRACKET */
    if (function && function->arity == PN_ONE_ARGUMENT) {
        apply_unary(stack, function->operation, function->call);
    } else if (function && function->is_mean) {
        pn_stack_value(stack, pn_graph_constant(stack->graph, commas + 1));
        apply_binary(stack, PN_OP_DIVIDE);
    }
}

void pn_stack_finish(pn_stack *stack) {
    reduce(stack, ELSE);
    stack->graph->result = pop_value(stack);
}
