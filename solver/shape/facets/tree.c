/* Builds the tree from the top down. A few of a node's facets choose its axes and where it splits.
 */
#include "solver/shape/facets/tree.h"

#include <float.h>
#include <stdlib.h>

#include "solver/base/memory.h"

enum {
    LEAF_FACETS = 8,
    SAMPLE_FACETS = 12,
    DEEPEST_FITTED_SPLIT = 48, /* below which nodes are halved, to bound the depth */
    LANES = 4,
};

/* Of the largest coordinate: more than the rounding of a projection in floats. */
constexpr float PADDING = 8 * FLT_EPSILON;
constexpr double PARALLEL = 1e-3; /* the sine of an angle too small to define a plane */

/* A facet's corners about the tree's centre. The first two end its longest side. */
typedef struct item {
    float corners[3][3];
    int32_t facet;
} item;

typedef struct builder {
    pn_tree *tree;
    item *items;
    const int32_t *shells;
    float padding;
} builder;

/* Adds whichever of the vector and its opposite lengthens the sum. */
static pn_vec add_aligned(pn_vec sum, pn_vec vector) {
    return pn_vec_step(sum, pn_vec_dot(sum, vector) < 0 ? -1 : 1, vector);
}

static pn_vec at_right_angles(pn_vec unit, pn_vec hint) {
    pn_vec result = pn_vec_cross(unit, pn_vec_unit(hint));
    for (int k = 2; k >= 0 && pn_vec_length(result) < PARALLEL; k--) {
        pn_vec axis = {{k == 0, k == 1, k == 2}};
        result = pn_vec_cross(unit, axis);
    }
    return pn_vec_unit(result);
}

static int32_t sample_step(int32_t count) {
    return count / SAMPLE_FACETS | 1;
}

static void choose_axes(pn_tree_node *node, const item *items, int32_t count) {
    pn_vec along = {{0}};
    pn_vec normal = {{0}};
    for (int32_t i = 0; i < count; i += sample_step(count)) {
        pn_vec start = pn_vec_of_floats(items[i].corners[0]);
        pn_vec longest = pn_vec_sub(pn_vec_of_floats(items[i].corners[1]), start);
        pn_vec other = pn_vec_sub(pn_vec_of_floats(items[i].corners[2]), start);
        along = add_aligned(along, longest);
        normal = add_aligned(normal, pn_vec_cross(longest, other));
    }
    along = pn_vec_length(along) > 0 ? pn_vec_unit(along) : (pn_vec){{1, 0, 0}};
    normal =
        pn_vec_length(normal) > 0 ? pn_vec_unit(normal) : at_right_angles(along, (pn_vec){{0}});
    pn_vec across = at_right_angles(normal, along);
    pn_vec axes[3] = {pn_vec_cross(across, normal), across, normal};
    for (int k = 0; k < 3; k++) {
        for (int j = 0; j < 3; j++) {
            node->axes[k][j] = (float)axes[k].at[j];
        }
    }
}

static void fit_box(pn_tree_node *node, const item *items, int32_t count, float padding) {
    float columns[3][LANES] = {{0}};
    float low[LANES] = {FLT_MAX, FLT_MAX, FLT_MAX, FLT_MAX};
    float high[LANES] = {-FLT_MAX, -FLT_MAX, -FLT_MAX, -FLT_MAX};
    for (int k = 0; k < 3; k++) {
        for (int j = 0; j < 3; j++) {
            columns[j][k] = node->axes[k][j];
        }
    }
    for (int32_t i = 0; i < count; i++) {
        for (int corner = 0; corner < 3; corner++) {
            const float *x = items[i].corners[corner];
#pragma omp simd
            for (int k = 0; k < LANES; k++) {
                float value = columns[0][k] * x[0] + columns[1][k] * x[1] + columns[2][k] * x[2];
                low[k] = low[k] < value ? low[k] : value;
                high[k] = high[k] > value ? high[k] : value;
            }
        }
    }
    for (int k = 0; k < 3; k++) {
        node->low[k] = low[k] - padding;
        node->high[k] = high[k] + padding;
    }
}

/* Twice the middle of the longest side. Unlike centroids, these line up along a row of slivers. */
static float place_of(const item *facet, const float *axis) {
    const float *a = facet->corners[0];
    const float *b = facet->corners[1];
    return axis[0] * (a[0] + b[0]) + axis[1] * (a[1] + b[1]) + axis[2] * (a[2] + b[2]);
}

