#include "solver/meshfree/conditions/loads.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/conditions/volume_loads.h"

/* In cells: the step over which the slope of a prescribed displacement is taken. */
constexpr double SLOPE_STEP = 1.0 / 16;

/* In cells: a face that is less twisted than this is flat. */
constexpr double LEAST_TWIST = 1e-12;

enum {
    POLL_SITES = 16384
};

void pn_resultant_add(pn_resultant *resultant, const pn_lattice *lattice, pn_node node,
                      int component, const double sums[4]) {
    double place[3];
    double arm[3]; /* Σ force p */
    pn_lattice_node_place(lattice, node, place);
    pn_lattice_point(lattice, place, arm);
    for (int axis = 0; axis < 3; axis++) {
        arm[axis] = arm[axis] * sums[0] + sums[1 + axis];
    }
    int next = (component + 1) % 3;
    int last = (component + 2) % 3;
    resultant->force[component] += sums[0];
    resultant->moment[next] += arm[last];
    resultant->moment[last] -= arm[next];
}

pn_status pn_loads_init(pn_loads *loads, const pn_body *body, const pn_cells *cells,
                        const pn_boundary *boundary, pn_error *error) {
    *loads = (pn_loads){body, cells, boundary};
    loads->force = pn_allocate((int64_t)body->count * body->lattice.dimension, sizeof(double));
    loads->totals = pn_allocate(boundary->rules.count, sizeof *loads->totals);
    loads->prescribed = pn_allocate(boundary->supports.count, sizeof *loads->prescribed);
    loads->pin_values = pn_allocate(boundary->pins.count, sizeof *loads->pin_values);
    if (body->level->problem->temperature.text) {
        double *heat = pn_allocate(body->lattice.size + 2 * PN_HEAT_PADDING, sizeof *heat);
        if (!heat) {
            return pn_fail_memory(error, "the temperature");
        }
        loads->heat = heat + PN_HEAT_PADDING;
    }
    bool allocated = loads->force && loads->totals && loads->prescribed && loads->pin_values;
    return allocated ? PN_OK : pn_fail_memory(error, "the loads");
}

void pn_loads_clear(pn_loads *loads) {
    free(loads->force);
    free(loads->totals);
    free(loads->prescribed);
    free(loads->pin_values);
    free(loads->heat ? loads->heat - PN_HEAT_PADDING : nullptr);
    *loads = (pn_loads){};
}

void pn_loads_copy(pn_loads *to, const pn_loads *from) {
    const pn_body *body = from->body;
    const pn_boundary *boundary = from->boundary;
    memcpy(to->force, from->force, (size_t)body->count * body->lattice.dimension * sizeof(double));
    memcpy(to->body_force, from->body_force, sizeof to->body_force);
    memcpy(to->totals, from->totals, (size_t)boundary->rules.count * sizeof *to->totals);
    memcpy(to->prescribed, from->prescribed,
           (size_t)boundary->supports.count * sizeof *to->prescribed);
    const pn_pin *pins = boundary->pins.items;
    for (int64_t i = 0; i < boundary->pins.count && pins[i].condition != PN_NO_CONDITION; i++) {
        to->pin_values[i] = from->pin_values[i];
    }
    if (to->heat) {
        memcpy(to->heat, from->heat, (size_t)body->lattice.size * sizeof *to->heat);
    }
    to->has_timed = from->has_timed;
}

typedef struct adding {
    pn_loads *loads;
    bool timed;
    pn_error *error;
} adding;

/* The condition's rule, if it is of the kind that is being added. */
static const pn_rule *rule_for(const adding *work, int condition) {
    if (condition == PN_NO_CONDITION) {
        return nullptr;
    }
    const pn_rule *rule = &work->loads->boundary->rules.of[condition];
    return rule->is_timed == work->timed ? rule : nullptr;
}

static double *force_at(const pn_loads *loads, pn_node node, int component) {
    const pn_body *body = loads->body;
    return &loads->force[(int64_t)body->lattice.dimension * body->numbers[node] + component];
}

static void find_point(const pn_lattice *lattice, pn_node node, double point[3]) {
    double place[3];
    pn_lattice_node_place(lattice, node, place);
    pn_lattice_point(lattice, place, point);
}

