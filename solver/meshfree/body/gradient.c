/* V g = Σ_faces ∫ u ⊗ n dA, as weights on the nodes nearby. */
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/survey.h"

enum {
    /* Two voxels that touch may each lie PN_SEARCH_CELLS from their nodes, and a slope reaches one
     * node further. */
    FARTHEST_TERM = 2 * PN_SEARCH_CELLS + 2,
    SIDE = 2 * FARTHEST_TERM + 1,
};

/* Of a weight, in cells: less is what rounding leaves of terms that cancel. */
constexpr double NEGLIGIBLE = 1e-14;

typedef struct term {
    int offset[3];
    double weight[3];
} term;

/* T = Σ (u_j - u_k) ⊗ M⁻¹ w ξ over the near bonds, with w = |ξ|⁻⁸ and M = Σ w ξ⊗ξ. The node's own
 * term comes last. Returns how many there are. */
static int fit_slope(const pn_body *body, pn_node node, term terms[PN_MAX_NEAR + 1]) {
    static const double weights[4] = {0, 1, 1.0 / 16, 1.0 / 81}; /* by |ξ|² */
    double spread[3][3] = {{0}, {0}, {0, 0, body->lattice.dimension == 2}};
    int count = 0;
    for (int side = 0; side < 2; side++) {
        int sign = side ? -1 : 1;
        for (unsigned rest = pn_body_near_bonds(body, node, side); rest; rest &= rest - 1) {
            const int *n = body->family.bonds[__builtin_ctz(rest)].offset;
            double weight = weights[n[0] * n[0] + n[1] * n[1] + n[2] * n[2]];
            for (int i = 0; i < 3; i++) {
                terms[count].offset[i] = sign * n[i];
                terms[count].weight[i] = weight * (sign * n[i]);
                for (int j = 0; j < 3; j++) {
                    spread[i][j] += weight * (n[i] * n[j]);
                }
            }
            count++;
        }
    }
    double cofactors[3][3];
    for (int i = 0; i < 3; i++) {
        pn_cross(spread[(i + 1) % 3], spread[(i + 2) % 3], cofactors[i]);
    }
    double scale = 1 / pn_dot(spread[0], cofactors[0]);
    terms[count] = (term){};
    for (term *near = terms; near < terms + count; near++) {
        double pull[3] = {near->weight[0], near->weight[1], near->weight[2]};
        for (int i = 0; i < 3; i++) {
            near->weight[i] = scale * pn_dot(cofactors[i], pull);
            terms[count].weight[i] -= near->weight[i];
        }
    }
    return count + 1;
}

static uint16_t *find_entry(const pn_survey *cell, const int offset[3]) {
    int centre = (SIDE * SIDE * SIDE) / 2;
    return &cell->term_at[centre + (offset[0] * SIDE + offset[1]) * SIDE + offset[2]];
}

static void add_term(pn_survey *cell, const int offset[3], double scale, const double weight[3]) {
    uint16_t *entry = find_entry(cell, offset);
    if (*entry == 0) {
        term fresh = {.offset = {offset[0], offset[1], offset[2]}};
        pn_list_push(&cell->terms, fresh);
        if (cell->terms.incomplete) {
            return;
        }
        *entry = (uint16_t)cell->terms.count;
    }
    term *sum = (term *)cell->terms.items + *entry - 1;
    for (int axis = 0; axis < 3; axis++) {
        sum->weight[axis] += scale * weight[axis];
    }
}

/* Adds share · moment · T, for the node at this offset. */
static void add_slope(pn_survey *cell, pn_node node, const int offset[3], double share,
                      double (*moment)[3]) {
    double square = 0;
    for (int i = 0; i < cell->body->lattice.dimension; i++) {
        square += pn_dot(moment[i], moment[i]);
    }
    if (square == 0) {
        return;
    }
    term slope[PN_MAX_NEAR + 1];
    int count = fit_slope(cell->body, node, slope);
    for (const term *near = slope; near < slope + count; near++) {
        double weight[3];
        int sum[3];
        for (int i = 0; i < 3; i++) {
            weight[i] = pn_dot(moment[i], near->weight);
            sum[i] = offset[i] + near->offset[i];
        }
        add_term(cell, sum, share, weight);
    }
}

