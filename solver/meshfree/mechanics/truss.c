#include "solver/meshfree/mechanics/truss.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/mechanics/diagonal.h"

/* These two gave the fewest iterations over a block, a plate with a hole, a lug and a gyroid. */
constexpr double OMEGA = 0.6;
constexpr double SIZE_PER_DIAGONAL = 0.8;

/* Cracks can cut pieces loose, so each damaged node is tied to the ground by this share of a pin.
 */
constexpr double GROUNDING = 1e-9;

/* A node is torn once the integrity of one of its near bonds is below this. */
constexpr float TORN = 0.7F;

enum {
    MAX_BARS = PN_MAX_NEAR / 2 + 6
};

/* A bond of the truss, whose energy is ½ μ V weight s². */
typedef struct bar {
    int bond;
    double weight;
    bool only_if_cut; /* it braces the cells at a surface */
} bar;

typedef struct design {
    const pn_model *model;
    const pn_damage *damage;
    bar bars[MAX_BARS];
    int bar_count;
    pn_node *nodes;  /* by number */
    float *sizes;    /* by number: the v by which its bars are weighted */
    double *springs; /* by unknown */
} design;

/* In the plane of a shear, the bond of this slope that is nearest to 45° and one cell long along
 * the wider spacing. At equal spacings it is the cell's diagonal. */
static int best_diagonal(const pn_body *body, int shear, int slope) {
    int d = body->lattice.dimension;
    const int *ab = pn_strain_axes[d - 2][shear];
    int best = 0;
    for (int b = 0; b < body->family.count; b++) {
        const pn_bond *bond = &body->family.bonds[b];
        const int *n = bond->offset;
        if (n[3 - ab[0] - ab[1]] == 0 && (abs(n[ab[0]]) == 1 || abs(n[ab[1]]) == 1) &&
            slope * bond->dyad[shear] > slope * body->family.bonds[best].dyad[shear] + 1e-9) {
            best = b;
        }
    }
    return best;
}

/* At equal spacings, these weights give the isotropic solid with λ = μ. */
static void choose_bars(design *plan) {
    const pn_body *body = &plan->model->body;
    int d = body->lattice.dimension;
    for (int b = 0; b < body->family.near_count; b++) {
        const int *n = body->family.bonds[b].offset;
        int axes = abs(n[0]) + abs(n[1]) + abs(n[2]);
        double weight = d == 2 || axes == 2 ? 1 : 0.5;
        plan->bars[plan->bar_count++] = (bar){b, weight, axes == 3};
    }
    for (int i = 2 * d; i < 2 * pn_tensor_size(d); i++) {
        int b = best_diagonal(body, i / 2, i % 2 ? 1 : -1);
        if (b >= body->family.near_count) {
            plan->bars[plan->bar_count++] = (bar){b, 1, false};
        }
    }
}

/* A small cut cell can be as stiff as a whole one, through its steep gradient. Bars by its volume
 * would be far too soft there, so it counts for a share of its diagonal over the bulk's. */
static void size_nodes(const design *plan, const double *diagonal) {
    const pn_model *model = plan->model;
    double bulk[3];
    pn_bulk_diagonal(&model->body, bulk);
    for (int64_t number = 0; number < model->body.count; number++) {
        pn_node node = plan->nodes[number];
        double size = model->cells.volumes[node];
        int d = model->body.lattice.dimension;
        for (int c = 0; pn_body_has(&model->body, node, PN_CUT) && c < d && c < 3; c++) {
            double whole = pn_body_lame(&model->body, node).mu * bulk[c];
            size = fmax(size, fmin(1, SIZE_PER_DIAGONAL * diagonal[number * d + c] / whole));
        }
        plan->sizes[number] = (float)size;
    }
}

/* Adds a bar along a link to the row, and to the node's own block. */
static void add_bar(const design *plan, pn_node node, int link, double weight, pn_block *own,
                    pn_list *row) {
    const pn_body *body = &plan->model->body;
    const double *pull = body->family.bonds[link / 2].pull;
    pn_node other = pn_link_end(body, node, link);
    double volume = body->lattice.cell_volume *
                    ((double)plan->sizes[body->numbers[node]] * plan->sizes[body->numbers[other]]);
    /* Across an interface, where there is no bond, the two cells act in series. */
    double mu[2] = {pn_body_lame(body, node).mu, pn_body_lame(body, other).mu};
    bool bonded = pn_link_is_bonded(body, node, link);
    double stiffness = weight * volume * (bonded ? mu[0] + mu[1] : 4 / (1 / mu[0] + 1 / mu[1]));
    pn_block block = {.offset = body->numbers[other] - body->numbers[node]};
    for (int a = 0; a < 3; a++) {
        for (int c = a; c < 3; c++) {
            int p = pn_symmetric_index[a][c];
            block.at[p] = -stiffness * (pull[a] * pull[c]);
            own->at[p] -= block.at[p];
        }
    }
    pn_list_push(row, block);
}