/* sums = ∫ t φ dA. A pressure or a stress is linear in the normal. */
static pn_status integrate_load(const pn_rule *rule, int component, const pn_patch *patch,
                                const double point[3], double sums[4], pn_error *error) {
    pn_condition_kind kind = rule->condition->kind;
    bool uses_normal = kind == PN_CONDITION_PRESSURE || kind == PN_CONDITION_STRESS;
    for (int axis = 0; axis < (uses_normal ? 3 : 1); axis++) {
        const double *weights = uses_normal ? patch->normals[axis] : patch->sizes;
        if (weights[0] == 0 && pn_dot(weights + 1, weights + 1) == 0) {
            continue;
        }
        double normal[3] = {axis == 0, axis == 1, axis == 2};
        double value = 0;
        pn_status status = pn_rule_value(rule, component, point, normal, &value, error);
        if (status != PN_OK) {
            return status;
        }
        for (int i = 0; i < 4; i++) {
            sums[i] += value * weights[i];
        }
    }
    return PN_OK;
}

/* The load's work is ∫ t φ·ψ dA, with ψ = (u_k, T u). */
static pn_status load_patch(const adding *work, const pn_patch *patch, int component,
                            const double point[3]) {
    pn_loads *loads = work->loads;
    int condition = patch->site.conditions[component];
    const pn_cell *cell = &loads->cells->cut[patch->site.cut];
    double sums[4] = {};
    pn_status status =
        integrate_load(rule_for(work, condition), component, patch, point, sums, work->error);
    pn_resultant_add(&loads->totals[condition], &loads->body->lattice, cell->node, component, sums);
    *force_at(loads, cell->node, component) += sums[0];
    for (const pn_term *term = cell->slope; term < cell->slope + cell->slope_count; term++) {
        *force_at(loads, cell->node + term->step, component) += pn_dot(term->weight, sums + 1);
    }
    return status;
}

static pn_status load_patches(const adding *work) {
    const pn_loads *loads = work->loads;
    const pn_patch *patches = loads->boundary->patches.items;
    pn_status status = PN_OK;
    for (int64_t i = 0; status == PN_OK && i < loads->boundary->patches.count; i++) {
        for (int c = 0; status == PN_OK && c < 3; c++) {
            if (rule_for(work, patches[i].site.conditions[c])) {
                double point[3];
                find_point(&loads->body->lattice, loads->cells->cut[patches[i].site.cut].node,
                           point);
                status = load_patch(work, &patches[i], c, point);
            }
        }
    }
    return status;
}

/* On a face that is not flat, ∫ n ū dA has a part from the slope of ū as well. */
static void add_twist(const pn_lattice *lattice, const pn_formula *formula, double value,
                      const pn_site_geometry *face, pn_prescribed *sums) {
    const pn_face_geometry *shape = &face->geometry;
    for (int axis = 0; axis < lattice->dimension; axis++) {
        double twist[3];
        for (int i = 0; i < 3; i++) {
            twist[i] = shape->moment[i][axis] - shape->area[i] * face->basis[1 + axis];
        }
        if (sqrt(pn_dot(twist, twist)) <= LEAST_TWIST * lattice->cell_volume) {
            continue;
        }
        double beside[3] = {face->point[0], face->point[1], face->point[2]};
        double step = SLOPE_STEP * lattice->h[axis];
        beside[axis] += step;
        double slope = (pn_formula_value(formula, beside) - value) / step;
        for (int i = 0; isfinite(slope) && i < 3; i++) {
            sums->gradient[i] += twist[i] * slope / face->volume;
        }
    }
}

static pn_status prescribe_face(const adding *work, const pn_face_site *site, int component,
                                const pn_site_geometry *face) {
    pn_loads *loads = work->loads;
    const pn_formula *formula = rule_for(work, site->conditions[component])->values[component];
    pn_prescribed *sums =
        &loads->prescribed[pn_boundary_find_support(loads->boundary, site, component)];
    double value = 0;
    pn_status status = pn_formula_evaluate(formula, face->point, &value, work->error);
    for (int axis = 0; axis < 3; axis++) {
        sums->gradient[axis] += face->geometry.area[axis] * value / face->volume;
    }
    for (int i = 0; i < 4; i++) {
        sums->preload[i] += face->stiffness * value * face->basis[i];
    }
    sums->square += face->stiffness * value * value;
    add_twist(&loads->body->lattice, formula, value, face, sums);
    return status;
}

