#include "solver/shape/facets/tree.h"

typedef struct search {
    const pn_tree *tree;
    pn_tree_visitor *visit;
    void *data;
    pn_vec points[3]; /* about the tree's centre */
    double radius;
    /* Only for a triangle, which lies where walls[i] . x <= limits[i]. */
    int32_t skipped;
    int wall_count;
    pn_vec walls[5];
    double limits[5];
} search;

static const pn_tree_node *node_at(const pn_tree *tree, int32_t index) {
    return (const pn_tree_node *)tree->nodes.items + index;
}

static void visit_leaf(const search *query, const pn_tree_node *node) {
    for (int32_t i = 0; i < node->count; i++) {
        query->visit(query->data, query->tree->order[node->first + i]);
    }
}

static bool meets_segment(const search *query, const pn_tree_node *node) {
    double enters = 0;
    double leaves = 1;
    for (int k = 2; k >= 0; k--) {
        pn_vec axis = pn_vec_of_floats(node->axes[k]);
        double a = pn_vec_dot(axis, query->points[0]);
        double b = pn_vec_dot(axis, query->points[1]);
        double low = node->low[k] - query->radius;
        double high = node->high[k] + query->radius;
        if (pn_greater(a, b) < low || pn_lesser(a, b) > high) {
            return false;
        }
        if (a < low || a > high) {
            enters = pn_greater(enters, ((a < low ? low : high) - a) / (b - a));
        }
        if (b < low || b > high) {
            leaves = pn_lesser(leaves, ((b < low ? low : high) - a) / (b - a));
        }
    }
    return enters <= leaves;
}

static void follow_segment(const search *query, const pn_tree_node *node) {
    while (meets_segment(query, node)) {
        if (node->count > 0) {
            visit_leaf(query, node);
            return;
        }
        follow_segment(query, node_at(query->tree, node->first));
        node = node_at(query->tree, node->first + 1);
    }
}

void pn_tree_near_segment(const pn_tree *tree, pn_vec from, pn_vec to, double radius,
                          pn_tree_visitor *visit, void *data) {
    search query = {
        tree, visit, data, {pn_vec_sub(from, tree->centre), pn_vec_sub(to, tree->centre)}, radius};
    follow_segment(&query, node_at(tree, 0));
}

static bool meets_triangle(const search *query, const pn_tree_node *node) {
    for (int k = 2; k >= 0; k--) {
        pn_vec axis = pn_vec_of_floats(node->axes[k]);
        double a = pn_vec_dot(axis, query->points[0]);
        double b = pn_vec_dot(axis, query->points[1]);
        double c = pn_vec_dot(axis, query->points[2]);
        if (pn_greater(a, pn_greater(b, c)) < node->low[k] - query->radius ||
            pn_lesser(a, pn_lesser(b, c)) > node->high[k] + query->radius) {
            return false;
        }
    }
    for (int i = 0; i < query->wall_count; i++) {
        double least = 0;
        for (int k = 0; k < 3; k++) {
            double share = pn_vec_dot(query->walls[i], pn_vec_of_floats(node->axes[k]));
            least += pn_lesser(share * node->low[k], share * node->high[k]);
        }
        if (least > query->limits[i]) {
            return false;
        }
    }
    return true;
}

static void follow_triangle(const search *query, const pn_tree_node *node) {
    bool is_skipped = node->shell == query->skipped && node->shell != PN_NO_SHELL;
    if (is_skipped || !meets_triangle(query, node)) {
        return;
    }
    visit_leaf(query, node);
    for (int child = 0; child < 2 && node->count == 0; child++) {
        follow_triangle(query, node_at(query->tree, node->first + child));
    }
}

static void add_wall(search *query, pn_vec wall) {
    double limit = -INFINITY;
    for (int i = 0; i < 3; i++) {
        limit = pn_greater(limit, pn_vec_dot(wall, query->points[i]));
    }
    query->walls[query->wall_count] = wall;
    query->limits[query->wall_count++] = limit + query->radius;
}

void pn_tree_near_triangle(const pn_tree *tree, const pn_triangle *triangle, double radius,
                           int32_t skipped, pn_tree_visitor *visit, void *data) {
    search query = {tree, visit, data, .radius = radius, .skipped = skipped};
    for (int i = 0; i < 3; i++) {
        query.points[i] = pn_vec_sub(triangle->corners[i], tree->centre);
    }
    pn_vec normal = pn_triangle_normal(triangle);
    add_wall(&query, normal);
    add_wall(&query, pn_vec_scale(-1, normal));
    for (int side = 0; side < triangle->dimension; side++) {
        add_wall(&query, pn_vec_unit(pn_triangle_outward(triangle, normal, side)));
    }
    follow_triangle(&query, node_at(tree, 0));
}

/* A little less than it, since the axes are of unit length only to single precision. */
double pn_tree_square_distance(const pn_tree_node *node, pn_vec point) {
    constexpr double UNDERESTIMATE = 1 - 1e-6;
    double square = 0;
    for (int k = 0; k < 3; k++) {
        double place = pn_vec_dot(pn_vec_of_floats(node->axes[k]), point);
        double beyond = pn_greater(0, pn_greater(node->low[k] - place, place - node->high[k]));
        square += beyond * beyond;
    }
    return UNDERESTIMATE * square;
}

static void follow_point(const search *query, const pn_tree_node *node, const double *radius) {
    if (node->count > 0) {
        visit_leaf(query, node);
        return;
    }
    const pn_tree_node *children = node_at(query->tree, node->first);
    double squares[2] = {pn_tree_square_distance(&children[0], query->points[0]),
                         pn_tree_square_distance(&children[1], query->points[0])};
    for (int turn = 0; turn < 2; turn++) {
        int child = turn ^ (squares[1] < squares[0]);
        if (squares[child] <= *radius * *radius) {
            follow_point(query, &children[child], radius);
        }
    }
}

void pn_tree_near_point(const pn_tree *tree, pn_vec point, const double *radius,
                        pn_tree_visitor *visit, void *data) {
    search query = {tree, visit, data, {pn_vec_sub(point, tree->centre)}};
    follow_point(&query, node_at(tree, 0), radius);
}
