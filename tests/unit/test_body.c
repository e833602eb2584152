/* The body's cells and bonds against closed forms, for shapes shifted and turned against the grid.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/cells.h"
#include "tests/unit/check.h"
#include "tests/unit/jobs.h"

#define SOFT "'material': {'young': 0.01, 'poisson': 0.3}"

/* On cells of size 1, so that places are points. */
typedef struct fixture {
    test_job job;
    pn_context context;
    pn_body body;
    pn_cells cells;
} fixture;

static void build(fixture *with, int d, int cells, double ratio, const char *members) {
    char counts[64];
    snprintf(counts, sizeof counts, d == 2 ? "[%d, %d]" : "[%d, %d, %d]", cells, cells, cells);
    *with = (fixture){};
    with->job =
        job_from("{'grid': {'cells': %s, 'max': %s}, 'horizon': {'ratio': %g}, 'scheme': "
                 "'meshfree', 'material': {'young': 1, 'poisson': 0.3}, 'body_force': %s, %s}",
                 counts, counts, ratio, d == 2 ? "[0, 0]" : "[0, 0, 0]", members);
    pn_context_open(&with->context, 1);
    assert_ok(pn_body_build(&with->body, &with->job.level, &with->context), &with->context.error);
    assert_ok(pn_cells_build(&with->cells, &with->body, &with->context), &with->context.error);
}

static void clear(fixture *with) {
    pn_cells_clear(&with->cells);
    pn_body_clear(&with->body);
    pn_context_close(&with->context);
    pn_job_free(with->job.job);
}

static double volume_of(const fixture *with, int material) {
    double sum = 0;
    for (pn_node node = 0; node < with->body.lattice.size; node++) {
        sum += with->body.materials.of[node] == material ? with->cells.volumes[node] : 0;
    }
    return sum;
}

typedef struct face_walk {
    int32_t cut;
    int face;
    pn_face_geometry geometry;
    double place[3];
} face_walk;

static bool next_face(const fixture *with, face_walk *at) {
    while (at->cut < with->cells.count && at->face == with->cells.cut[at->cut].face_count) {
        at->cut++;
        at->face = 0;
    }
    if (at->cut == with->cells.count) {
        return false;
    }
    const pn_cell *cell = &with->cells.cut[at->cut];
    at->geometry = pn_face_measure(&with->body, cell, &cell->faces[at->face++]);
    pn_lattice_node_place(&with->body.lattice, cell->node, at->place);
    for (int axis = 0; axis < 3; axis++) {
        at->place[axis] += at->geometry.centre[axis];
    }
    return true;
}

static double size_of(const fixture *with, pn_surface surface) {
    double sum = 0;
    for (face_walk at = {}; next_face(with, &at);) {
        sum += at.geometry.surfaces >> surface & 1 ? at.geometry.size : 0;
    }
    return sum;
}

static bool warns_of(const fixture *with, const char *words) {
    for (size_t i = 0; i < with->context.warnings.count; i++) {
        if (strstr(with->context.warnings.items[i].text, words)) {
            return true;
        }
    }
    return false;
}

/* Coordinates along random orthogonal axes about a point near `middle`, as formulas. */
typedef struct turned {
    char of[3][160];
} turned;

static turned turn(uint64_t *seed, int d, double middle) {
    double axes[3][3] = {{0}, {0}, {0, 0, 1}};
    double centre[3] = {};
    for (int axis = 0; axis < d; axis++) {
        centre[axis] = middle + random_between(seed, -0.5, 0.5);
        axes[0][axis] = random_between(seed, -1, 1);
        axes[2][axis] = d == 3 ? random_between(seed, -1, 1) : 0;
    }
    pn_cross(axes[2], axes[0], axes[1]);
    pn_cross(axes[0], axes[1], axes[2]);
    turned result;
    for (int i = 0; i < 3; i++) {
        pn_normalise(axes[i]);
        snprintf(result.of[i], sizeof result.of[i], "(%.15f*x+%.15f*y+%.15f*%s+%.15f)", axes[i][0],
                 axes[i][1], axes[i][2], d == 3 ? "z" : "0", -pn_dot(axes[i], centre));
    }
    return result;
}

/* Each face of the block is placed to half a tick. */
static void an_aligned_block_is_exact_wherever_it_lies(void **) {
    /* Among them are faces through voxels' centres, and faces a hair short of the box's. */
    static const double lows[] = {0.02, 0.0625, 0.125, 0.3, 0.5, 0.875, 0.99, 1};
    for (int d = 2; d <= 3; d++) {
        for (size_t i = 0; i < PN_COUNT(lows); i++) {
            double low = lows[i];
            double high = 8 - lows[(i + 3) % PN_COUNT(lows)];
            char members[256];
            snprintf(members, sizeof members, "'domain': 'min(x,y%s)>%g && max(x,y%s)<%g'",
                     d == 3 ? ",z" : "", low, d == 3 ? ",z" : "", high);
            fixture with;
            build(&with, d, 8, 1.5, members);
            double side = round(high * PN_TICKS) / PN_TICKS - round(low * PN_TICKS) / PN_TICKS;
            assert_near(volume_of(&with, 0), pow(side, d), 1e-10);
            assert_near(size_of(&with, PN_SURFACE_DOMAIN), 2 * d * pow(side, d - 1), 1e-10);
            assert_int_equal(with.context.warnings.count, 0);
            clear(&with);
        }
    }
}

