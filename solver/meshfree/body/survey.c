#include "solver/meshfree/body/survey.h"

#include <stdlib.h>

/* A surface within 20° of a face of the box, and within half a voxel of it, counts as that face. */
constexpr double ALONG_BOX_COSINE = 0.94;

/* nullptr if memory ran out. */
static pn_contact *find_contact(pn_survey *cell, pn_node other) {
    pn_contact *contacts = cell->contacts.items;
    for (int64_t i = 0; i < cell->contacts.count; i++) {
        if (contacts[i].node == other) {
            return &contacts[i];
        }
    }
    pn_list_push(&cell->contacts, (pn_contact){.node = other});
    contacts = cell->contacts.items;
    return cell->contacts.incomplete ? nullptr : &contacts[cell->contacts.count - 1];
}

static void add_to_contact(pn_survey *cell, pn_node other, const pn_quad *quad) {
    pn_contact *contact = find_contact(cell, other);
    if (contact) {
        pn_quad_integrate(quad, &contact->sums);
    }
}

/* Always from the lower voxel to the upper, so that both sides get the same answer. */
static int32_t crack_below(const pn_body *body, const int64_t voxel[3], int axis) {
    double from[3];
    double to[3];
    pn_voxel_place(&body->lattice, voxel, from);
    pn_voxel_place(&body->lattice, voxel, to);
    from[axis] -= 1.0 / body->lattice.split;
    return pn_cracks_cut(&body->cracks, from, to);
}

/* Whether a part from a file has a face of its own there, and is not just cut off by the box. */
static bool part_ends_at(const pn_body *body, const int64_t upper[3], int axis, int sign) {
    if (!pn_shape_is_part(body->solid.domain)) {
        return false;
    }
    double place[3];
    double point[3];
    pn_voxel_place(&body->lattice, upper, place);
    place[axis] += sign / (double)PN_TICKS - 0.5 / body->lattice.split;
    pn_lattice_point(&body->lattice, place, point);
    return !pn_shape_holds(body->solid.domain, point);
}

/* For a voxel's face in the box's. Where the domain only touches the box, as a disc does its
 * square, or ends a hair short of it, its surface belongs to both. */
static unsigned surfaces_at_box(const pn_survey *cell, const int64_t upper[3], int axis, int sign,
                                const pn_quad *quad) {
    unsigned side = 1U << (2 * axis + (sign > 0));
    if (pn_net_height(cell->net, upper, axis) == 0) {
        return side | (part_ends_at(cell->body, upper, axis, sign) ? 1U << PN_SURFACE_DOMAIN : 0);
    }
    pn_integrals sums = {};
    pn_quad_integrate(quad, &sums);
    pn_normalise(sums.area);
    return 1U << PN_SURFACE_DOMAIN | (sign * sums.area[axis] > ALONG_BOX_COSINE ? side : 0);
}

static void survey_face(pn_survey *cell, const int64_t voxel[3], int axis, int sign, bool cracked) {
    const pn_body *body = cell->body;
    int64_t next[3] = {voxel[0] + sign * (axis == 0), voxel[1] + sign * (axis == 1),
                       voxel[2] + sign * (axis == 2)};
    const int64_t *upper = sign > 0 ? next : voxel;
    bool on_box = next[axis] < 0 || next[axis] == body->lattice.voxels[axis];
    pn_node other = on_box ? PN_NO_NODE : pn_owner_of(cell->owners, next);
    int32_t facet = cracked && other != PN_NO_NODE ? crack_below(body, upper, axis) : PN_NO_FACET;
    if (other == cell->node && facet == PN_NO_FACET) {
        return;
    }
    pn_quad quad;
    unsigned sharp = pn_net_face(cell->net, upper, axis, sign, cell->index, &quad);
    if (other != PN_NO_NODE && facet == PN_NO_FACET &&
        body->pieces[other] == body->pieces[cell->node]) {
        add_to_contact(cell, other, &quad);
        return;
    }
    pn_quad parts[2];
    int count = pn_quad_flatten(&quad, sharp, parts);
    for (int i = 0; i < count; i++) {
        pn_surface inner = facet == PN_NO_FACET ? PN_SURFACE_DOMAIN : PN_SURFACE_CRACKS;
        pn_face face = {.facet = facet, .quad = parts[i]};
        face.surfaces = on_box ? surfaces_at_box(cell, upper, axis, sign, &parts[i]) : 1U << inner;
        pn_list_push(&cell->faces, face);
        add_to_contact(cell, cell->node, &parts[i]);
    }
}

