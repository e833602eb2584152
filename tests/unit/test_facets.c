/* Solids made of boxes and prisms, written as files and compared with their closed forms. */
#include <string.h>

#include "solver/base/memory.h"
#include "solver/shape/facets/surface.h"
#include "tests/unit/parts.h"

#define AT(...) ((pn_vec){{__VA_ARGS__}})

typedef enum format {
    STL,
    OBJ,
    MSH,
    INP,
    FORMATS
} format;

typedef struct writer {
    pn_list file;
    format kind;
    double angle; /* by which the part is turned about the axis (2, 3, 6) / 7 */
    int digits;
    uint64_t seed; /* if not 0, STL facets are wound at random and their vertices shaken */
} writer;

typedef struct box {
    pn_vec low, high;
    bool is_inverted;
    const char *name;
} box;

static const int FACES[6][4] = {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4},
                                {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};

static pn_vec turn(pn_vec v, double angle) {
    pn_vec axis = {{2.0 / 7, 3.0 / 7, 6.0 / 7}};
    pn_vec turned = pn_vec_step(pn_vec_scale(cos(angle), v), sin(angle), pn_vec_cross(axis, v));
    return pn_vec_step(turned, pn_vec_dot(axis, v) * (1 - cos(angle)), axis);
}

static void write_point(writer *out, pn_vec point) {
    point = turn(point, out->angle);
    for (int k = 0; k < 3; k++) {
        double shake = out->seed ? random_between(&out->seed, -1e-6, 1e-6) : 0;
        file_print(&out->file, "%s%.*g", out->kind == INP ? ", " : " ", out->digits,
                   point.at[k] + shake);
    }
    file_print(&out->file, "\n");
}

static void write_polygon(writer *out, const pn_vec *corners, int count, bool is_inverted) {
    for (int i = 0; i < count && out->kind == OBJ; i++) {
        file_print(&out->file, "v");
        write_point(out, corners[is_inverted ? count - 1 - i : i]);
    }
    for (int i = 0; i < count && out->kind == OBJ; i++) {
        file_print(&out->file, "%s %d%s", i == 0 ? "f" : "", i - count, i + 1 == count ? "\n" : "");
    }
    for (int i = 1; i + 1 < count && out->kind == STL; i++) {
        bool flips = out->seed ? random_between(&out->seed, 0, 1) < 0.5 : is_inverted;
        const int order[3] = {0, i + flips, i + !flips};
        file_print(&out->file, "facet normal 0 0 0\nouter loop\n");
        for (int k = 0; k < 3; k++) {
            file_print(&out->file, "vertex");
            write_point(out, corners[order[k]]);
        }
        file_print(&out->file, "endloop\nendfacet\n");
    }
}

static pn_vec corner_of(const box *own, int i) {
    return AT(((i + 1) & 2 ? own->high : own->low).at[0], (i & 2 ? own->high : own->low).at[1],
              (i & 4 ? own->high : own->low).at[2]);
}

static void write_mesh(writer *out, const box *boxes, int count) {
    bool is_msh = out->kind == MSH;
    file_print(&out->file,
               is_msh ? "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n" : "** %d\n*Node\n",
               8 * count);
    for (int i = 0; i < 8 * count; i++) {
        file_print(&out->file, "%d", 1000 * (i + 1));
        write_point(out, corner_of(&boxes[i / 8], i % 8));
    }
    file_print(&out->file, is_msh ? "$EndNodes\n$Elements\n%d" : "** %d\n*Element, type=C3D8",
               count);
    for (int i = 0; i < 8 * count; i++) {
        if (i % 8 == 0) {
            file_print(&out->file, is_msh ? "\n%d 5 0" : "\n%d", i + 1);
        }
        file_print(&out->file, is_msh ? " %d" : ", %d",
                   1000 * ((boxes[i / 8].is_inverted ? i ^ 4 : i) + 1));
    }
    file_print(&out->file, "\n%s", is_msh ? "$EndElements\n" : "");
}

static part part_of_boxes(writer out, const box *boxes, int count) {
    for (int b = 0; b < count && out.kind < MSH; b++) {
        file_print(&out.file, out.kind == STL ? "solid %s\n" : "o %s\n",
                   boxes[b].name ? boxes[b].name : "");
        for (int face = 0; face < 6; face++) {
            pn_vec corners[4];
            for (int i = 0; i < 4; i++) {
                corners[i] = corner_of(&boxes[b], FACES[face][i]);
            }
            write_polygon(&out, corners, 4, boxes[b].is_inverted);
        }
        file_print(&out.file, "%s", out.kind == STL ? "endsolid\n" : "");
    }
    if (out.kind >= MSH) {
        write_mesh(&out, boxes, count);
    }
    return part_from(&out.file, nullptr);
}

