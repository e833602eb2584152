/* Lengths here are in cells, and a voxel's face has the area 1, until a cell is stored. */
#include "solver/meshfree/geometry/cells.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/linear/dense.h"
#include "solver/meshfree/geometry/owners.h"
#include "solver/meshfree/geometry/thin.h"

/* The faces that a cell shares with one other node, or that it has on the surface. */
typedef struct contact {
    pn_node node;
    double area[3];      /* Σ n A */
    double moment[3][3]; /* Σ n A ⊗ (p - x_k) */
} contact;

typedef struct survey {
    const pn_body *body;
    const pn_owners *owners;
    pn_node node;
    int64_t index[3];
    int voxels;
    pn_list contacts;
    pn_list faces;
    pn_list terms;
} survey;

typedef struct building {
    pn_cells *cells;
    const pn_owners *owners;
    atomic_bool failed;
} building;

/* T over the near bonds, weighted by |ξ|⁻⁸. The node's own term comes last. */
static int fit_slope(const pn_body *body, pn_node node, pn_term terms[PN_MAX_NEAR + 1]) {
    pn_neighbour neighbours[PN_MAX_NEAR];
    int count = pn_body_neighbours(body, node, false, neighbours);
    pn_dense spread;
    pn_dense_reset(&spread, body->frame.dimension);
    for (int i = 0; i < count; i++) {
        const int *n = neighbours[i].bond->offset;
        int sign = neighbours[i].sign;
        double xi[3] = {sign * n[0], sign * n[1], sign * n[2]};
        double square = pn_dot(xi, xi);
        double weight = 1 / (square * square * square * square);
        pn_dense_add(&spread, weight, xi);
        terms[i] = (pn_term){neighbours[i].node, {weight * xi[0], weight * xi[1], weight * xi[2]}};
    }
    pn_dense_factorize(&spread, 1e-9);
    terms[count] = (pn_term){.node = node};
    for (int i = 0; i < count; i++) {
        pn_dense_solve(&spread, terms[i].weight);
        pn_difference(terms[count].weight, terms[i].weight, terms[count].weight);
    }
    return count + 1;
}

static void add_to_contact(survey *cell, pn_node other, const pn_face *face) {
    int64_t i = 0;
    while (i < cell->contacts.count && ((contact *)cell->contacts.items)[i].node != other) {
        i++;
    }
    if (i == cell->contacts.count) {
        pn_list_push(&cell->contacts, (contact){.node = other});
    }
    if (i < cell->contacts.count) {
        contact *shared = (contact *)cell->contacts.items + i;
        double offset[3];
        pn_face_offset(&cell->body->frame, face, offset);
        shared->area[face->axis] += face->sign;
        for (int axis = 0; axis < 3; axis++) {
            shared->moment[face->axis][axis] += face->sign * offset[axis];
        }
    }
}

/* Always from the lower voxel to the upper, so that both sides get the same answer. */
static int32_t crack_between(const survey *cell, const int64_t voxel[3], int axis, int sign) {
    const pn_frame *frame = &cell->body->frame;
    double from[3] = {0};
    for (int i = 0; i < 3 && i < frame->dimension; i++) {
        from[i] = ((double)voxel[i] + (i == axis && sign < 0 ? -0.5 : 0.5)) / frame->split;
    }
    double to[3] = {from[0], from[1], from[2]};
    to[axis] += 1.0 / frame->split;
    return pn_cracks_cut(&cell->body->cracks, from, to);
}