static pn_status load_portion(const adding *work, const pn_face_site *site,
                              const pn_rule *const rules[3]) {
    pn_site_geometry face = pn_site_measure(work->loads->body, work->loads->cells, site);
    pn_patch patch = {*site};
    pn_patch_add(&patch, &face);
    pn_status status = PN_OK;
    for (int c = 0; status == PN_OK && c < 3; c++) {
        if (rules[c] && pn_rule_holds(rules[c])) {
            status = prescribe_face(work, site, c, &face);
        } else if (rules[c]) {
            status = load_patch(work, &patch, c, face.point);
        }
    }
    return status;
}

static pn_status load_site(const adding *work, const pn_face_site *site) {
    const pn_rule *rules[3];
    for (int c = 0; c < 3; c++) {
        rules[c] = rule_for(work, site->conditions[c]);
    }
    if (!rules[0] && !rules[1] && !rules[2]) {
        return PN_OK;
    }
    pn_face_site rest = *site;
    pn_status status = PN_OK;
    do {
        status = load_portion(work, &rest, rules);
        rest.portions &= rest.portions - 1;
    } while (status == PN_OK && rest.portions);
    return status;
}

pn_status pn_pin_value(const pn_boundary *boundary, const pn_lattice *lattice, const pn_pin *pin,
                       double *value, pn_error *error) {
    double point[3];
    find_point(lattice, pin->node, point);
    return pn_formula_evaluate(boundary->rules.of[pin->condition].values[pin->component], point,
                               value, error);
}

static pn_status value_at(const adding *work, pn_pin pin, double *value) {
    return pn_pin_value(work->loads->boundary, &work->loads->body->lattice, &pin, value,
                        work->error);
}

/* With ū the same on all its faces, a support's sums follow from its own. */
static pn_status prescribe_uniformly(const adding *work) {
    const pn_list *supports = &work->loads->boundary->supports;
    pn_status status = PN_OK;
    for (int64_t s = 0; status == PN_OK && s < supports->count; s++) {
        const pn_support *support = (const pn_support *)supports->items + s;
        const pn_rule *rule = rule_for(work, support->condition);
        if (!rule || !rule->is_uniform) {
            continue;
        }
        double value = 0;
        status =
            value_at(work, (pn_pin){support->node, support->component, support->condition}, &value);
        pn_prescribed *sums = &work->loads->prescribed[s];
        for (int axis = 0; axis < 3; axis++) {
            sums->gradient[axis] = value * support->flux[axis][0];
        }
        for (int i = 0; i < 4; i++) {
            sums->preload[i] = value * support->spring[0][i];
        }
        sums->square = value * value * support->spring[0][0];
    }
    return status;
}

static pn_status load_points(const adding *work) {
    pn_loads *loads = work->loads;
    const pn_boundary *boundary = loads->boundary;
    pn_status status = PN_OK;
    for (int64_t i = 0; status == PN_OK && i < boundary->pins.count; i++) {
        const pn_pin *pin = (const pn_pin *)boundary->pins.items + i;
        const pn_rule *rule = rule_for(work, pin->condition);
        if (rule) {
            status = value_at(work, *pin, &loads->pin_values[i]);
        }
    }
    for (int64_t i = 0; status == PN_OK && i < boundary->point_loads.count; i++) {
        const pn_pin *at = (const pn_pin *)boundary->point_loads.items + i;
        const pn_rule *rule = rule_for(work, at->condition);
        if (rule) {
            double sums[4] = {};
            status = value_at(work, *at, &sums[0]);
            *force_at(loads, at->node, at->component) += sums[0];
            pn_resultant_add(&loads->totals[at->condition], &loads->body->lattice, at->node,
                             at->component, sums);
        }
    }
    return status;
}

pn_status pn_loads_add(pn_loads *loads, bool timed, pn_context *context) {
    adding work = {loads, timed, &context->error};
    const pn_list *sites = &loads->boundary->sites;
    for (int i = 0; i < loads->boundary->rules.count; i++) {
        loads->has_timed |= loads->boundary->rules.of[i].is_timed;
    }
    pn_status status = pn_loads_add_body_force(loads, timed, context);
    if (status == PN_OK) {
        status = pn_loads_add_heat(loads, timed, context);
    }
    for (int64_t i = 0; status == PN_OK && i < sites->count; i++) {
        status = load_site(&work, (const pn_face_site *)sites->items + i);
        if (status == PN_OK && (i + 1) % POLL_SITES == 0) {
            status = pn_context_poll(context);
        }
    }
    if (status == PN_OK) {
        status = load_patches(&work);
    }
    if (status == PN_OK) {
        status = prescribe_uniformly(&work);
    }
    return status == PN_OK ? load_points(&work) : status;
}