static bool in_boxes(const box *boxes, int count, pn_vec point) {
    bool holds = false;
    for (int b = 0; b < count; b++) {
        bool inside = true;
        for (int k = 0; k < 3; k++) {
            inside =
                inside && point.at[k] > boxes[b].low.at[k] && point.at[k] < boxes[b].high.at[k];
        }
        holds |= inside;
    }
    return holds;
}

/* The boxes' corners are whole numbers up to 4. Points of the half grid lie on their faces, edges
 * and vertices, and each is judged by the eight places around it. Returns the volume. */
static double check_union(const part *made, const box *boxes, int count, double angle) {
    double volume = 0;
    for (int i = 0; i < 9 * 9 * 9; i++) {
        const int at[3] = {i % 9, i / 9 % 9, i / 81};
        pn_vec point = AT(at[0] / 2.0, at[1] / 2.0, at[2] / 2.0);
        pn_vec ways[8];
        int solid = 0;
        for (int c = 0; c < 8; c++) {
            ways[c] = AT(c & 1 ? 0.25 : -0.25, c & 2 ? 0.25 : -0.25, c & 4 ? 0.25 : -0.25);
            bool holds = in_boxes(boxes, count, pn_vec_add(point, ways[c]));
            solid |= holds << c;
            assert_int_equal(
                pn_facets_holds(made->facets, turn(pn_vec_step(point, 0.01, ways[c]), angle).at),
                holds);
        }
        volume += (solid & 1) / 8.0;
        pn_vec place = turn(point, angle);
        double distance =
            pn_vec_distance(place, pn_vec_of(pn_facets_nearest(made->facets, place.at).point));
        if (solid == 0 || solid == 0xFF) {
            assert_int_equal(pn_facets_holds(made->facets, place.at), solid != 0);
        }
        assert_true(solid == 0 || solid == 0xFF ? distance > 0.499 : distance < 1e-4);
        for (int c = 0; c < 8; c++) {
            pn_facets_hit hit;
            bool leaves = (solid >> c & 1) &&
                          pn_facets_exit(made->facets, turn(pn_vec_add(point, ways[c]), angle).at,
                                         turn(pn_vec_sub(point, ways[c]), angle).at, &hit);
            if ((solid >> c & 1) && !(solid >> (7 - c) & 1)) {
                assert_true(leaves);
                assert_near(pn_vec_distance(pn_vec_of(hit.point), place), 0, 1e-3);
                pn_triangle met = pn_facets_triangle(made->facets, hit.facet);
                assert_true(pn_vec_dot(pn_triangle_normal(&met), turn(ways[c], angle)) < 0);
            }
            assert_false(leaves && solid == 0xFF);
        }
    }
    return volume;
}

static void boxes_that_touch_and_overlap_are_their_union_in_every_format(void **) {
    uint64_t seed = 13;
    for (int trial = 0; trial < 24; trial++) {
        /* A box inside another would be a cavity in a surface, so each stands on the floor. */
        box boxes[4] = {{{{0}}}};
        for (int i = 0; i < 4 * 3; i++) {
            double low = i % 3 == 2 ? 0 : floor(random_between(&seed, 0, 4));
            boxes[i / 3].low.at[i % 3] = low;
            boxes[i / 3].high.at[i % 3] = floor(random_between(&seed, low + 1, 5));
            boxes[i / 3].is_inverted = trial % FORMATS >= MSH && i / 3 == 1;
        }
        writer out = {
            .kind = trial % FORMATS, .angle = trial < 8 ? 0 : trial, .digits = trial < 16 ? 17 : 7};
        part made = part_of_boxes(out, boxes, 4);
        assert_near(pn_facets_volume(made.facets), check_union(&made, boxes, 4, out.angle), 1e-3);
        part_clear(&made);
    }
}

static void shaken_facets_wound_both_ways_make_the_same_solid(void **) {
    const box boxes[] = {
        {{{0, 0, 0}}, {{1, 2, 3}}}, {{{1, 0, 0}}, {{3, 2, 3}}}, {{{3, 2, 0}}, {{4, 4, 3}}}};
    for (int count = 1; count <= 3; count++) {
        part made =
            part_of_boxes((writer){.kind = STL, .angle = 1, .digits = 9, .seed = 3}, boxes, count);
        assert_near(pn_facets_volume(made.facets), check_union(&made, boxes, count, 1), 1e-3);
        part_clear(&made);
    }
}

