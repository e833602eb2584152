/* Bonds that have softened, as corrections to the intact operator.
 *
 * A bond has an integrity χ, from 1 to 0, and at each end the weight w = W v_j χ. With m = Σ w and
 * θ = d Σ w s / m, a node's plain energy is
 *
 *     V [½ c Σ w s² + ½ (λ-μ) m θ²],
 *
 * which in the intact bulk is the operator's own. A skin node's strain reaches across its cell's
 * faces, so no softening would part it. Its energy fades instead: the plain energy takes the share
 * φ, the largest 1 - χ nearby.
 *
 * The plain energy also has bridges: bonds across an interface, where the intact body has none. At
 * each end their weight has the further factor 2μ_j/(μ_k + μ_j), of two materials in series. */
#ifndef PN_MESHFREE_DAMAGE_H
#define PN_MESHFREE_DAMAGE_H

#include "solver/base/archive.h"
#include "solver/meshfree/mechanics/operator.h"

/* One end's view of a bond that has softened, or of a bridge. */
typedef struct pn_soft_bond {
    int32_t link; /* twice the bond's index in the family, plus its side */
    float integrity;
} pn_soft_bond;

/* A node that has such bonds, or has begun to fade. */
typedef struct pn_damaged_node {
    pn_node node;
    bool is_live;       /* it, or the other end of one of its bonds, has plain energy */
    float worst;        /* the largest 1 - χ of its bonds */
    float worst_spread; /* the part of that which the fading has followed */
    double intact_mass; /* Σ W v_j */
    pn_list bonds;      /* by link */
    /* Of the state that was last evaluated. */
    double mass;       /* m */
    double intact_sum; /* Σ W v_j s */
    double skin_share; /* that its strain and stress have been given */
} pn_damaged_node;

typedef struct pn_damage {
    const pn_operator *op;
    pn_list nodes;
    int32_t *index_of;  /* by node: 1 + its place in `nodes`, or 0 */
    float *plain_share; /* by node: φ in the skin, and 1 in the bulk */
    uint8_t *near_skin; /* by node: whether its bonds' softening makes any node fade */
    int fade_reach[3];
} pn_damage;

/* Starts intact, with the bridges listed. Is cleared even if this fails. */
pn_status pn_damage_init(pn_damage *damage, const pn_operator *op, pn_context *context);
void pn_damage_clear(pn_damage *damage);

/* Lowers a bond's integrity at both its ends. False if memory ran out. */
bool pn_damage_weaken(pn_damage *damage, pn_node node, int link, float integrity);

/* Lets the skin follow the bonds that have been weakened. False if memory ran out. */
bool pn_damage_fade(pn_damage *damage);

/* Writes the damage to an archive, or replaces it with what the archive holds. */
void pn_damage_transfer(pn_damage *damage, pn_archive *archive);

/* nullptr if the node has no record. Weakening and fading move the records. */
static inline pn_damaged_node *pn_damage_of(const pn_damage *damage, pn_node node) {
    int32_t index = damage && damage->nodes.items ? damage->index_of[node] : 0;
    return index ? (pn_damaged_node *)damage->nodes.items + index - 1 : nullptr;
}

static inline const pn_soft_bond *pn_soft_bonds(const pn_damaged_node *record) {
    return record->bonds.items;
}

static inline pn_node pn_link_end(const pn_body *body, pn_node node, int link) {
    pn_node step = body->family.bonds[link / 2].step;
    return link % 2 ? node - step : node + step;
}

static inline bool pn_link_is_bonded(const pn_body *body, pn_node node, int link) {
    return pn_body_bonded(body, node, link % 2, link / 2);
}

/* The factor on a bridge's weight at the end `own`. */
static inline double pn_series_factor(const pn_body *body, pn_node own, pn_node other) {
    double mu = pn_body_lame(body, other).mu;
    return 2 * mu / (mu + pn_body_lame(body, own).mu);
}

/* χ of a bond or a bridge; 0 where there is neither. `damage` may be nullptr. */
double pn_damage_integrity(const pn_damage *damage, const pn_body *body, pn_node node, int link);

#endif