static void survey_face(survey *cell, const int64_t voxel[3], int axis, int sign, bool cracked) {
    const pn_body *body = cell->body;
    const pn_frame *frame = &body->frame;
    int64_t next[3] = {voxel[0], voxel[1], voxel[2]};
    next[axis] += sign;
    bool on_box = next[axis] < 0 || next[axis] == frame->grid.cells[axis] * frame->split;
    pn_node other = on_box ? PN_NO_NODE : pn_owner_of(cell->owners, next);
    int32_t facet = PN_NO_FACET;
    if (cracked && other != PN_NO_NODE) {
        facet = crack_between(cell, voxel, axis, sign);
    }
    if (other == cell->node && facet == PN_NO_FACET) {
        return;
    }
    pn_face face = {.facet = facet, .axis = (int8_t)axis, .sign = (int8_t)sign};
    for (int i = 0; i < 3 && i < frame->dimension; i++) {
        face.at[i] = (int8_t)(voxel[i] + next[i] + 1 - 2 * frame->split * cell->index[i]);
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

static void survey_voxels(survey *cell) {
    const pn_frame *frame = &cell->body->frame;
    const pn_extent *excess = &cell->owners->excess[cell->node];
    int64_t low[3] = {0, 0, 0};
    int64_t high[3] = {1, 1, 1};
    double place[3] = {0};
    for (int axis = 0; axis < frame->dimension; axis++) {
        int64_t centre = cell->index[axis] * frame->split;
        int64_t end = frame->grid.cells[axis] * frame->split;
        low[axis] = centre > 0 ? centre - frame->split / 2 - excess->low[axis] : 0;
        high[axis] = centre < end ? centre + frame->split / 2 + excess->high[axis] : end;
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
                for (int side = 0; side < 2 * frame->dimension; side++) {
                    survey_face(cell, voxel, side / 2, side % 2 ? 1 : -1, cracked);
                }
            }
        }
    }
}

static bool is_plain(const survey *cell) {
    const pn_frame *frame = &cell->body->frame;
    const pn_extent *excess = &cell->owners->excess[cell->node];
    if (cell->voxels != PN_VOXELS || cell->faces.count > 0 ||
        cell->contacts.count != 2 * frame->dimension ||
        memcmp(excess, &(pn_extent){{0}, {0}}, sizeof *excess) != 0) {
        return false;
    }
    const contact *contacts = cell->contacts.items;
    int whole_sides = 0;
    for (int i = 0; i < 2 * frame->dimension; i++) {
        for (int axis = 0; axis < frame->dimension; axis++) {
            double sides = contacts[i].area[axis] * frame->split / PN_VOXELS;
            whole_sides += sides * (double)frame->stride[axis] == contacts[i].node - cell->node &&
                           fabs(sides) == 1 &&
                           pn_body_alike(cell->body, cell->node, contacts[i].node);
        }
    }
    return whole_sides == 2 * frame->dimension;
}

static void add_term(survey *cell, pn_node node, double scale, const double weight[3]) {
    pn_term *terms = cell->terms.items;
    pn_term term = {node, {scale * weight[0], scale * weight[1], scale * weight[2]}};
    for (int64_t i = 0; i < cell->terms.count; i++) {
        if (terms[i].node == node) {
            for (int axis = 0; axis < 3; axis++) {
                terms[i].weight[axis] += term.weight[axis];
            }
            return;
        }
    }
    if (pn_dot(term.weight, term.weight) > 0) {
        pn_list_push(&cell->terms, term);
    }
}

/* Adds share · moment · T_node. */
static void add_slope(survey *cell, pn_node node, double share, double (*moment)[3]) {
    if (pn_dot(moment[0], moment[0]) + pn_dot(moment[1], moment[1]) +
            pn_dot(moment[2], moment[2]) ==
        0) {
        return;
    }
    pn_term slope[PN_MAX_NEAR + 1];
    int count = fit_slope(cell->body, node, slope);
    for (int i = 0; i < count; i++) {
        const double *w = slope[i].weight;
        double weight[3] = {pn_dot(moment[0], w), pn_dot(moment[1], w), pn_dot(moment[2], w)};
        add_term(cell, slope[i].node, share, weight);
    }
}

