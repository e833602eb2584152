#include "solver/meshfree/body/quad.h"

/* Halves whose normals differ by more than 20° make a quad bent. */
constexpr double FLAT_COSINE = 0.94;

/* With p = c + a s + b t + d s t over [-1, 1]², n dA = (a×b + s a×d + t d×b) ds dt. So
 *
 *   ∫ n dA = 4 a×b,    ∫ n ⊗ p dA = 4 (a×b)⊗c + 4/3 [(a×d)⊗a + (d×b)⊗b]
 *
 * The variables hold four times these vectors, which are whole numbers of ticks. */
void pn_quad_integrate(const pn_quad *quad, pn_integrals *sums) {
    constexpr double area_unit = PN_INTEGRAL_SCALE / (4.0 * PN_TICKS * PN_TICKS);
    constexpr double moment_unit = PN_INTEGRAL_SCALE / (48.0 * PN_TICKS * PN_TICKS * PN_TICKS);
    const int16_t (*p)[3] = quad->corners;
    double a[3];
    double b[3];
    double c[3];
    double d[3];
    for (int axis = 0; axis < 3; axis++) {
        a[axis] = p[1][axis] + p[2][axis] - p[0][axis] - p[3][axis];
        b[axis] = p[2][axis] + p[3][axis] - p[0][axis] - p[1][axis];
        c[axis] = p[0][axis] + p[1][axis] + p[2][axis] + p[3][axis];
        d[axis] = p[0][axis] + p[2][axis] - p[1][axis] - p[3][axis];
    }
    double ab[3];
    double ad[3];
    double db[3];
    pn_cross(a, b, ab);
    pn_cross(a, d, ad);
    pn_cross(d, b, db);
    for (int i = 0; i < 3; i++) {
        sums->area[i] += area_unit * ab[i];
        for (int j = 0; j < 3; j++) {
            sums->moment[i][j] += moment_unit * (3 * ab[i] * c[j] + ad[i] * a[j] + db[i] * b[j]);
        }
    }
}

/* Twice the area vector of the triangle that a corner makes with the two beside it. Returns its
 * length. */
static double measure_ear(const pn_quad *quad, int corner, double area[3]) {
    double ahead[3];
    double behind[3];
    for (int axis = 0; axis < 3; axis++) {
        ahead[axis] = quad->corners[(corner + 1) % 4][axis] - quad->corners[corner][axis];
        behind[axis] = quad->corners[(corner + 3) % 4][axis] - quad->corners[corner][axis];
    }
    pn_cross(ahead, behind, area);
    return sqrt(pn_dot(area, area));
}

static pn_quad ear_of(const pn_quad *quad, int corner) {
    static const int steps[4] = {3, 0, 1, 1};
    pn_quad ear;
    for (int k = 0; k < 4; k++) {
        for (int axis = 0; axis < 3; axis++) {
            ear.corners[k][axis] = quad->corners[(corner + steps[k]) % 4][axis];
        }
    }
    return ear;
}

int pn_quad_flatten(const pn_quad *quad, unsigned on_edges, pn_quad parts[2]) {
    double areas[4][3];
    double sizes[4];
    for (int corner = 0; corner < 4; corner++) {
        sizes[corner] = measure_ear(quad, corner, areas[corner]);
    }
    if (pn_dot(areas[0], areas[2]) >= FLAT_COSINE * sizes[0] * sizes[2] &&
        pn_dot(areas[1], areas[3]) >= FLAT_COSINE * sizes[1] * sizes[3]) {
        parts[0] = *quad;
        return sizes[0] + sizes[2] > 0;
    }
    /* The cut follows the body's edge, or else leaves the least area, which undoes a fold. */
    bool is_edge[2] = {(on_edges & 0xA) == 0xA, (on_edges & 0x5) == 0x5};
    int first = is_edge[0] != is_edge[1] ? is_edge[1] : sizes[1] + sizes[3] < sizes[0] + sizes[2];
    int count = 0;
    for (int corner = first; corner < 4; corner += 2) {
        if (sizes[corner] > 0) {
            parts[count++] = ear_of(quad, corner);
        }
    }
    return count;
}
