#include "solver/meshfree/recovery/surface_points.h"

#include <string.h>

constexpr double CREASE = 0.77; /* the cosine of 40°: faces that differ by more are kept apart */
constexpr double SLIVER = 0.01; /* of a face of a cell: a smaller group has no reliable normal */

enum {
    MOST_GROUPS = 12 /* of one cell; the faces of any more are left out */
};

/* One face, or the sum of several. The point's offset and held values are weighted by `size`, its
 * normal is the area vector, and its other values are forces. */
typedef struct face_sum {
    pn_point point;
    double size;
    double first_values[3]; /* what the conditions give on its first face */
} face_sum;

/* Adds what one condition gives to a component of the face, whose centre is `at`. */
static pn_status apply_rule(const pn_surface_lister *lister, int condition, int c,
                            const double at[3], face_sum *face, pn_error *error) {
    if (condition == PN_NO_CONDITION) {
        return PN_OK;
    }
    pn_point *point = &face->point;
    const pn_rule *rule = &lister->rules.of[condition];
    double normal[3] = {point->normal[0], point->normal[1], point->normal[2]};
    double area = pn_normalise(normal);
    double value = 0;
    pn_status status = pn_rule_value(rule, c, at, normal, &value, error);
    value *= lister->factor;
    pn_condition_kind kind = rule->condition->kind;
    bool uses_normal = kind == PN_CONDITION_PRESSURE || kind == PN_CONDITION_STRESS;
    face->first_values[c] += value;
    point->values[c] += value * (uses_normal ? area : face->size);
    point->held |= (unsigned)pn_rule_holds(rule) << c;
    return status;
}

static pn_status apply_rules(pn_surface_lister *lister, face_sum *face, pn_error *error) {
    pn_point *point = &face->point;
    double place[3];
    double at[3];
    pn_point_place(&lister->body->lattice, point, place);
    pn_lattice_point(&lister->body->lattice, place, at);
    int *winners = point->conditions;
    int partners[3];
    pn_status status = pn_rules_match(&lister->rules, point->surfaces, at, winners, error);
    if (status == PN_OK) {
        status =
            pn_rules_match_partners(&lister->rules, point->surfaces, at, winners, partners, error);
    }
    for (int c = 0; status == PN_OK && c < 3; c++) {
        status = apply_rule(lister, winners[c], c, at, face, error);
        if (status == PN_OK) {
            status = apply_rule(lister, partners[c], c, at, face, error);
        }
    }
    return status;
}

static face_sum measure_face(const pn_body *body, const pn_cell *cell, const pn_face *face) {
    pn_face_geometry geometry = pn_face_measure(body, cell, face);
    face_sum sum = {pn_point_of(cell->node, PN_POINT_SURFACE), geometry.size};
    sum.point.facet = face->facet;
    sum.point.surfaces = geometry.surfaces;
    memcpy(sum.point.offset, geometry.centre, sizeof geometry.centre);
    memcpy(sum.point.normal, geometry.area, sizeof geometry.area);
    if (face->facet != PN_NO_FACET) {
        pn_facet_normal(&body->cracks.facets[face->facet], &body->lattice, sum.point.normal);
        double area = copysign(geometry.size, pn_dot(sum.point.normal, geometry.area));
        for (int axis = 0; axis < 3; axis++) {
            sum.point.normal[axis] *= area;
        }
    }
    return sum;
}

static bool belong_together(const pn_point *a, const pn_point *b) {
    if (a->surfaces != b->surfaces || a->facet != b->facet ||
        memcmp(a->conditions, b->conditions, sizeof a->conditions) != 0) {
        return false;
    }
    double along = pn_dot(a->normal, b->normal);
    return along > 0 && along * along > CREASE * CREASE * pn_dot(a->normal, a->normal) *
                                            pn_dot(b->normal, b->normal);
}

static void add_face(face_sum *group, const face_sum *face) {
    pn_point *point = &group->point;
    group->size += face->size;
    for (int c = 0; c < 3; c++) {
        point->offset[c] += face->point.offset[c];
        point->normal[c] += face->point.normal[c];
        point->values[c] += face->point.values[c];
        double change = fabs(face->first_values[c] - group->first_values[c]);
        point->spreads[c] = change > point->spreads[c] ? change : point->spreads[c];
    }
}

static void push_group(const pn_lattice *lattice, const face_sum *group, pn_list *list) {
    pn_point point = group->point;
    double area = pn_normalise(point.normal);
    point.area = pn_snap(area * pn_spacing_along(lattice, point.normal) / lattice->cell_volume);
    if (!(point.area > SLIVER)) {
        return;
    }
    for (int c = 0; c < 3; c++) {
        point.offset[c] = pn_snap(point.offset[c] / group->size);
        point.normal[c] = pn_snap(point.normal[c]);
        point.values[c] /= point.held >> c & 1 ? group->size : area;
    }
    pn_list_push(list, point);
}

/* `surfaces` gains those that the faces lie on. */
static pn_status sum_faces(pn_surface_lister *lister, const pn_cell *cell, unsigned *surfaces,
                           pn_error *error) {
    const pn_body *body = lister->body;
    face_sum groups[MOST_GROUPS];
    int count = 0;
    for (int f = 0; f < cell->face_count; f++) {
        face_sum face = measure_face(body, cell, &cell->faces[f]);
        if (!(face.size > 0)) {
            continue;
        }
        *surfaces |= face.point.surfaces;
        if (apply_rules(lister, &face, error) != PN_OK) {
            return error->status;
        }
        for (int axis = 0; axis < 3; axis++) {
            face.point.offset[axis] *= face.size;
        }
        int g = 0;
        while (g < count && !belong_together(&groups[g].point, &face.point)) {
            g++;
        }
        if (g < count) {
            add_face(&groups[g], &face);
        } else if (count < MOST_GROUPS) {
            groups[count++] = face;
        }
    }
    for (int g = 0; g < count; g++) {
        push_group(&body->lattice, &groups[g], lister->list);
    }
    return PN_OK;
}

pn_surface_lister pn_surface_lister_of(const pn_model *model, double factor, pn_list *list) {
    pn_surface_lister lister = {
        .body = &model->body, .rules = model->boundary.rules, .factor = factor, .list = list};
    for (const pn_rule *rule = lister.rules.of; rule < lister.rules.of + lister.rules.count;
         rule++) {
        bool varies = rule->where || rule->condition->pick.is_given || !rule->is_uniform;
        lister.varying |= varies ? rule->condition->surfaces : 0;
    }
    return lister;
}

pn_status pn_list_surface_points(pn_surface_lister *lister, const pn_cell *cell, pn_error *error) {
    pn_list *list = lister->list;
    pn_listed_cell *recent = &lister->recent[(uintptr_t)cell->faces % PN_RECENT_CELLS];
    if (recent->faces == cell->faces && recent->face_count == cell->face_count) {
        for (int i = 0; i < recent->count; i++) {
            pn_point point = ((const pn_point *)list->items)[recent->first + i];
            point.node = cell->node;
            pn_list_push(list, point);
        }
        return PN_OK;
    }
    int64_t first = list->count;
    unsigned surfaces = 0;
    pn_status status = sum_faces(lister, cell, &surfaces, error);
    if (status == PN_OK && !(surfaces & lister->varying)) {
        *recent =
            (pn_listed_cell){cell->faces, cell->face_count, (int)(list->count - first), first};
    }
    return status;
}
