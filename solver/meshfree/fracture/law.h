/* When a bond softens.
 *
 * With a fracture energy G, a bond in tension is driven by the energy that it would release:
 *
 *     c y² = c s² + (λ-μ) (d s (θ_k + θ_j) - ½ (θ_k² + θ_j²)),     x = (y/s₁) √(|ξ|/δ).
 *
 * χ is 1 up to x = 1, then (r/x - 1)/(r - 1), and 0 from x = r on. Breaking every bond across a
 * plane then takes G = ½ r c s₁² δ ⟨|cos|⟩, on average over the plane's directions, which sets s₁.
 * In 3D, s₁² is a fifth more.
 *
 * With a critical stretch s₀ instead, x = s/s₀, and the bond snaps at x = 1.
 *
 * Each end judges a bond by its own material, and the lower χ holds. */
#ifndef PN_MESHFREE_LAW_H
#define PN_MESHFREE_LAW_H

#include "solver/meshfree/mechanics/state.h"

/* In horizons: how far from a point condition its own stress may begin the softening. */
constexpr double PN_POINT_REACH = 3;

/* What a node means for its bonds. */
enum {
    PN_SNAPS = 1,         /* its limit is a critical stretch */
    PN_UNBREAKABLE = 2,   /* none of them softens */
    PN_HELD = 4,          /* a face of its cell is held, so they wait for a crack to arrive */
    PN_GUARDED = 8,       /* a point condition is near, so they wait for a crack from elsewhere */
    PN_BESIDE_POINT = 16, /* softening that begins here is that point's own doing */
};

typedef struct pn_law {
    const pn_body *body;
    bool varies; /* a modulus or a limit does, within a material */
    /* By node. */
    uint8_t *flags;
    double *limits;  /* G or s₀; 0 if its material does not break */
    float *bounds;   /* x is at most this times s/`unit`, for its bonds to later nodes */
    double strength; /* the lowest uniaxial stress at which the bulk begins to soften */
    double unit;     /* a stretch at which bonds soften, so that the bounds are about 1 */
} pn_law;

/* Is cleared even if this fails. */
pn_status pn_law_init(pn_law *law, const pn_model *model, pn_context *context);
void pn_law_clear(pn_law *law);

/* x under each of the two laws, in proportion to the state. 0 where one does not apply. */
typedef struct pn_drive {
    double softening;
    double snapping;
} pn_drive;

/* Needs the state's strains. */
pn_drive pn_law_drive(const pn_law *law, const pn_state *state, pn_node node, int link);

/* The drive over the most that a bond of this integrity has borne. Above 1 it softens further. */
double pn_law_overload(pn_drive drive, double integrity);

/* χ of a bond under `scale` times the drive, if it has borne no more before. */
float pn_law_integrity(pn_drive drive, double scale);

/* The share of its fracture energy that a bond of this integrity has taken. */
double pn_law_spent(double integrity);

/* The energy per area that the bond takes to break; 0 if it snaps. */
double pn_law_fracture_energy(const pn_law *law, pn_node node, int link);

/* The part of a crack that a broken bond stands for: an area, or a length in 2D. */
double pn_law_crack_area(const pn_operator *op, pn_node node, int link);

#endif