static bool is_torn(const design *plan, pn_node node) {
    const pn_body *body = &plan->model->body;
    const pn_damaged_node *record = pn_damage_of(plan->damage, node);
    for (int64_t i = 0; record && i < record->bonds.count; i++) {
        pn_soft_bond bond = pn_soft_bonds(record)[i];
        if (bond.link / 2 < body->family.near_count && bond.integrity < TORN) {
            return true;
        }
    }
    return false;
}

static bool is_bar(const design *plan, int bond) {
    for (int i = plan->model->body.family.near_count; i < plan->bar_count; i++) {
        if (plan->bars[i].bond == bond) {
            return true;
        }
    }
    return false;
}

/* Short bonds break first. The long ones that are left then bridge a crack's tip, and hold the
 * nodes along its faces, so between torn nodes they join the truss, with
 * their true stiffness. */
static void add_long_bonds(const design *plan, pn_node node, pn_block *own, pn_list *row) {
    const pn_body *body = &plan->model->body;
    int d = body->lattice.dimension;
    for (int link = 2 * body->family.near_count; link < 2 * body->family.count; link++) {
        double integrity = pn_damage_integrity(plan->damage, body, node, link);
        if (integrity > 0 && !is_bar(plan, link / 2) &&
            is_torn(plan, pn_link_end(body, node, link))) {
            double weight = d * (d + 2) * body->family.bonds[link / 2].share;
            add_bar(plan, node, link, integrity * weight, own, row);
        }
    }
}

/* Whether the node's bars are those of the uniform bulk. */
static bool is_plain(const design *plan, int32_t number) {
    const pn_body *body = &plan->model->body;
    const double *springs = plan->springs + (int64_t)number * body->lattice.dimension;
    return !body->moduli && !pn_body_has(body, plan->nodes[number], PN_SKIN) &&
           !pn_damage_of(plan->damage, plan->nodes[number]) && springs[0] == 0 && springs[1] == 0 &&
           springs[body->lattice.dimension - 1] == 0;
}

static bool make_row(void *data, int32_t number, bool follows, pn_list *row,
                     [[maybe_unused]] int worker) {
    const design *plan = data;
    const pn_body *body = &plan->model->body;
    int d = body->lattice.dimension;
    pn_node node = plan->nodes[number];
    if (follows && is_plain(plan, number) && is_plain(plan, number - 1)) {
        return true;
    }
    pn_block own = {};
    for (int i = 0; i < 2 * plan->bar_count; i++) {
        const bar *member = &plan->bars[i / 2];
        int link = 2 * member->bond + i % 2;
        pn_node other = pn_link_end(body, node, link);
        bool near = member->bond < body->family.near_count;
        if (!(near ? pn_body_joined : pn_body_bonded)(body, node, i % 2, member->bond) ||
            (member->only_if_cut && !(body->flags[node] & body->flags[other] & PN_CUT))) {
            continue;
        }
        bool is_damaged = pn_damage_of(plan->damage, node) || pn_damage_of(plan->damage, other);
        double integrity = is_damaged ? pn_damage_integrity(plan->damage, body, node, link) : 1;
        if (integrity > 0) {
            add_bar(plan, node, link, integrity * member->weight, &own, row);
        }
    }
    if (is_torn(plan, node)) {
        add_long_bonds(plan, node, &own, row);
    }
    for (int c = 0; c < d; c++) {
        own.at[c] += plan->springs[(int64_t)number * d + c];
    }
    pn_list_push(row, own);
    return false;
}

/* The springs, and the strain that a slip of the faces puts in their cell. */
static double support_stiffness(const pn_model *model, const pn_support *support) {
    double volume = model->cells.volumes[support->node] * model->body.lattice.cell_volume;
    double flux[3] = {support->flux[0][0], support->flux[1][0], support->flux[2][0]};
    double mu = pn_body_lame(&model->body, support->node).mu;
    return support->spring[0][0] + mu * volume * pn_dot(flux, flux);
}

