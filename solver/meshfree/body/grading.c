/* Within one material the bonds reach across a soft layer, and carry the load past it. A layer
 * between the nodes is not seen at all. A coarser grid errs alike, so its check shows neither. */
#include "solver/meshfree/body/grading.h"

enum {
    MOST_SCATTERED = 1 << 18,
    SCATTERED_TO_A_NODE = 64,
};

/* Ratios of shear moduli: along a bond, and within a cell. */
constexpr double MOST_IN_A_HORIZON = 3;
constexpr double MOST_IN_A_CELL = 1.5;

static bool is_of(const pn_body *body, pn_node node, size_t material) {
    return body->materials.of[node] == material && pn_body_has(body, node, PN_ACTIVE);
}

typedef struct contrast {
    double ratio;
    pn_node softer;
} contrast;

/* Compares the node with those that follow it along the axes, and keeps the worst excess. */
static void compare_onward(const pn_body *body, const pn_walk *at, contrast *worst) {
    const pn_lattice *lattice = &body->lattice;
    for (int axis = 0; axis < 3 && axis < lattice->dimension; axis++) {
        int64_t room = lattice->grid.cells[axis] - at->index[axis];
        for (int step = 1; step <= body->family.reach[axis] && step <= room; step++) {
            pn_node other = at->node + step * (pn_node)lattice->stride[axis];
            if (!is_of(body, other, body->materials.of[at->node])) {
                break;
            }
            double ratio = body->moduli[other].mu / body->moduli[at->node].mu;
            contrast found = ratio > 1 ? (contrast){ratio, at->node} : (contrast){1 / ratio, other};
            if (found.ratio > (step == 1 ? MOST_IN_A_CELL : MOST_IN_A_HORIZON) &&
                found.ratio > worst->ratio) {
                *worst = found;
            }
        }
    }
}

static bool warn_within_horizon(const pn_body *body, pn_notes *warnings) {
    contrast worst = {1, PN_NO_NODE};
    for (pn_walk at = pn_walk_over(&body->lattice, body->lattice.box); at.more; pn_walk_on(&at)) {
        if (pn_body_has(body, at.node, PN_ACTIVE)) {
            compare_onward(body, &at, &worst);
        }
    }
    if (worst.softer != PN_NO_NODE) {
        pn_notes_add(warnings, "/material",
                     "a graded modulus varies by a factor of %.3g within a horizon near %s. Bonds "
                     "carry the load past the soft part, so the displacement can be far too small. "
                     "Make that part a region, or use more cells if the modulus is smooth",
                     worst.ratio, pn_lattice_describe_node(&body->lattice, worst.softer).text);
    }
    return worst.softer != PN_NO_NODE;
}

/* Whether the place is in the material, with a modulus far from all those at its cell's corners. */
static bool is_unseen(const pn_body *body, size_t material, const pn_moduli *moduli,
                      const double place[3]) {
    const pn_lattice *lattice = &body->lattice;
    pn_node cell = pn_lattice_node(
        lattice, (int64_t[]){(int64_t)place[0], (int64_t)place[1], (int64_t)place[2]});
    double least = INFINITY;
    double most = 0;
    for (int corner = 0; corner < 1 << lattice->dimension; corner++) {
        pn_node node = pn_lattice_corner(lattice, cell, corner);
        if (is_of(body, node, material)) {
            least = fmin(least, body->moduli[node].mu);
            most = fmax(most, body->moduli[node].mu);
        }
    }
    if (most == 0) {
        return false;
    }
    double point[1][3];
    pn_lattice_point(lattice, place, point[0]);
    pn_lame lame;
    pn_error unstable;
    if (pn_moduli_at(moduli, point[0], &lame, &unstable) == PN_OK &&
        lame.mu * MOST_IN_A_CELL >= least && lame.mu <= most * MOST_IN_A_CELL) {
        return false;
    }
    pn_label label = PN_VOID;
    pn_solid_classify(&body->solid, 1, point, &label);
    return label == material;
}

static bool warn_between_nodes(const pn_body *body, size_t material, const pn_moduli *moduli,
                               pn_notes *warnings) {
    const pn_lattice *lattice = &body->lattice;
    int64_t count = (int64_t)fmin(MOST_SCATTERED, (double)lattice->size * SCATTERED_TO_A_NODE);
    for (int64_t sample = 0; sample < count; sample++) {
        double place[3] = {};
        for (int axis = 0; axis < 3 && axis < lattice->dimension; axis++) {
            place[axis] = pn_scatter(sample, axis) * (double)lattice->grid.cells[axis];
        }
        if (is_unseen(body, material, moduli, place)) {
            pn_notes_add(warnings, "/material",
                         "a graded modulus near %s is far from its values at the nodes, which "
                         "alone are used, so the displacement can be far off. Use cells of at most "
                         "half the feature's thickness, and make a layer a region",
                         pn_lattice_describe(lattice, place).text);
            return true;
        }
    }
    return false;
}

pn_status pn_warn_of_steep_grading(const pn_body *body, pn_context *context) {
    if (!body->moduli) {
        return PN_OK;
    }
    const pn_problem *problem = body->level->problem;
    bool has_warned = warn_within_horizon(body, &context->warnings);
    pn_status status = PN_OK;
    for (size_t i = 0; status == PN_OK && !has_warned && i <= problem->region_count; i++) {
        const pn_material *material = pn_problem_material(problem, i);
        if (!pn_material_is_graded(material)) {
            continue;
        }
        pn_moduli moduli;
        status = pn_moduli_open(&moduli, material, problem->plane_stress, &body->level->scope,
                                &context->error);
        if (status == PN_OK) {
            has_warned = warn_between_nodes(body, i, &moduli, &context->warnings);
            status = pn_context_poll(context);
        }
        pn_moduli_close(&moduli);
    }
    return status;
}
