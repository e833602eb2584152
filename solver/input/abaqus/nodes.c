/* Nodes, and the frames that place them. */
#include "solver/input/abaqus/deck.h"

constexpr double DEGREE = M_PI / 180;

pn_deck_frame pn_deck_unmoved(void) {
    return (pn_deck_frame){{{0}}, {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}};
}

static pn_vec apply(const pn_deck_frame *frame, pn_vec point) {
    pn_vec moved = frame->origin;
    for (int k = 0; k < 3; k++) {
        moved = pn_vec_step(moved, point.at[k], frame->axes[k]);
    }
    return moved;
}

/* Returns how many there were. An empty or absent field is 0. */
static int read_numbers(pn_deck *deck, pn_span line, double *values, int most) {
    int count = 0;
    for (int i = 0; i < most; i++) {
        pn_span field = pn_span_field(&line, ',');
        values[i] = 0;
        if (!pn_span_is_empty(field)) {
            values[i] = pn_parser_number(deck->parser, field, "a number");
            count = i + 1;
        }
    }
    return count;
}

/* Rodrigues: v cos + (axis x v) sin + axis (axis . v)(1 - cos). */
static pn_vec rotate(pn_vec v, pn_vec axis, double angle) {
    pn_vec turned = pn_vec_step(pn_vec_scale(cos(angle), v), sin(angle), pn_vec_cross(axis, v));
    return pn_vec_step(turned, pn_vec_dot(axis, v) * (1 - cos(angle)), axis);
}

/* A translation, and then a rotation: two points of its axis, and its angle. */
void pn_deck_read_placement(pn_deck *deck, const pn_deck_block *instance) {
    pn_deck_frame *frame = &deck->placement;
    *frame = pn_deck_unmoved();
    for (pn_span data = instance->data, line; pn_deck_line(deck, &data, &line);) {
        double values[7];
        if (read_numbers(deck, line, values, 7) <= 3) {
            frame->origin = pn_vec_add(frame->origin, pn_vec_of(values));
            continue;
        }
        pn_vec pivot = pn_vec_of(values);
        pn_vec axis = pn_vec_unit(pn_vec_sub(pn_vec_of(values + 3), pivot));
        double angle = values[6] * DEGREE;
        if (angle != 0 && pn_vec_length(axis) == 0) {
            pn_parser_fail(deck->parser, "the two points of the rotation's axis are the same");
        }
        frame->origin = pn_vec_add(pivot, rotate(pn_vec_sub(frame->origin, pivot), axis, angle));
        for (int k = 0; k < 3; k++) {
            frame->axes[k] = rotate(frame->axes[k], axis, angle);
        }
    }
}

/* An origin and a point on the new x axis; then a point in the new x-y plane. Without that point z
 * keeps its direction, and without any the system is the global one again. */
void pn_deck_read_system(pn_deck *deck, const pn_deck_block *block) {
    pn_deck_frame *frame = &deck->system;
    *frame = pn_deck_unmoved();
    pn_span data = block->data;
    pn_span line;
    double values[6];
    if (!pn_deck_line(deck, &data, &line)) {
        return;
    }
    int count = read_numbers(deck, line, values, 6);
    frame->origin = pn_vec_of(values);
    if (count <= 3) {
        return;
    }
    pn_vec x = pn_vec_sub(pn_vec_of(values + 3), frame->origin);
    if (pn_deck_line(deck, &data, &line)) {
        read_numbers(deck, line, values, 3);
        frame->axes[2] = pn_vec_unit(pn_vec_cross(x, pn_vec_sub(pn_vec_of(values), frame->origin)));
    }
    frame->axes[1] = pn_vec_unit(pn_vec_cross(frame->axes[2], x));
    frame->axes[0] = pn_vec_cross(frame->axes[1], frame->axes[2]);
    if (pn_vec_length(frame->axes[0]) == 0) {
        pn_parser_fail(deck->parser, "the points of the coordinate system lie in a line");
    }
}

int64_t pn_deck_label(pn_deck *deck, pn_span field, const char *what) {
    int64_t label = pn_parser_integer(deck->parser, field, what);
    if (label < 0 || label >> PN_DECK_LABEL_BITS) {
        pn_parser_fail_expecting(deck->parser, what, field);
        return 0;
    }
    return label;
}

/* A node that is defined again moves. */
static int32_t define_node(pn_deck *deck, int64_t label, pn_vec point) {
    pn_parser *parser = deck->parser;
    uint64_t key = pn_deck_key(deck->scopes.count - 1, label);
    int32_t node = pn_hash_get(&deck->indices[PN_MEMBER_NODE], key);
    if (node != PN_HASH_ABSENT) {
        pn_parser_check_point(parser, point);
        ((pn_vec *)parser->input->mesh.nodes.items)[node] = point;
        return node;
    }
    node = pn_parser_add_node(parser, point);
    pn_parser_put(parser, &deck->indices[PN_MEMBER_NODE], key, node);
    pn_parser_push(parser, &deck->labels[PN_MEMBER_NODE], label);
    return node;
}

void pn_deck_read_nodes(pn_deck *deck, const pn_deck_block *block) {
    pn_span system;
    bool is_cylindrical = pn_deck_parameter(block, "system", &system) && !pn_span_is(system, "r");
    if (is_cylindrical && !pn_span_is(system, "c")) {
        pn_parser_fail(deck->parser, "nodes must be rectangular or cylindrical, SYSTEM=R or C");
    }
    int32_t set = pn_deck_set_of(deck, block, "nset");
    for (pn_span data = block->data, line; pn_deck_line(deck, &data, &line);) {
        int64_t label = pn_deck_label(deck, pn_span_field(&line, ','), "a node's number");
        pn_vec point;
        read_numbers(deck, line, point.at, 3);
        if (is_cylindrical) {
            double angle = point.at[1] * DEGREE;
            point = (pn_vec){{point.at[0] * cos(angle), point.at[0] * sin(angle), point.at[2]}};
        }
        point = apply(&deck->placement, apply(&deck->system, point));
        pn_parser_add_member(deck->parser, set, PN_MEMBER_NODE, define_node(deck, label, point));
    }
}