/* Splits across the axis on which the facets are most spread, and returns the first part's size. */
static int32_t split(const pn_tree_node *node, item *items, int32_t count) {
    const float *axis = node->axes[0];
    float middle = 0;
    float widest = -1;
    for (int k = 0; k < 3; k++) {
        float low = FLT_MAX;
        float high = -FLT_MAX;
        for (int32_t i = 0; i < count; i += sample_step(count)) {
            float place = place_of(&items[i], node->axes[k]);
            low = low < place ? low : place;
            high = high > place ? high : place;
        }
        if (high - low > widest) {
            widest = high - low;
            middle = (low + high) / 2;
            axis = node->axes[k];
        }
    }
    int32_t first = 0;
    for (int32_t i = 0; i < count; i++) {
        item moved = items[i];
        items[i] = items[first];
        items[first] = moved;
        first += place_of(&moved, axis) < middle;
    }
    return first > 0 && first < count ? first : count / 2;
}

static int32_t common_shell(const builder *work, const item *items, int32_t count) {
    for (int32_t i = 0; work->shells && i < count; i++) {
        if (work->shells[items[i].facet] != work->shells[items[0].facet]) {
            return PN_NO_SHELL;
        }
    }
    return work->shells ? work->shells[items[0].facet] : PN_NO_SHELL;
}

static void build_node(builder *work, int32_t index, int32_t first, int32_t count, int depth) {
    pn_list *nodes = &work->tree->nodes;
    item *items = work->items + first;
    pn_tree_node node = {.first = first, .count = count};
    choose_axes(&node, items, count);
    fit_box(&node, items, count, work->padding);
    if (count <= LEAF_FACETS) {
        node.shell = common_shell(work, items, count);
    } else {
        int32_t part = depth < DEEPEST_FITTED_SPLIT ? split(&node, items, count) : count / 2;
        node.first = (int32_t)nodes->count;
        node.count = 0;
        pn_list_append(nodes, (pn_tree_node[2]){}, 2, sizeof node);
        if (nodes->incomplete) {
            return;
        }
        build_node(work, node.first, first, part, depth + 1);
        build_node(work, node.first + 1, first + part, count - part, depth + 1);
        const pn_tree_node *children = (const pn_tree_node *)nodes->items + node.first;
        node.shell = children[0].shell == children[1].shell ? children[0].shell : PN_NO_SHELL;
    }
    ((pn_tree_node *)nodes->items)[index] = node;
}

static void fill_items(builder *work, const pn_vec *vertices, const pn_facet_entry *facets,
                       int32_t count) {
    pn_vec_box box = pn_vec_box_empty();
    for (int32_t f = 0; f < count; f++) {
        for (int i = 0; i < 3; i++) {
            pn_vec_box_add(&box, vertices[facets[f].vertices[i]]);
        }
    }
    work->tree->centre = pn_vec_mix(box.low, box.high, 0.5);
    work->padding = PADDING * (float)pn_vec_box_size(&box) / 2;
    for (int32_t f = 0; f < count; f++) {
        pn_triangle triangle = {.dimension = 3};
        for (int i = 0; i < 3; i++) {
            triangle.corners[i] = pn_vec_sub(vertices[facets[f].vertices[i]], work->tree->centre);
        }
        double length = 0;
        int longest = pn_triangle_longest_side(&triangle, &length);
        for (int i = 0; i < 3; i++) {
            for (int k = 0; k < 3; k++) {
                work->items[f].corners[i][k] = (float)triangle.corners[(longest + i) % 3].at[k];
            }
        }
        work->items[f].facet = f;
    }
}

bool pn_tree_build(pn_tree *tree, const pn_vec *vertices, const pn_facet_entry *facets,
                   const int32_t *shells, int32_t count) {
    builder work = {tree, pn_allocate(count, sizeof(item)), shells};
    pn_tree_node root = {};
    pn_list_push(&tree->nodes, root);
    tree->order = pn_allocate(count, sizeof *tree->order);
    bool has_memory = work.items && tree->order && !tree->nodes.incomplete;
    if (has_memory) {
        fill_items(&work, vertices, facets, count);
        build_node(&work, 0, 0, count, 0);
        for (int32_t i = 0; i < count; i++) {
            tree->order[i] = work.items[i].facet;
        }
    }
    free(work.items);
    return has_memory && !tree->nodes.incomplete;
}

void pn_tree_clear(pn_tree *tree) {
    pn_list_clear(&tree->nodes);
    free(tree->order);
    tree->order = nullptr;
}
