#include "solver/formula/graph.h"

#include <stdlib.h>

enum {
    TERMS_PER_BYTE = 2 /* the most: a : adds a skip and a selection, and a ^ two products */
};

/* Radii whose squares neither overflow nor lose digits. */
constexpr double smallest_radius = 1e-100;
constexpr double largest_radius = 1e100;

bool pn_graph_init(pn_graph *graph, size_t length) {
    size_t capacity = PN_VARIABLE_COUNT + TERMS_PER_BYTE * length;
    *graph = (pn_graph){.count = PN_VARIABLE_COUNT, .bucket_count = 2 * capacity};
    graph->terms = calloc(capacity, sizeof *graph->terms);
    graph->buckets = calloc(graph->bucket_count, sizeof *graph->buckets);
    return graph->terms && graph->buckets;
}

void pn_graph_clear(pn_graph *graph) {
    free(graph->terms);
    free(graph->buckets);
    *graph = (pn_graph){};
}

static uint64_t mix(uint64_t hash, uint64_t word) {
    const uint64_t golden_ratio = 0x9E3779B97F4A7C15;
    hash = (hash ^ word) * golden_ratio;
    return hash ^ (hash >> 32);
}

static uint64_t hash_of(const pn_term *term) {
    uint64_t hash = mix(term->operation, pn_bits_of(term->value));
    for (int k = 0; k < PN_OPERAND_COUNT; k++) {
        hash = mix(hash, (uint64_t)term->operands[k]);
    }
    return hash;
}

static bool are_equal(const pn_term *a, const pn_term *b) {
    return a->operation == b->operation && a->function == b->function && a->array == b->array &&
           pn_bits_of(a->value) == pn_bits_of(b->value) &&
           memcmp(a->operands, b->operands, sizeof a->operands) == 0;
}

static int append(pn_graph *graph, pn_term term) {
    graph->terms[graph->count] = term;
    return graph->count++;
}

/* A term of a branch that has ended may have been skipped, and so cannot be shared. */
static int find_or_append(pn_graph *graph, pn_term term) {
    size_t k = hash_of(&term) % graph->bucket_count;
    while (graph->buckets[k] && !are_equal(&graph->terms[graph->buckets[k]], &term)) {
        k = (k + 1) % graph->bucket_count;
    }
    int found = graph->buckets[k];
    if (!found || graph->terms[graph->terms[found].branch].end) {
        graph->buckets[k] = append(graph, term);
    }
    return graph->buckets[k];
}

int pn_graph_constant(pn_graph *graph, double value) {
    return find_or_append(graph, (pn_term){PN_OP_CONSTANT, .value = value});
}

int pn_graph_variable(pn_graph *graph, int axis) {
    graph->names_variable = true;
    return axis;
}

int pn_graph_lookup(pn_graph *graph, const pn_lookup *array, int dimension) {
    graph->names_variable = graph->names_array = true;
    int last = dimension == 3 ? 2 : 0;
    return find_or_append(
        graph, (pn_term){PN_OP_LOOKUP, {0, 1, last}, .array = array, .branch = graph->branch});
}

static int combine(pn_graph *graph, pn_operation operation, pn_unary_function *function, int a,
                   int b, int c) {
    const pn_term *terms = graph->terms;
    if (pn_graph_is_constant(graph, a) && pn_graph_is_constant(graph, b) &&
        pn_graph_is_constant(graph, c)) {
        return pn_graph_constant(
            graph, pn_operate(operation, function, terms[a].value, terms[b].value, terms[c].value));
    }
    return find_or_append(graph,
                          (pn_term){operation, {a, b, c}, function, .branch = graph->branch});
}

int pn_graph_unary(pn_graph *graph, pn_operation operation, pn_unary_function *function, int a) {
    return combine(graph, operation, function, a, a, a);
}

static int product(pn_graph *graph, int a, int b) {
    return combine(graph, PN_OP_MULTIPLY, nullptr, a, b, a);
}

/* A constant base takes the same way, so that x^3 equals R^3 where x is R. */
static int power(pn_graph *graph, int base, int exponent) {
    double n = pn_graph_is_constant(graph, exponent) ? graph->terms[exponent].value : NAN;
    if (n != 2 && n != 3 && n != 4) {
        return combine(graph, PN_OP_POWER, nullptr, base, exponent, base);
    }
    int square = product(graph, base, base);
    return n == 2 ? square : product(graph, square, n == 3 ? base : square);
}

/* What to compare with `other` in place of `side`: something cheaper, if it is a hypot. */
static int comparand(pn_graph *graph, int side, int other) {
    const pn_term *term = &graph->terms[side];
    double radius = pn_graph_is_constant(graph, other) ? graph->terms[other].value : NAN;
    if (term->operation == PN_OP_HYPOT && radius >= smallest_radius && radius <= largest_radius) {
        return combine(graph, PN_OP_HYPOT_NEAR, nullptr, term->operands[0], term->operands[1],
                       other);
    }
    return side;
}

int pn_graph_binary(pn_graph *graph, pn_operation operation, int a, int b) {
    switch (operation) {
    case PN_OP_POWER:
        return power(graph, a, b);
    case PN_OP_LESS:
    case PN_OP_LESS_EQUAL:
    case PN_OP_GREATER:
    case PN_OP_GREATER_EQUAL:
        a = comparand(graph, a, b);
        b = comparand(graph, b, a);
        break;
    default:
        break;
    }
    return combine(graph, operation, nullptr, a, b, a);
}

static void open_branch(pn_graph *graph, pn_operation skip, int condition) {
    graph->branch =
        append(graph, (pn_term){skip, {condition, condition, condition}, .branch = graph->branch});
}

static void close_branch(pn_graph *graph) {
    pn_term *skip = &graph->terms[graph->branch];
    skip->end = graph->count;
    graph->branch = skip->branch;
}

void pn_graph_then(pn_graph *graph, int condition) {
    open_branch(graph, PN_OP_SKIP_UNLESS, condition);
}

void pn_graph_else(pn_graph *graph, int condition) {
    close_branch(graph);
    open_branch(graph, PN_OP_SKIP_IF, condition);
}

int pn_graph_select(pn_graph *graph, int condition, int a, int b) {
    close_branch(graph);
    if (pn_graph_is_constant(graph, condition)) {
        return graph->terms[condition].value != 0 ? a : b;
    }
    return combine(graph, PN_OP_SELECT, nullptr, condition, a, b);
}
