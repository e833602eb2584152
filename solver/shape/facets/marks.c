/* Each box of the tree is marked with the kinds of facet that it holds, chosen or not. Where all
 * the boxes near a point agree, its nearest facet need not be found. The facets' marks come first.
 */
#include "solver/shape/facets/surface.h"

enum {
    CHOSEN = 1,
    OTHER = 2,
    BOTH = CHOSEN | OTHER,
};

int64_t pn_facets_mark_count(const pn_facets *facets) {
    return facets->entries.count + facets->tree.nodes.count;
}

static uint8_t mark_node(const pn_tree *tree, int32_t index, const uint8_t *of_facets,
                         uint8_t *of_nodes) {
    const pn_tree_node *node = (const pn_tree_node *)tree->nodes.items + index;
    uint8_t kinds = 0;
    for (int32_t i = 0; i < node->count; i++) {
        kinds |= of_facets[tree->order[node->first + i]];
    }
    for (int child = 0; child < 2 && node->count == 0; child++) {
        kinds |= mark_node(tree, node->first + child, of_facets, of_nodes);
    }
    of_nodes[index] = kinds;
    return kinds;
}

void pn_facets_mark(const pn_facets *facets, const bool *chosen, uint8_t *marks) {
    for (int64_t facet = 0; facet < facets->entries.count; facet++) {
        marks[facet] = chosen[facet] ? CHOSEN : OTHER;
    }
    mark_node(&facets->tree, 0, marks, marks + facets->entries.count);
}

static uint8_t kinds_near(const pn_tree *tree, int32_t index, const uint8_t *of_nodes, pn_vec point,
                          double reach) {
    const pn_tree_node *node = (const pn_tree_node *)tree->nodes.items + index;
    if (pn_tree_square_distance(node, point) > reach * reach) {
        return 0;
    }
    if (of_nodes[index] != BOTH || node->count > 0) {
        return of_nodes[index];
    }
    uint8_t kinds = kinds_near(tree, node->first, of_nodes, point, reach);
    return kinds == BOTH ? BOTH : kinds | kinds_near(tree, node->first + 1, of_nodes, point, reach);
}

bool pn_facets_is_marked(const pn_facets *facets, const uint8_t *marks, const double point[3],
                         double reach) {
    pn_vec at = {{point[0], point[1], facets->dimension == 3 ? point[2] : 0}};
    uint8_t kinds = kinds_near(&facets->tree, 0, marks + facets->entries.count,
                               pn_vec_sub(at, facets->tree.centre), reach);
    if (kinds == BOTH) {
        kinds = marks[pn_facets_nearest(facets, point).facet];
    }
    return kinds == CHOSEN;
}
