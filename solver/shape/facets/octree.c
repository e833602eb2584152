/* Builds the octree. Each cell narrows its parent's list of what may lie in it: boxes of the tree,
 * opened only while they are wide or thick beside the cell, and single facets. So a bundle of
 * slivers costs a cell no more than one facet does. */
#include "solver/shape/facets/surface.h"

enum {
    SURFACE_CELLS_A_FACET = 1000, /* of the finest size, were the whole surface split that far */
    MOST_SURFACE_CELLS = 200000,
    MOST_CELLS_ALONG = 1024,
    COARSE_CELLS_A_FACET = 64,
    MOST_COARSE_CELLS = 40000,
    LEAST_DEPTH = 3,
    MOST_CODES = 1 << 22,
    DEEPEST_WINDING = 30000,
};

constexpr double THIN = 1.0 / 32;    /* of the finest cell: a slab that needs no splitting */
constexpr double WIDE = 0.75;        /* of the cell: a box to open */
constexpr double SMALL = 0.25;       /* of the cell: a box to keep however thick it is */
constexpr double OFF_ROUND = 0.3719; /* of the finest cell: keeps cells off the part's faces */
constexpr double NEAR_CORNER = 0.98; /* of the way from a cell's centre */
constexpr double AXIS_ERROR = 1e-6;  /* of the unit length and right angles of a box's axes */

typedef struct cell {
    pn_vec centre;
    pn_vec half; /* of its sides, with the padding */
    double side;
} cell;

/* A box or a facet: low[k] <= axes[k] . (x - centre) <= high[k] for its part within the cell. */
typedef struct item {
    int32_t id; /* a node, or the complement of a facet */
    pn_vec normal;
    double low[3], high[3]; /* for a facet, only along the normal, which is last */
} item;

typedef struct builder {
    pn_facets_work *work;
    pn_facets *facets;
    pn_octree *octree;
    double padding;
    pn_list items; /* a stack */
} builder;

/* How far the cell reaches from its centre in a direction. */
static double reach(const cell *box, pn_vec direction) {
    return fabs(direction.at[0]) * box->half.at[0] + fabs(direction.at[1]) * box->half.at[1] +
           fabs(direction.at[2]) * box->half.at[2];
}

static pn_triangle about(const pn_facets *facets, int32_t facet, pn_vec centre) {
    pn_triangle triangle = pn_facets_triangle(facets, facet);
    for (int i = 0; i < 3; i++) {
        triangle.corners[i] = pn_vec_sub(triangle.corners[i], centre);
    }
    return triangle;
}

/* The triangle's range along a direction, within the cell's. False if they do not overlap. */
static bool project(const pn_triangle *triangle, const cell *box, pn_vec direction, double *low,
                    double *high) {
    double a = pn_vec_dot(direction, triangle->corners[0]);
    double b = pn_vec_dot(direction, triangle->corners[1]);
    double c = pn_vec_dot(direction, triangle->corners[2]);
    double most = reach(box, direction);
    *low = pn_greater(pn_lesser(a, pn_lesser(b, c)), -most);
    *high = pn_lesser(pn_greater(a, pn_greater(b, c)), most);
    return *low <= *high;
}

static void offer_facet(builder *work, const cell *box, int32_t facet) {
    pn_triangle triangle = about(work->facets, facet, box->centre);
    item own = {~facet};
    for (int k = 0; k < 3; k++) {
        if (!project(&triangle, box, (pn_vec){{k == 0, k == 1, k == 2}}, own.low, own.high)) {
            return;
        }
    }
    own.normal = pn_triangle_normal(&triangle);
    for (int side = 0; side < triangle.dimension; side++) {
        if (!project(&triangle, box, pn_triangle_outward(&triangle, own.normal, side), own.low,
                     own.high)) {
            return;
        }
    }
    if (project(&triangle, box, own.normal, &own.low[2], &own.high[2])) {
        pn_list_push(&work->items, own);
    }
}

static bool should_open(const builder *work, const pn_tree_node *node, double side) {
    double along = node->high[0] - node->low[0];
    double across = node->high[1] - node->low[1];
    double thickness = node->high[2] - node->low[2];
    double length = pn_greater(along, pn_greater(across, thickness));
    double width = work->facets->dimension == 2 ? length : pn_lesser(along, across);
    return width > WIDE * side ||
           (thickness > THIN / 2 * work->octree->finest && length > SMALL * side);
}