static void a_shell_inside_another_is_a_cavity_unless_it_is_a_named_body(void **) {
    const struct {
        bool outer_inverted, inner_inverted;
        const char *name;
        double volume;
    } cases[] = {{false, true, "inner", 27 - 1},
                 {true, false, "inner", 27 - 1},
                 {false, false, "outer", 27 - 1},
                 {false, false, "inner", 27}};
    for (size_t i = 0; i < PN_COUNT(cases); i++) {
        const box boxes[] = {{{{1, 1, 1}}, {{2, 2, 2}}, cases[i].inner_inverted, cases[i].name},
                             {{{0, 0, 0}}, {{3, 3, 3}}, cases[i].outer_inverted, "outer"}};
        part made = part_of_boxes((writer){.kind = STL, .digits = 9}, boxes, 2);
        assert_near(pn_facets_volume(made.facets), cases[i].volume, 1e-12);
        assert_int_equal(pn_facets_holds(made.facets, AT(1.5, 1.5, 1.5).at), cases[i].volume == 27);
        assert_int_equal(made.warnings.count > 0,
                         cases[i].inner_inverted == cases[i].outer_inverted);
        part_clear(&made);
    }
}

static void a_surface_with_two_sides_keeps_its_cavity(void **) {
    const box boxes[] = {{{{0, 0, 0}}, {{3, 3, 3}}},
                         {{{1, 1, 1}}, {{2, 2, 2}}, true},
                         {{{0, 0, 0}}, {{3, 3, 3}}, true},
                         {{{1, 1, 1}}, {{2, 2, 2}}}};
    part made = part_of_boxes((writer){.kind = STL, .digits = 9}, boxes, 4);
    assert_near(pn_facets_volume(made.facets), 27 - 1, 1e-12);
    assert_false(pn_facets_holds(made.facets, AT(1.5, 1.5, 1.5).at));
    assert_int_equal(made.warnings.count, 0);
    part_clear(&made);
}

static void write_prism(writer *out, const pn_vec *outline, int count, double height) {
    pn_vec top[64];
    for (int i = 0; i < count; i++) {
        top[i] = pn_vec_add(outline[i], AT(0, 0, height));
    }
    write_polygon(out, outline, count, true);
    write_polygon(out, top, count, false);
    for (int i = 0; i < count; i++) {
        int next = (i + 1) % count;
        write_polygon(out, (pn_vec[]){outline[i], outline[next], top[next], top[i]}, 4, false);
    }
}

/* Compares the smooth normals at a facet's corners with those of the part before it was turned. */
static void check_normals(const pn_facets *facets, int32_t facet, double angle,
                          pn_vec (*normal_at)(pn_vec), double tolerance) {
    pn_triangle triangle = pn_facets_triangle(facets, facet);
    for (int i = 0; i < 3; i++) {
        pn_vec found = pn_vec_add(pn_triangle_normal(&triangle),
                                  pn_vec_of_floats(facets->bends[3 * facet + i]));
        pn_vec expected = turn(normal_at(turn(triangle.corners[i], -angle)), angle);
        assert_near(pn_vec_distance(found, expected), 0, tolerance);
    }
}

static pn_vec normal_of_bar(pn_vec point) {
    return pn_vec_unit(AT(fmax(point.at[0], 0), point.at[1]));
}

/* A bar whose flat sides, y = -1 and y = 1, run into a round end that has uneven facets. */
static void normals_are_those_of_the_true_surface(void **) {
    enum {
        STEPS = 16
    };
    pn_vec outline[STEPS + 3] = {{{-3, 1}}, {{-3, -1}}};
    for (int i = 0; i <= STEPS; i++) {
        double angle = M_PI * ((i + 0.25 * (i % 2)) / STEPS - 0.5);
        outline[i + 2] = AT(cos(angle), sin(angle));
    }
    writer out = {.kind = OBJ, .angle = 2, .digits = 17};
    write_prism(&out, outline, STEPS + 3, 20);
    part made = part_from(&out.file, nullptr);
    for (int i = 0; i <= 100; i++) {
        pn_vec radial = AT(sin(M_PI * i / 100), cos(M_PI * i / 100));
        pn_vec start = AT(0, 0, 0.01 + 0.199 * i);
        pn_facets_hit hit;
        assert_true(pn_facets_exit(made.facets, turn(start, 2).at,
                                   turn(pn_vec_step(start, 2, radial), 2).at, &hit));
        /* The facets' own normals are off by up to 0.12. */
        check_normals(made.facets, hit.facet, 2, normal_of_bar, 1e-3);
        hit = pn_facets_nearest(made.facets, turn(AT(-0.001 - 0.029 * i, 1.1, start.at[2]), 2).at);
        check_normals(made.facets, hit.facet, 2, normal_of_bar, 1e-13);
    }
    bool chosen[8 * STEPS] = {};
    pn_facets_select_patch(made.facets, turn(AT(1, 0, 5), 2).at, chosen);
    assert_true(chosen[pn_facets_nearest(made.facets, turn(AT(-2, -1, 1), 2).at).facet]);
    assert_false(chosen[pn_facets_nearest(made.facets, turn(AT(-3, 0, 1), 2).at).facet]);
    assert_false(chosen[pn_facets_nearest(made.facets, turn(AT(0, 0, 20), 2).at).facet]);
    part_clear(&made);
}

