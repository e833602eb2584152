#include "solver/meshfree/body/survey.h"

#include <string.h>

static void add_to_contact(pn_survey *cell, pn_node other, const pn_face *face) {
    int64_t i = 0;
    while (i < cell->contacts.count && ((pn_contact *)cell->contacts.items)[i].node != other) {
        i++;
    }
    if (i == cell->contacts.count) {
        pn_list_push(&cell->contacts, (pn_contact){.node = other});
    }
    if (i < cell->contacts.count) {
        pn_contact *shared = (pn_contact *)cell->contacts.items + i;
        double offset[3];
        pn_face_offset(&cell->body->lattice, face, offset);
        shared->area[face->axis] += face->sign;
        for (int axis = 0; axis < 3; axis++) {
            shared->moment[face->axis][axis] += face->sign * offset[axis];
        }
    }
}

/* Always from the lower voxel to the upper, so that both sides get the same answer. */
static int32_t crack_between(const pn_survey *cell, const int64_t voxel[3], int axis, int sign) {
    const pn_lattice *lattice = &cell->body->lattice;
    double from[3] = {0};
    for (int i = 0; i < 3 && i < lattice->dimension; i++) {
        from[i] = ((double)voxel[i] + (i == axis && sign < 0 ? -0.5 : 0.5)) / lattice->split;
    }
    double to[3] = {from[0], from[1], from[2]};
    to[axis] += 1.0 / lattice->split;
    return pn_cracks_cut(&cell->body->cracks, from, to);
}

static void survey_face(pn_survey *cell, const int64_t voxel[3], int axis, int sign, bool cracked) {
    const pn_body *body = cell->body;
    const pn_lattice *lattice = &body->lattice;
    int64_t next[3] = {voxel[0], voxel[1], voxel[2]};
    next[axis] += sign;
    bool on_box = next[axis] < 0 || next[axis] == lattice->grid.cells[axis] * lattice->split;
    pn_node other = on_box ? PN_NO_NODE : pn_owner_of(cell->owners, next);
    int32_t facet = PN_NO_FACET;
    if (cracked && other != PN_NO_NODE) {
        facet = crack_between(cell, voxel, axis, sign);
    }
    if (other == cell->node && facet == PN_NO_FACET) {
        return;
    }
    pn_face face = {.facet = facet, .axis = (int8_t)axis, .sign = (int8_t)sign};
    for (int i = 0; i < 3 && i < lattice->dimension; i++) {
        face.at[i] = (int8_t)(voxel[i] + next[i] + 1 - 2 * lattice->split * cell->index[i]);
    }
    if (other != PN_NO_NODE && facet == PN_NO_FACET &&
        body->pieces[other] == body->pieces[cell->node]) {
        add_to_contact(cell, other, &face);
        return;
    }
    int inner = facet == PN_NO_FACET ? PN_SURFACE_DOMAIN : PN_SURFACE_CRACKS;
    face.surface = (uint8_t)(on_box ? 2 * axis + (sign > 0) : inner);
    pn_list_push(&cell->faces, face);
    add_to_contact(cell, cell->node, &face);
}

void pn_survey_voxels(pn_survey *cell) {
    const pn_lattice *lattice = &cell->body->lattice;
    const pn_extent *excess = &cell->owners->excess[cell->node];
    int64_t low[3] = {0, 0, 0};
    int64_t high[3] = {1, 1, 1};
    double place[3] = {0};
    for (int axis = 0; axis < lattice->dimension; axis++) {
        int64_t centre = cell->index[axis] * lattice->split;
        int64_t end = lattice->grid.cells[axis] * lattice->split;
        low[axis] = centre > 0 ? centre - lattice->split / 2 - excess->low[axis] : 0;
        high[axis] = centre < end ? centre + lattice->split / 2 + excess->high[axis] : end;
        place[axis] = (double)cell->index[axis];
    }
    bool cracked = pn_cracks_near(&cell->body->cracks, place, 2 * PN_SEARCH_CELLS);
    int64_t voxel[3];
    for (voxel[0] = low[0]; voxel[0] < high[0]; voxel[0]++) {
        for (voxel[1] = low[1]; voxel[1] < high[1]; voxel[1]++) {
            for (voxel[2] = low[2]; voxel[2] < high[2]; voxel[2]++) {
                if (pn_owner_of(cell->owners, voxel) != cell->node) {
                    continue;
                }
                cell->voxels++;
                for (int side = 0; side < 2 * lattice->dimension; side++) {
                    survey_face(cell, voxel, side / 2, side % 2 ? 1 : -1, cracked);
                }
            }
        }
    }
}

bool pn_survey_is_plain(const pn_survey *cell) {
    const pn_lattice *lattice = &cell->body->lattice;
    const pn_extent *excess = &cell->owners->excess[cell->node];
    if (cell->voxels != PN_VOXELS || cell->faces.count > 0 ||
        cell->contacts.count != 2 * lattice->dimension ||
        memcmp(excess, &(pn_extent){{0}, {0}}, sizeof *excess) != 0) {
        return false;
    }
    const pn_contact *contacts = cell->contacts.items;
    int whole_sides = 0;
    for (int i = 0; i < 2 * lattice->dimension; i++) {
        for (int axis = 0; axis < lattice->dimension; axis++) {
            double sides = contacts[i].area[axis] * lattice->split / PN_VOXELS;
            whole_sides += sides * (double)lattice->stride[axis] == contacts[i].node - cell->node &&
                           fabs(sides) == 1 &&
                           pn_body_alike(cell->body, cell->node, contacts[i].node);
        }
    }
    return whole_sides == 2 * lattice->dimension;
}