static void offer_node(builder *work, const cell *box, int32_t index) {
    const pn_tree *tree = &work->facets->tree;
    const pn_tree_node *node = (const pn_tree_node *)tree->nodes.items + index;
    pn_vec centre = pn_vec_sub(box->centre, tree->centre);
    item own = {index, pn_vec_of_floats(node->axes[2])};
    for (int k = 2; k >= 0; k--) {
        pn_vec axis = pn_vec_of_floats(node->axes[k]);
        own.low[k] = pn_greater(node->low[k] - pn_vec_dot(axis, centre), -reach(box, axis));
        own.high[k] = pn_lesser(node->high[k] - pn_vec_dot(axis, centre), reach(box, axis));
        if (own.low[k] > own.high[k]) {
            return;
        }
    }
    if (!should_open(work, node, box->side)) {
        pn_list_push(&work->items, own);
    } else if (node->count == 0) {
        offer_node(work, box, node->first);
        offer_node(work, box, node->first + 1);
    } else {
        for (int32_t i = 0; i < node->count; i++) {
            offer_facet(work, box, tree->order[node->first + i]);
        }
    }
}

/* The range of normal . (x - centre) over an item's part within the cell. */
static void bound(const builder *work, const cell *box, const item *own, pn_vec normal, double *low,
                  double *high) {
    if (own->id < 0) {
        pn_triangle triangle = about(work->facets, ~own->id, box->centre);
        double share = pn_vec_dot(normal, own->normal);
        double rest = reach(box, pn_vec_step(normal, -share, own->normal));
        project(&triangle, box, normal, low, high);
        *low = pn_greater(*low, pn_lesser(share * own->low[2], share * own->high[2]) - rest);
        *high = pn_lesser(*high, pn_greater(share * own->low[2], share * own->high[2]) + rest);
        return;
    }
    const pn_tree_node *node = (const pn_tree_node *)work->facets->tree.nodes.items + own->id;
    *high = AXIS_ERROR * reach(box, (pn_vec){{1, 1, 1}});
    *low = -*high;
    for (int k = 0; k < 3; k++) {
        double share = pn_vec_dot(normal, pn_vec_of_floats(node->axes[k]));
        *low += pn_lesser(share * own->low[k], share * own->high[k]);
        *high += pn_greater(share * own->low[k], share * own->high[k]);
    }
}

static int16_t winding_at(builder *work, pn_vec point) {
    int winding = pn_facets_winding(work->facets, point);
    work->work->is_tangled |= winding < 0 || winding > 1;
    return (int16_t)pn_greater(-DEEPEST_WINDING, pn_lesser(winding, DEEPEST_WINDING));
}

/* The slab round the items from `first` on. Each side is convex and free of facets, so one point
 * gives its winding number: the one near the cell's farthest corner, unless that is in the slab. */
static pn_slab fit_slab(builder *work, const cell *box, int64_t first) {
    const item *items = work->items.items;
    pn_vec sum = {{0}};
    for (int64_t i = first; i < work->items.count; i++) {
        sum = pn_vec_step(sum, pn_vec_dot(sum, items[i].normal) < 0 ? -1 : 1, items[i].normal);
    }
    pn_vec normal = pn_vec_unit(sum);
    pn_slab slab = {normal, PN_WINDING_UNKNOWN, PN_WINDING_UNKNOWN, INFINITY, -INFINITY};
    for (int64_t i = first; i < work->items.count; i++) {
        double low = 0, high = 0;
        bound(work, box, &items[i], normal, &low, &high);
        slab.low = pn_lesser(slab.low, pn_lesser(low, high) - work->facets->rounding);
        slab.high = pn_greater(slab.high, pn_greater(low, high) + work->facets->rounding);
    }
    pn_vec corner = {{0}};
    for (int k = 0; k < work->facets->dimension; k++) {
        corner.at[k] = copysign(NEAR_CORNER * box->side / 2, normal.at[k]);
    }
    if (pn_vec_dot(normal, corner) > slab.high) {
        slab.above = winding_at(work, pn_vec_add(box->centre, corner));
    }
    if (-pn_vec_dot(normal, corner) < slab.low) {
        slab.below = winding_at(work, pn_vec_sub(box->centre, corner));
    }
    double height = pn_vec_dot(normal, pn_vec_sub(box->centre, work->octree->origin));
    slab.low += height;
    slab.high += height;
    return slab;
}

static void set_code(pn_octree *octree, int64_t index, int kind, int64_t payload) {
    ((uint32_t *)octree->codes.items)[index] = (uint32_t)(PN_CELL_KINDS * payload + kind);
}

static void build_cell(builder *work, int64_t index, pn_vec centre, int level, int64_t parents);

/* The children start with their parent's slab, which answers for them while they are built. */
static void split_cell(builder *work, int64_t index, const cell *box, int level, int64_t first) {
    pn_octree *octree = work->octree;
    int dimension = work->facets->dimension;
    int64_t children = octree->codes.count;
    uint32_t code = ((const uint32_t *)octree->codes.items)[index];
    for (int child = 0; child < 1 << dimension; child++) {
        pn_list_push(&octree->codes, code);
    }
    if (octree->codes.incomplete) {
        return;
    }
    set_code(octree, index, PN_CELL_SPLIT, children);
    for (int child = 0; child < 1 << dimension; child++) {
        pn_vec centre = box->centre;
        for (int k = 0; k < dimension; k++) {
            centre.at[k] += (child >> k & 1 ? 1 : -1) * box->side / 4;
        }
        build_cell(work, children + child, centre, level - 1, first);
    }
}