static pn_vec on_torus(double round, double across, double radius) {
    double from_axis = 2 + radius * cos(across);
    return AT(from_axis * cos(round), from_axis * sin(round), radius * sin(across));
}

static pn_vec normal_of_torus(pn_vec point) {
    return pn_vec_step(point, -2, pn_vec_unit(AT(point.at[0], point.at[1])));
}

/* Its facets are small enough to be taken in bundles, and lie within 0.003 of the true surface. */
static void a_finely_drawn_torus_holds_what_its_formula_does(void **) {
    enum {
        STEPS = 100
    };
    const double step = 2 * M_PI / STEPS;
    writer out = {.kind = STL, .angle = 1, .digits = 9};
    for (int i = 0; i < STEPS; i++) {
        for (int j = 0; j < STEPS; j++) {
            pn_vec corners[4];
            for (int c = 0; c < 4; c++) {
                corners[c] = on_torus((i + (c == 1 || c == 2)) * step, (j + (c > 1)) * step, 1);
            }
            write_polygon(&out, corners, 4, true);
        }
    }
    file_print(&out.file, "endsolid\n");
    part made = part_from(&out.file, nullptr);
    uint64_t seed = 7;
    for (int i = 0; i < 20000; i++) {
        double round = random_between(&seed, 0, 2 * M_PI);
        double across = random_between(&seed, 0, 2 * M_PI);
        double depth = 0.003 * pow(300, random_between(&seed, 0, 1));
        pn_vec inside = turn(on_torus(round, across, 1 - depth), 1);
        pn_vec outside = turn(on_torus(round, across, 1 + depth), 1);
        pn_vec normal = pn_vec_unit(pn_vec_sub(outside, inside));
        pn_facets_hit hit;
        assert_true(pn_facets_holds(made.facets, inside.at));
        assert_true(pn_facets_exit(made.facets, inside.at, outside.at, &hit));
        assert_true(
            pn_facets_holds(made.facets, pn_vec_step(pn_vec_of(hit.point), -1e-9, normal).at));
        assert_false(
            pn_facets_holds(made.facets, pn_vec_step(pn_vec_of(hit.point), 1e-9, normal).at));
        /* The facets' own normals are off by up to 0.04. */
        check_normals(made.facets, hit.facet, 1, normal_of_torus, 0.004);
    }
    part_clear(&made);
}

/* A disc of 17 triangles in a ring of 24 quadrilaterals, both drawn on the circle of radius 1. */
static void two_meshes_of_one_curve_leave_no_slit(void **) {
    pn_list file = {};
    file_print(&file, "*Node, system=C\n100, 0, 0\n");
    for (int i = 0; i < 24; i++) {
        file_print(&file, "%d, 1, %.17g\n%d, 1, %d\n%d, 2, %d\n", i, 3 + i * 360.0 / 17, 200 + i,
                   15 * i, 300 + i, 15 * i);
    }
    for (int i = 0; i < 24; i++) {
        int next = (i + 1) % 24;
        file_print(&file, "*Element, type=CPS4\n%d, %d, %d, %d, %d\n", 200 + i, 200 + i, 300 + i,
                   300 + next, 200 + next);
        if (i < 17) {
            file_print(&file, "*Element, type=CPS3\n%d, 100, %d, %d\n", i + 1, i, (i + 1) % 17);
        }
    }
    part made = part_from(&file, nullptr);
    for (int i = 0; i < 2000; i++) {
        pn_vec radial = AT(cos(i), sin(i));
        assert_true(pn_facets_holds(made.facets, pn_vec_scale(0.98 + i * 1e-5, radial).at));
        pn_facets_hit hit;
        assert_true(pn_facets_exit(made.facets, AT(0).at, pn_vec_scale(3, radial).at, &hit));
        assert_near(pn_vec_length(pn_vec_of(hit.point)), 2, 0.02);
        assert_near(pn_vec_length(pn_vec_of(pn_facets_nearest(made.facets, radial.at).point)), 2,
                    0.02);
    }
    part_clear(&made);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(boxes_that_touch_and_overlap_are_their_union_in_every_format),
        cmocka_unit_test(shaken_facets_wound_both_ways_make_the_same_solid),
        cmocka_unit_test(a_shell_inside_another_is_a_cavity_unless_it_is_a_named_body),
        cmocka_unit_test(a_surface_with_two_sides_keeps_its_cavity),
        cmocka_unit_test(normals_are_those_of_the_true_surface),
        cmocka_unit_test(a_finely_drawn_torus_holds_what_its_formula_does),
        cmocka_unit_test(two_meshes_of_one_curve_leave_no_slit),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