/* Within a material, u = ½(u_k + u_j) + ½(T_k + T_j)(p - ½(x_k + x_j)) on a face, with j = k on the
 * surface. At an interface, u is the mean of u_k + T_k (p - x_k) and the same from j, weighted by
 * μ: that is exact for a field that is linear on each side, and spares the stiffer side the other's
 * strain. The halves of u_k are left out, since they cancel round a closed cell. */
static void sum_contacts(survey *cell) {
    const pn_body *body = cell->body;
    double own[3][3] = {{0}};
    for (int64_t c = 0; c < cell->contacts.count; c++) {
        contact *shared = (contact *)cell->contacts.items + c;
        double mu = pn_body_lame(body, shared->node).mu;
        double share = mu / (mu + pn_body_lame(body, cell->node).mu);
        double own_lag = pn_body_alike(body, cell->node, shared->node) ? 0.5 : 0;
        int64_t other[3];
        pn_box_index(&body->frame.box, shared->node, other);
        for (int i = 0; i < 3; i++) {
            for (int axis = 0; axis < 3; axis++) {
                double shift = shared->area[i] * (double)(other[axis] - cell->index[axis]);
                own[i][axis] += (1 - share) * (shared->moment[i][axis] - own_lag * shift);
                shared->moment[i][axis] -= (1 - own_lag) * shift;
            }
        }
        add_term(cell, cell->node, 0.5 - share, shared->area);
        add_term(cell, shared->node, share, shared->area);
        add_slope(cell, shared->node, share, shared->moment);
    }
    add_slope(cell, cell->node, 1, own);
}

static void give_units(const pn_frame *frame, double scale, const pn_term *from, int count,
                       pn_term *to) {
    for (int i = 0; i < count; i++) {
        to[i] = from[i];
        for (int axis = 0; axis < frame->dimension; axis++) {
            to[i].weight[axis] *= scale / frame->h[axis];
        }
    }
}

static bool store(const survey *cell, pn_cell *stored) {
    const pn_frame *frame = &cell->body->frame;
    pn_term slope[PN_MAX_NEAR + 1];
    stored->gradient_count = (int)cell->terms.count;
    stored->face_count = (int)cell->faces.count;
    stored->slope_count = stored->face_count ? fit_slope(cell->body, cell->node, slope) : 0;
    size_t face_bytes = (size_t)stored->face_count * sizeof(pn_face);
    size_t terms = (size_t)stored->gradient_count + (size_t)stored->slope_count;
    stored->gradient = malloc(terms * sizeof(pn_term) + face_bytes + 1);
    if (!stored->gradient) {
        return false;
    }
    stored->slope = stored->gradient + stored->gradient_count;
    stored->faces = (pn_face *)(stored->slope + stored->slope_count);
    give_units(frame, (double)frame->split / cell->voxels, cell->terms.items,
               stored->gradient_count, stored->gradient);
    give_units(frame, 1, slope, stored->slope_count, stored->slope);
    if (face_bytes) {
        memcpy(stored->faces, cell->faces.items, face_bytes);
    }
    return !cell->contacts.incomplete && !cell->faces.incomplete && !cell->terms.incomplete;
}

static void survey_cells(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    building *work = data;
    survey cell = {.body = work->owners->body, .owners = work->owners};
    for (pn_cell *stored = work->cells->cut + begin; stored < work->cells->cut + end; stored++) {
        cell.node = stored->node;
        cell.voxels = 0;
        cell.contacts.count = cell.faces.count = cell.terms.count = 0;
        pn_box_index(&cell.body->frame.box, cell.node, cell.index);
        survey_voxels(&cell);
        work->cells->volumes[cell.node] = (float)cell.voxels / PN_VOXELS;
        if (!is_plain(&cell)) {
            sum_contacts(&cell);
            if (!store(&cell, stored)) {
                work->failed = true;
            }
        }
    }
    pn_list_clear(&cell.contacts);
    pn_list_clear(&cell.faces);
    pn_list_clear(&cell.terms);
}