/* The parent's items are those from `parents` to the top of the stack. */
static void build_cell(builder *work, int64_t index, pn_vec centre, int level, int64_t parents) {
    pn_octree *octree = work->octree;
    double side = octree->finest * (1 << level);
    double half = side / 2 + work->padding;
    cell box = {centre, {{half, half, work->facets->dimension == 3 ? half : 0}}, side};
    int64_t first = work->items.count;
    for (int64_t i = parents; i < first; i++) {
        int32_t id = ((const item *)work->items.items)[i].id;
        if (id >= 0) {
            offer_node(work, &box, id);
        } else {
            offer_facet(work, &box, ~id);
        }
    }
    if (work->items.count == first) {
        set_code(octree, index, PN_CELL_UNIFORM, winding_at(work, centre) - PN_WINDING_UNKNOWN);
        return;
    }
    pn_slab slab = fit_slab(work, &box, first);
    pn_list_push(&octree->slabs, slab);
    if (!octree->slabs.incomplete) {
        set_code(octree, index, PN_CELL_SLAB, octree->slabs.count - 1);
    }
    if (level > 0 && slab.high - slab.low > THIN * octree->finest &&
        octree->codes.count < MOST_CODES) {
        split_cell(work, index, &box, level, first);
    }
    work->items.count = first;
}

static double finest_side(const pn_facets *facets) {
    double area = 0;
    for (int32_t f = 0; f < facets->entries.count; f++) {
        pn_triangle triangle = pn_facets_triangle(facets, f);
        area += pn_vec_length(pn_triangle_area(&triangle));
    }
    double cells = fmin(SURFACE_CELLS_A_FACET * (double)facets->entries.count, MOST_SURFACE_CELLS);
    double side = pow(area / cells, 1.0 / (facets->dimension - 1));
    return fmax(side, facets->size / MOST_CELLS_ALONG);
}

/* Returns the number of coarse cells. */
static int64_t lay_out(const builder *work) {
    const pn_facets *facets = work->facets;
    pn_octree *octree = work->octree;
    octree->finest = finest_side(facets);
    octree->per_finest = 1 / octree->finest;
    double margin = work->padding + OFF_ROUND * octree->finest;
    double most = fmin(COARSE_CELLS_A_FACET * (double)facets->entries.count, MOST_COARSE_CELLS);
    for (octree->depth = LEAST_DEPTH;; octree->depth++) {
        int64_t total = 1;
        for (int k = 0; k < 3; k++) {
            double length = facets->box.high.at[k] - facets->box.low.at[k] + 2 * margin;
            bool is_spanned = k < facets->dimension;
            octree->origin.at[k] = is_spanned ? facets->box.low.at[k] - margin : 0;
            octree->counts[k] =
                is_spanned ? (int32_t)ceil(ldexp(length / octree->finest, -octree->depth)) : 1;
            octree->limits[k] = ldexp(octree->counts[k], octree->depth);
            total *= octree->counts[k];
        }
        if ((double)total <= most) {
            return total;
        }
    }
}

pn_status pn_facets_build_octree(pn_facets_work *work) {
    pn_facets *facets = work->facets;
    pn_octree *octree = &facets->octree;
    /* A cell must see both walls of a slit, so that the slit lies in its slab. */
    builder building = {work, facets, octree, facets->widest_gap + 4 * facets->rounding};
    int64_t total = lay_out(&building);
    uint32_t unbuilt = PN_CELL_UNBUILT;
    for (int64_t i = 0; i < total; i++) {
        pn_list_push(&octree->codes, unbuilt);
    }
    item root = {};
    pn_list_push(&building.items, root);
    bool has_memory = !octree->codes.incomplete && !building.items.incomplete;
    for (int64_t i = 0; i < total && has_memory; i++) {
        pn_vec centre = octree->origin;
        int64_t rest = i;
        for (int k = 0; k < facets->dimension; rest /= octree->counts[k++]) {
            centre.at[k] +=
                ldexp((double)(rest % octree->counts[k]) + 0.5, octree->depth) * octree->finest;
        }
        build_cell(&building, i, centre, octree->depth, 0);
        has_memory =
            !octree->codes.incomplete && !octree->slabs.incomplete && !building.items.incomplete;
    }
    pn_list_clear(&building.items);
    return has_memory ? PN_OK : PN_NO_MEMORY;
}