/* Within a material, graded or not, u = ½(u_k + u_j) + ½(T_k + T_j)(p - ½(x_k + x_j)) on a face,
 * with j = k on the surface. At an interface, u is the mean of u_k + T_k (p - x_k) and the same
 * from j, weighted by μ: that is exact for a field that is linear on each side, and spares the
 * stiffer side the other's strain. The halves of u_k are left out, since they cancel round a closed
 * cell. */
static void sum_contacts(pn_survey *cell) {
    static const int here[3] = {};
    const pn_body *body = cell->body;
    double own[3][3] = {{0}};
    for (int64_t c = 0; c < cell->contacts.count; c++) {
        const pn_contact *contact = (const pn_contact *)cell->contacts.items + c;
        const pn_integrals *sums = &contact->sums;
        double mu = pn_body_lame(body, contact->node).mu;
        bool is_alike = pn_body_alike(body, cell->node, contact->node);
        double share = is_alike ? 0.5 : mu / (mu + pn_body_lame(body, cell->node).mu);
        /* T_k acts from this far along the way from x_k to x_j, and T_j likewise from x_j. */
        double origin = is_alike ? 0.5 : 0;
        int64_t other[3];
        int offset[3];
        double theirs[3][3];
        pn_box_index(&body->lattice.box, contact->node, other);
        for (int axis = 0; axis < 3; axis++) {
            offset[axis] = (int)(other[axis] - cell->index[axis]);
            for (int i = 0; i < 3; i++) {
                double shift = sums->area[i] * offset[axis];
                own[i][axis] += (1 - share) * (sums->moment[i][axis] - origin * shift);
                theirs[i][axis] = sums->moment[i][axis] - (1 - origin) * shift;
            }
        }
        add_term(cell, here, 0.5 - share, sums->area);
        add_term(cell, offset, share, sums->area);
        add_slope(cell, contact->node, offset, share, theirs);
    }
    add_slope(cell, cell->node, here, 1, own);
}

/* Appends the terms to the record, scaled and in the job's units. Returns how many it kept. */
static int record_terms(pn_survey *cell, double scale, const term *terms, int64_t count) {
    const pn_lattice *lattice = &cell->body->lattice;
    int kept = 0;
    for (const term *from = terms; from < terms + count; from++) {
        if (pn_dot(from->weight, from->weight) < NEGLIGIBLE * NEGLIGIBLE) {
            continue;
        }
        pn_term to;
        memset(&to, 0, sizeof to); /* records are compared as bytes, padding included */
        for (int axis = 0; axis < 3 && axis < lattice->dimension; axis++) {
            to.step += (pn_node)(from->offset[axis] * lattice->stride[axis]);
            to.weight[axis] = from->weight[axis] * scale / lattice->h[axis];
            if (abs(from->offset[axis]) > cell->reach[axis]) {
                cell->reach[axis] = abs(from->offset[axis]);
            }
        }
        pn_list_append(&cell->record, &to, sizeof to, 1);
        kept++;
    }
    return kept;
}

bool pn_survey_record(pn_survey *cell, pn_cell *stored) {
    if (!cell->term_at) {
        cell->term_at = pn_allocate(SIDE * SIDE * SIDE, sizeof *cell->term_at);
    }
    if (!cell->term_at) {
        return false;
    }
    cell->terms.count = cell->record.count = 0;
    sum_contacts(cell);
    const term *terms = cell->terms.items;
    for (int64_t i = 0; i < cell->terms.count; i++) {
        *find_entry(cell, terms[i].offset) = 0;
    }
    stored->gradient_count =
        record_terms(cell, 1 / (PN_INTEGRAL_SCALE * cell->volume), terms, cell->terms.count);
    term slope[PN_MAX_NEAR + 1];
    int slope_count = cell->faces.count > 0 ? fit_slope(cell->body, cell->node, slope) : 0;
    stored->slope_count = record_terms(cell, 1, slope, slope_count);
    stored->face_count = (int)cell->faces.count;
    pn_list_append(&cell->record, cell->faces.items, cell->faces.count * (int64_t)sizeof(pn_face),
                   1);
    return !pn_survey_has_failed(cell);
}