/* d V = ∫ n·p dA */
static double sum_volume(const pn_survey *cell) {
    int d = cell->body->lattice.dimension;
    const pn_contact *contacts = cell->contacts.items;
    double sum = 0;
    for (int64_t i = 0; i < cell->contacts.count; i++) {
        for (int axis = 0; axis < d; axis++) {
            sum += contacts[i].sums.moment[axis][axis];
        }
    }
    return sum / (d * PN_INTEGRAL_SCALE);
}

void pn_survey_voxels(pn_survey *cell, pn_node node) {
    const pn_lattice *lattice = &cell->body->lattice;
    cell->node = node;
    cell->voxels = 0;
    cell->contacts.count = cell->faces.count = 0;
    pn_box_index(&lattice->box, node, cell->index);
    double place[3] = {(double)cell->index[0], (double)cell->index[1], (double)cell->index[2]};
    bool cracked = pn_cracks_near(&cell->body->cracks, place, 2 * PN_SEARCH_CELLS);
    pn_box range = pn_owners_range(cell->owners, cell->index);
    for (pn_walk at = pn_walk_over(lattice, range); at.more; pn_walk_on(&at)) {
        if (pn_owner_of(cell->owners, at.index) != node) {
            continue;
        }
        cell->voxels++;
        for (int side = 0; side < 2 * lattice->dimension; side++) {
            survey_face(cell, at.index, side / 2, side % 2 ? 1 : -1, cracked);
        }
    }
    cell->volume = sum_volume(cell);
}

/* Whether the contact is the plain cell's whole side towards the next node along the axis. */
static bool is_whole_side(const pn_survey *cell, const pn_contact *contact, int axis) {
    const pn_lattice *lattice = &cell->body->lattice;
    int sign = contact->node > cell->node ? 1 : -1;
    bool is_whole = contact->node - cell->node == sign * lattice->stride[axis] &&
                    pn_body_alike(cell->body, cell->node, contact->node);
    for (int i = 0; is_whole && i < 3; i++) {
        is_whole = contact->sums.area[i] == (i == axis ? sign * PN_INTEGRAL_SCALE : 0);
        for (int j = 0; is_whole && j < lattice->dimension; j++) {
            double wanted = i == axis && j == axis ? PN_INTEGRAL_SCALE / 2 : 0;
            is_whole = contact->sums.moment[i][j] == wanted;
        }
    }
    return is_whole;
}

bool pn_survey_is_plain(const pn_survey *cell) {
    int d = cell->body->lattice.dimension;
    if (cell->volume != 1 || cell->faces.count > 0 || cell->contacts.count != 2 * d) {
        return false;
    }
    const pn_contact *contacts = cell->contacts.items;
    int whole_sides = 0;
    for (int i = 0; i < 2 * d; i++) {
        for (int axis = 0; axis < d; axis++) {
            whole_sides += is_whole_side(cell, &contacts[i], axis);
        }
    }
    return whole_sides == 2 * d;
}

bool pn_survey_has_failed(const pn_survey *cell) {
    return cell->contacts.incomplete || cell->faces.incomplete || cell->terms.incomplete ||
           cell->record.incomplete;
}

void pn_survey_clear(pn_survey *cell) {
    pn_list_clear(&cell->contacts);
    pn_list_clear(&cell->faces);
    pn_list_clear(&cell->terms);
    pn_list_clear(&cell->record);
    free(cell->term_at);
    cell->term_at = nullptr;
}