/* Every rough node is surveyed; those that prove plain are dropped afterwards. */
static bool list_candidates(pn_cells *cells, const pn_body *body) {
    cells->volumes = pn_allocate(body->frame.size, sizeof *cells->volumes);
    cells->cut_of = pn_allocate(body->frame.size, sizeof *cells->cut_of);
    pn_list candidates = {0};
    for (pn_node node = 0; cells->volumes && node < body->frame.size; node++) {
        cells->volumes[node] = pn_body_has(body, node, PN_ACTIVE);
        if (pn_body_has(body, node, PN_ACTIVE) && pn_body_has(body, node, PN_ROUGH)) {
            pn_list_push(&candidates, (pn_cell){.node = node});
        }
    }
    cells->cut = candidates.items;
    cells->count = (int32_t)candidates.count;
    return cells->volumes && cells->cut_of && !candidates.incomplete;
}

static void keep_cut_cells(pn_cells *cells, pn_body *body) {
    const pn_frame *frame = &body->frame;
    int32_t kept = 0;
    for (int axis = 0; axis < frame->dimension; axis++) {
        cells->reach[axis] = 1;
    }
    for (int32_t i = 0; i < cells->count; i++) {
        pn_cell cell = cells->cut[i];
        if (!cell.gradient) {
            continue;
        }
        body->flags[cell.node] |= PN_CUT;
        cells->cut_of[cell.node] = kept;
        cells->cut[kept++] = cell;
        int64_t own[3];
        pn_box_index(&frame->box, cell.node, own);
        for (int t = 0; t < cell.gradient_count; t++) {
            int64_t other[3];
            pn_box_index(&frame->box, cell.gradient[t].node, other);
            for (int axis = 0; axis < 3; axis++) {
                int span = (int)labs(other[axis] - own[axis]);
                cells->reach[axis] = span > cells->reach[axis] ? span : cells->reach[axis];
            }
        }
    }
    cells->count = kept;
}

static void flag_skin(pn_body *body) {
    size_t mask_bytes = 2 * (size_t)body->family.words * sizeof *body->masks;
    pn_frame_dilate(&body->frame, body->family.reach, PN_CUT, PN_SKIN, body->flags);
    for (pn_node node = 0; node < body->frame.size; node++) {
        if (!pn_body_has(body, node, PN_ACTIVE)) {
            body->flags[node] &= (uint8_t)~PN_SKIN;
        } else if (body->mask_of[node] &&
                   memcmp(pn_body_mask(body, node, 0), body->masks, mask_bytes) != 0) {
            body->flags[node] |= PN_SKIN;
        }
    }
    pn_frame_dilate(&body->frame, body->family.reach, PN_SKIN, PN_FRINGE, body->flags);
    for (pn_node node = 0; node < body->frame.size; node++) {
        body->flags[node] &= pn_body_has(body, node, PN_ACTIVE) ? UINT8_MAX : (uint8_t)~PN_FRINGE;
    }
}

pn_status pn_cells_build(pn_cells *cells, pn_body *body, pn_context *context) {
    *cells = (pn_cells){0};
    pn_owners owners;
    building work = {.cells = cells, .owners = &owners};
    pn_status status = pn_owners_init(&owners, body, context);
    work.failed = !status && !list_candidates(cells, body);
    if (!status && !work.failed) {
        status = pn_context_for(context, cells->count, 64, survey_cells, &work);
    }
    if (!status && work.failed) {
        status = pn_fail_memory(&context->error, "the cells");
    }
    if (!status) {
        keep_cut_cells(cells, body);
        flag_skin(body);
        status = pn_warn_of_thin_features(&owners, context);
    }
    pn_owners_clear(&owners);
    return status;
}

void pn_cells_clear(pn_cells *cells) {
    for (int32_t i = 0; i < cells->count; i++) {
        free(cells->cut[i].gradient);
    }
    free(cells->cut);
    free(cells->cut_of);
    free(cells->volumes);
    *cells = (pn_cells){0};
}