/* A staircase of voxels is a tenth of a cell off the ball, with normals that are 45° off. */
static void a_ball_has_its_true_surface(void **) {
    for (int d = 2; d <= 3; d++) {
        char members[256];
        snprintf(members, sizeof members, "'domain': '(x-7.13)^2+(y-6.77)^2%s<36'",
                 d == 3 ? "+(z-7.4)^2" : "");
        fixture with;
        build(&with, d, 14, 1.5, members);
        double area = d == 2 ? 12 * M_PI : 144 * M_PI;
        assert_near(volume_of(&with, 0) / (area * 6 / d), 1, 2e-3);
        assert_near(size_of(&with, PN_SURFACE_DOMAIN) / area, 1, 2e-3);
        for (face_walk at = {}; next_face(&with, &at);) {
            double radial[3];
            pn_difference(at.place, (double[]){7.13, 6.77, d == 3 ? 7.4 : 0}, radial);
            assert_near(pn_normalise(radial), 6, 0.01);
            assert_true(pn_dot(radial, at.geometry.area) > cos(3 * M_PI / 180) * at.geometry.size);
        }
        clear(&with);
    }
}

static void a_turned_block_keeps_its_edges_and_gets_no_warning(void **) {
    uint64_t seed = 1;
    for (int trial = 0; trial < 24; trial++) {
        int d = trial < 20 ? 2 : 3;
        turned at = turn(&seed, d, 8);
        char members[1024];
        snprintf(members, sizeof members,
                 "'domain': 'max(abs%s,abs%s,abs%s)<4', 'regions': [{'where': '%s>0', " SOFT "}]",
                 at.of[0], at.of[1], at.of[2], at.of[0]);
        fixture with;
        build(&with, d, 16, 1.5, members);
        assert_near(volume_of(&with, 0) / pow(8, d), 0.5, 2e-4);
        assert_near(volume_of(&with, 1) / pow(8, d), 0.5, 2e-4);
        assert_near(size_of(&with, PN_SURFACE_DOMAIN) / (2 * d * pow(8, d - 1)), 1, 5e-3);
        assert_int_equal(with.context.warnings.count, 0);
        clear(&with);
    }
}

static void a_slanted_face_cuts_the_box_where_it_truly_does(void **) {
    for (int d = 2; d <= 3; d++) {
        fixture with;
        build(&with, d, 8, 1.5, "'domain': 'y<3.21+0.45*x'");
        double depth = d == 3 ? 8 : 1;
        double tolerance = 2.0 * depth / PN_TICKS;
        assert_near(size_of(&with, PN_SURFACE_XMIN), 3.21 * depth, tolerance);
        assert_near(size_of(&with, PN_SURFACE_XMAX), 6.81 * depth, tolerance);
        assert_near(size_of(&with, PN_SURFACE_DOMAIN), hypot(8, 3.6) * depth, tolerance);
        assert_near(volume_of(&with, 0), 8 * 5.01 * depth, 8 * tolerance);
        clear(&with);
    }
}

/* The layer is where |n·x - 6| < 1.1, with n = (0.8, 0.6). */
static void no_bond_jumps_a_layer(void **) {
    for (int trial = 0; trial < 4; trial++) {
        int d = 2 + trial / 2;
        fixture with;
        build(&with, d, 9, trial % 2 ? 6 : 3,
              "'regions': [{'where': 'abs(0.8*x+0.6*y-6)<1.1', " SOFT "}]");
        const pn_body *body = &with.body;
        int64_t far_bonds = 0;
        for (pn_walk at = pn_walk_over(&body->lattice, body->lattice.box); at.more;
             pn_walk_on(&at)) {
            double from = 0.8 * (double)at.index[0] + 0.6 * (double)at.index[1] - 6;
            for (int i = 0; i < 2 * body->family.count; i++) {
                const int *n = body->family.bonds[i / 2].offset;
                double to = from + (i % 2 ? -1 : 1) * (0.8 * n[0] + 0.6 * n[1]);
                if (pn_body_bonded(body, at.node, i % 2, i / 2)) {
                    assert_false(from < -1.1 && to > 1.1);
                    far_bonds += i / 2 >= body->family.near_count;
                }
            }
        }
        assert_true(far_bonds > body->count);
        clear(&with);
    }
}