static void add_springs(design *plan) {
    const pn_model *model = plan->model;
    const pn_support *supports = model->boundary.supports.items;
    const pn_pin *pins = model->boundary.pins.items;
    for (int64_t i = 0; i < model->boundary.supports.count; i++) {
        plan->springs[pn_model_unknown(model, supports[i].node, supports[i].component)] +=
            support_stiffness(model, &supports[i]);
    }
    for (int64_t i = 0; i < model->boundary.pins.count; i++) {
        plan->springs[pn_model_unknown(model, pins[i].node, pins[i].component)] +=
            pn_pin_stiffness(&model->body, pins[i].node);
    }
    for (int64_t i = 0; plan->damage && i < plan->damage->nodes.count; i++) {
        pn_node node = ((const pn_damaged_node *)plan->damage->nodes.items)[i].node;
        for (int c = 0; c < model->body.lattice.dimension; c++) {
            plan->springs[pn_model_unknown(model, node, c)] +=
                GROUNDING * pn_pin_stiffness(&model->body, node);
        }
    }
}

/* A material is of the kind of the first one that is about as stiff. */
static void sort_into_kinds(const pn_materials *materials, int32_t kinds[PN_MAX_MATERIALS]) {
    for (int i = 0; i <= materials->region_count; i++) {
        int first = 0;
        while (first < i && (kinds[first] != first ||
                             fabs(log(materials->lame[first].mu / materials->lame[i].mu)) >
                                 log(PN_TRUSS_CONTRAST))) {
            first++;
        }
        kinds[i] = first;
    }
}

static void lay_out(const pn_body *body, pn_node *nodes, pn_layout *layout) {
    int32_t kinds[PN_MAX_MATERIALS];
    sort_into_kinds(&body->materials, kinds);
    for (pn_walk at = pn_walk_over(&body->lattice, body->lattice.box); at.more; pn_walk_on(&at)) {
        pn_node number = body->numbers[at.node];
        for (int axis = 0; number != PN_NO_NODE && axis < 3; axis++) {
            nodes[number] = at.node;
            layout->sites[number].point[axis] = (int32_t)at.index[axis];
            layout->sites[number].kind = kinds[body->materials.of[at.node]];
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        layout->cells[axis] = (int32_t)body->lattice.grid.cells[axis];
        layout->spacing[axis] = body->lattice.h[axis];
    }
}

pn_status pn_truss_build(pn_truss *truss, const pn_model *model, const pn_damage *damage,
                         pn_context *context) {
    const pn_body *body = &model->body;
    *truss = (pn_truss){.size = (int64_t)body->lattice.dimension * body->count};
    design plan = {.model = model, .damage = damage};
    pn_layout layout = {.count = body->count};
    layout.sites = pn_allocate(body->count, sizeof *layout.sites);
    plan.nodes = pn_allocate(body->count, sizeof *plan.nodes);
    plan.springs = pn_allocate(truss->size, sizeof *plan.springs);
    plan.sizes = pn_allocate(body->count, sizeof *plan.sizes);
    double *diagonal = truss->compliance = pn_allocate(truss->size, sizeof *diagonal);
    pn_status status = layout.sites && plan.nodes && plan.springs && plan.sizes && diagonal
                           ? pn_estimate_diagonal(model, diagonal, context)
                           : pn_fail_memory(&context->error, "the preconditioner");
    if (status == PN_OK) {
        lay_out(body, plan.nodes, &layout);
        choose_bars(&plan);
        add_springs(&plan);
        size_nodes(&plan, diagonal);
        for (int64_t i = 0; i < truss->size; i++) {
            truss->compliance[i] =
                OMEGA / (diagonal[i] * body->lattice.cell_volume + plan.springs[i]);
        }
        status = pn_multigrid_create(body->lattice.dimension, &layout, make_row, &plan, context,
                                     &truss->multigrid);
    }
    free(layout.sites);
    free(plan.nodes);
    free(plan.sizes);
    free(plan.springs);
    return status;
}

void pn_truss_clear(pn_truss *truss) {
    pn_multigrid_free(truss->multigrid);
    free(truss->compliance);
    *truss = (pn_truss){};
}

typedef struct pass {
    const double *compliance;
    const double *r;
    double *z;
} pass;

static void add_short_waves(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const pass work = *(const pass *)data;
    for (int64_t i = begin; i < end; i++) {
        work.z[i] += work.compliance[i] * work.r[i];
    }
}

void pn_truss_solve(pn_truss *truss, const double *r, double *z, pn_team *team) {
    pn_multigrid_cycle(truss->multigrid, r, z, team);
    pn_team_for(team, truss->size, 1 << 16, add_short_waves, &(pass){truss->compliance, r, z});
}