static void nothing_thin_vanishes_in_silence(void **) {
    static const char *const forms[][2] = {
        {"'domain': 'abs%s>%g || %s>0'", "a hole or slot"},
        {"'regions': [{'where': 'abs%s<%g && %s<0', " SOFT "}]", "a layer of material"},
        {"'domain': 'abs%s<%g || %s>0'", "the body near"},
    };
    uint64_t seed = 2;
    for (int trial = 0; trial < 72; trial++) {
        int d = trial < 54 ? 2 : 3;
        int cells = d == 2 ? 24 : 12;
        turned at = turn(&seed, d, cells / 2.0);
        if (trial / 3 % 3 > 0) { /* along a row of nodes, or between two */
            snprintf(at.of[0], sizeof at.of[0], "(x-%g)", trial / 3 % 3 == 1 ? 6 : 6.27);
            snprintf(at.of[1], sizeof at.of[1], "(y-6)");
        }
        char members[512];
        snprintf(members, sizeof members, forms[trial % 3][0], at.of[0],
                 random_between(&seed, 0.005, 0.06), at.of[1]);
        fixture with;
        build(&with, d, cells, 1.5, members);
        if (!warns_of(&with, forms[trial % 3][1])) {
            fail_msg("no warning in %dD for %s", d, members);
        }
        clear(&with);
    }
}

/* Every node of the plate is near the box, and the voxels catch only part of the slot. */
static void a_slanted_slot_through_a_plate_gets_a_warning(void **) {
    uint64_t seed = 4;
    for (int trial = 0; trial < 8; trial++) {
        turned at = turn(&seed, 3, 4);
        char members[512];
        snprintf(members, sizeof members, "'domain': 'abs%s>%g || %s>0'", at.of[0],
                 0.06 + 0.015 * trial, at.of[1]);
        fixture with;
        build(&with, 3, 8, 1.5, members);
        assert_true(warns_of(&with, "a hole or slot"));
        clear(&with);
    }
}

static void wedges_and_notches_are_not_taken_for_lost_features(void **) {
    static const char *const forms[] = {
        "'domain': '%s<2*abs%s'",
        "'domain': '%s>2*abs%s'",
        "'regions': [{'where': '%s>2*abs%s', " SOFT "}]",
    };
    uint64_t seed = 3;
    for (int trial = 0; trial < 66; trial++) {
        int d = trial < 60 ? 2 : 3;
        int cells = d == 2 ? 24 : 14;
        turned at = turn(&seed, d, cells / 2.0);
        char members[512];
        snprintf(members, sizeof members, forms[trial % 3], at.of[0], at.of[1]);
        fixture with;
        build(&with, d, cells, 1.5, members);
        if (warns_of(&with, "no node c") || warns_of(&with, "a hole or slot")) {
            fail_msg("in %dD for %s: %s", d, members, with.context.warnings.items[0].text);
        }
        clear(&with);
    }
}

/* Noise at the scale of a voxel folds and squeezes the cells as nothing else does. */
static void every_cell_has_volume_and_an_exact_gradient_in_a_ragged_shape(void **) {
    for (int d = 2; d <= 3; d++) {
        char members[256];
        snprintf(members, sizeof members,
                 "'domain': 'sin(9*x+7*sin(5*y))*sin(11*y+%s)+sin(x)>-0.6', "
                 "'regions': [{'where': 'sin(13*x*y)>0.3', " SOFT "}]",
                 d == 3 ? "8*z" : "x");
        fixture with;
        build(&with, d, d == 2 ? 30 : 7, 1.5, members);
        assert_true(with.cells.count > 300);
        for (const pn_cell *cell = with.cells.cut; cell < with.cells.cut + with.cells.count;
             cell++) {
            assert_true(with.cells.volumes[cell->node] >= 0.5 / PN_VOXELS);
            double gradient[3][3] = {{0}}; /* of u = x */
            for (const pn_term *term = cell->gradient; term < cell->slope; term++) {
                double place[3];
                pn_lattice_node_place(&with.body.lattice, cell->node + term->step, place);
                for (int ij = 0; ij < 9; ij++) {
                    gradient[ij / 3][ij % 3] += place[ij / 3] * term->weight[ij % 3];
                }
            }
            for (int ij = 0; ij < d * d; ij++) {
                assert_near(gradient[ij / d][ij % d], ij / d == ij % d, 1e-10);
            }
        }
        clear(&with);
    }
}

static void the_cells_of_flat_faces_share_their_records(void **) {
    size_t counts[2];
    for (int i = 0; i < 2; i++) {
        fixture with;
        build(&with, 3, 8 + 8 * i, 1.5, "'domain': 'z<6.3'");
        counts[i] = with.cells.records.count;
        clear(&with);
    }
    assert_true(counts[0] > 0);
    assert_int_equal(counts[0], counts[1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_aligned_block_is_exact_wherever_it_lies),
        cmocka_unit_test(a_ball_has_its_true_surface),
        cmocka_unit_test(a_turned_block_keeps_its_edges_and_gets_no_warning),
        cmocka_unit_test(a_slanted_face_cuts_the_box_where_it_truly_does),
        cmocka_unit_test(no_bond_jumps_a_layer),
        cmocka_unit_test(nothing_thin_vanishes_in_silence),
        cmocka_unit_test(a_slanted_slot_through_a_plate_gets_a_warning),
        cmocka_unit_test(wedges_and_notches_are_not_taken_for_lost_features),
        cmocka_unit_test(every_cell_has_volume_and_an_exact_gradient_in_a_ragged_shape),
        cmocka_unit_test(the_cells_of_flat_faces_share_their_records),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
