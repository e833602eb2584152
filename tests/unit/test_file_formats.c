/* The samples are those that seed the fuzzers. Gmsh 4.8 wrote the quadratic meshes, each of a
 * quarter of the cylinder of radius 1 and height 1. */
#include <stdio.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/input/span.h"
#include "solver/shape/facets/summary.h"
#include "tests/unit/parts.h"

#define AT(...) ((pn_vec){{__VA_ARGS__}})

static void shapes_have_their_closed_form_volumes(void **) {
    const struct {
        const char *name;
        int dimension;
        double volume, tolerance;
    } cases[] = {
        {"gmsh/linear.msh", 3, 0.5, 1e-14},
        {"stl/named.stl", 3, 0.5, 1e-14},
        {"stl/binary.stl", 3, 1.0 / 6, 1e-14},
        {"stl/nested.stl", 3, 215.0 / 6, 1e-13},
        {"obj/ell.obj", 3, 3, 1e-14},
        {"obj/junction.obj", 3, 1, 1e-6},
        {"obj/wall.obj", 3, 0.5, 1e-14},
        {"abaqus/assembly.inp", 3, 2, 1e-14},
        {"abaqus/plane.inp", 2, 0.75 * M_PI, 0.01},
        {"points/plane.txt", 2, 1.5, 1e-14},
        {"points/turned.txt", 3, 3, 1e-4},
    };
    for (size_t i = 0; i < PN_COUNT(cases); i++) {
        part made = part_named(cases[i].name, nullptr);
        assert_int_equal(made.input->dimension, cases[i].dimension);
        assert_near(pn_facets_volume(made.facets), cases[i].volume, cases[i].tolerance);
        part_clear(&made);
    }
}

/* Straight sides would lose at least 4% of the volume. */
static void quadratic_elements_follow_their_middle_nodes(void **) {
    const char *const names[] = {"gmsh/tetrahedra-41.msh", "gmsh/tetrahedra-22-binary.msh",
                                 "gmsh/wedges-22.msh",     "gmsh/hexahedra-41-binary.msh",
                                 "gmsh/pyramids-41.msh",   "abaqus/hexahedra.inp",
                                 "abaqus/wedges.inp",      "abaqus/tetrahedra.inp"};
    for (size_t i = 0; i < PN_COUNT(names); i++) {
        part made = part_named(names[i], nullptr);
        assert_near(pn_facets_volume(made.facets), M_PI / 4, 0.005 * M_PI / 4);
        assert_int_equal(made.warnings.count, 0);
        const char *side = names[i][0] == 'g' ? "Round Side" : "round_side";
        assert_true(set_covers(&made, side, AT(0.8, 0.6, 0.4)));
        assert_false(set_covers(&made, side, AT(0.3, 0.3, 0)));
        assert_true(set_covers(&made, "again", AT(0.3, 0.3, 0)));
        part_clear(&made);
    }
}

static void sets_cover_their_faces_and_no_others(void **) {
    const struct {
        const char *name, *set;
        pn_vec on, off;
    } cases[] = {
        {"stl/named.stl", "Träger €", {{0.2, 0.2, 0}}, {{2.2, 0.2, 0}}},
        {"obj/ell.obj", "top face", {{0.5, 1.5, 1}}, {{0.5, 1.5, 0}}},
        {"obj/ell.obj", "bottom", {{0.5, 1.5, 0}}, {{1.5, 1.1, 0.5}}},
        {"gmsh/wedges-22.msh", "9", {{0.3, 0.3, 0}}, {{0.3, 0.3, 1}}},
        {"abaqus/assembly.inp", "tip", {{2, 0.5, 0.5}}, {{1.5, 0, 0.5}}},
        {"abaqus/assembly.inp", "Top", {{1.5, 0.5, 1}}, {{1.5, 0, 0.9}}},
        {"abaqus/assembly.inp", "Left.Top", {{0.5, 0.5, 1}}, {{1.5, 0.5, 1}}},
        {"abaqus/assembly.inp", "Held", {{0, 0.5, 0.5}}, {{0.5, 0, 0.5}}},
        {"abaqus/assembly.inp", "Both", {{0.5, 0.5, 0}}, {{1.5, 0.5, 0}}},
        {"abaqus/assembly.inp", "Right one", {{1.5, 0, 0.5}}, {{0.5, 0, 0.5}}},
        {"abaqus/plane.inp", "bore", {{5.6, 0.8}}, {{6.2, 1.6}}},
        {"points/plane.txt", "7", {{0.5, 1}}, {{1.5, 0.5}}},
    };
    for (size_t i = 0; i < PN_COUNT(cases); i++) {
        part made = part_named(cases[i].name, nullptr);
        assert_true(set_covers(&made, cases[i].set, cases[i].on));
        assert_false(set_covers(&made, cases[i].set, cases[i].off));
        part_clear(&made);
    }
}

static void a_set_is_a_region_and_is_scaled_and_shifted(void **) {
    const struct {
        const char *name, *set;
        double volume;
        pn_vec in, out;
    } cases[] = {
        {"stl/named.stl", "far", 1.0 / 3, {{2.2, 0.2, 0.2}}, {{0.2, 0.2, 0.2}}},
        {"abaqus/assembly.inp", "left.all", 1, {{0.5, 0.5, 0.5}}, {{1.5, 0.5, 0.5}}},
        {"points/plane.txt", "1", 1, {{1.5, 0.2}}, {{0.5, 0.7}}},
    };
    for (size_t i = 0; i < PN_COUNT(cases); i++) {
        pn_facets_options options = {{-1e-3, 1e-3, 1e-3}, {7, 0, 0}, cases[i].set};
        part made = part_named(cases[i].name, &options);
        assert_near(pn_facets_volume(made.facets) / pow(1e-3, made.input->dimension),
                    cases[i].volume, 1e-9);
        for (int k = 0; k < 2; k++) {
            pn_vec point = pn_vec_scale(1e-3, k ? cases[i].in : cases[i].out);
            point.at[0] = 7 - point.at[0];
            assert_int_equal(pn_facets_holds(made.facets, point.at), k);
        }
        part_clear(&made);
    }
}

static void the_summary_lists_sets_and_a_wrong_name_gets_the_nearest(void **) {
    part made = part_named("abaqus/assembly.inp", nullptr);
    pn_input_summary summary;
    pn_error error;
    assert_ok(pn_input_summarize(made.input, &summary, &error), &error);
    assert_string_equal(summary.format, "abaqus");
    assert_near(summary.high[0], 2, 1e-14);
    assert_int_equal(summary.set_count, 14);
    assert_string_equal(summary.sets[0], "Left.All");
    pn_input_summary_clear(&summary);

    bool chosen[64] = {};
    assert_int_equal(pn_facets_select_set(made.facets, "wal", chosen, &error), PN_INVALID);
    assert_non_null(strstr(error.message, "did you mean \"Wall\"?"));
    assert_int_equal(pn_facets_select_set(made.facets, "low", chosen, &error), PN_INVALID);
    assert_non_null(strstr(error.message, "covers no face"));
    part_clear(&made);
}

static void assert_warns(const part *made, const char *words) {
    assert_int_equal(made->input->warnings.count, words ? 1 : 0);
    assert_true(!words || strstr(made->input->warnings.items[0].text, words));
}

/* A binary STL of these facets of the corner of the unit cube, moved along x. */
static void write_solid(pn_list *file, const char *title, uint32_t count, const char *facets,
                        float x) {
    static const int CORNERS[4][3] = {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}};
    char header[80] = "";
    snprintf(header, sizeof header, "%s", title);
    pn_list_append(file, header, sizeof header, 1);
    pn_list_append(file, &count, sizeof count, 1);
    for (; *facets; facets++) {
        float record[13] = {};
        for (int i = 0; i < 3; i++) {
            int corner = CORNERS[*facets - '0'][i];
            record[3 + 3 * i] = x + (float)(corner == 1);
            record[4 + 3 * i] = (float)(corner == 2);
            record[5 + 3 * i] = (float)(corner == 3);
        }
        pn_list_append(file, record, 50, 1);
    }
}

static void a_binary_stl_is_read_to_its_end(void **) {
    pn_list file = {};
    write_solid(&file, "base", 1, "0", 0);
    write_solid(&file, "sides", 3, "123", 0);
    write_solid(&file, "far", 4, "0123", 2);
    part made = part_from(&file, nullptr);
    assert_near(pn_facets_volume(made.facets), 1.0 / 3, 1e-14);
    assert_true(set_covers(&made, "base", AT(0.2, 0.2, 0)));
    assert_false(set_covers(&made, "base", AT(0.2, 0, 0.2)));
    assert_warns(&made, nullptr);
    part_clear(&made);

    write_solid(&file, "miscounted", 3, "0123", 0);
    made = part_from(&file, nullptr);
    assert_near(pn_facets_volume(made.facets), 1.0 / 6, 1e-14);
    assert_warns(&made, "counts 3 facets, but the file holds 4");
    part_clear(&made);
}

/* The unit cube. Its top's centre is raised by 0.09, which adds 4/9 of that to the volume. */
static void a_hexahedron_of_27_nodes_follows_the_centres_of_its_faces(void **) {
    const char *places = "000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 "
                         "001 201 221 021 111 110 112 101 211 121 011 ";
    pn_list file = {};
    file_print(&file, "*Node\n");
    for (int node = 1; node <= 27; node++, places += 4) {
        file_print(&file, "%d, %g, %g, %g\n", node, (places[0] - '0') / 2.0,
                   (places[1] - '0') / 2.0, (places[2] - '0') / 2.0 + (node == 23 ? 0.09 : 0));
    }
    file_print(&file, "*Element, type=C3D27\n1");
    for (int node = 1; node <= 27; node++) {
        file_print(&file, ", %d", node);
    }
    part made = part_from(&file, nullptr);
    assert_near(pn_facets_volume(made.facets), 1.04, 0.002);
    assert_warns(&made, nullptr);
    part_clear(&made);
}

static void a_deck_that_has_lost_its_pyramids_gets_a_warning(void **) {
    for (int has_pyramid = 0; has_pyramid < 2; has_pyramid++) {
        pn_list file = {};
        file_print(&file,
                   "*Node\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0.5,0.5,1\n"
                   "6,0.5,-1,1\n7,0.5,2,1\n*Element,type=CPS4\n1,1,2,3,4\n"
                   "*Element,type=C3D4\n2,1,2,5,6\n3,3,4,5,7\n%s",
                   has_pyramid ? "*Element,type=C3D5\n4,1,2,3,4,5\n" : "");
        part made = part_from(&file, nullptr);
        assert_warns(&made, has_pyramid ? nullptr : "save the mesh as .msh");
        part_clear(&made);
    }
}

static void a_decks_set_may_give_its_labels_as_real_numbers(void **) {
    pn_list file = {};
    file_print(&file, "*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*Element,type=CPS3\n1,1,2,3\n10,1,3,4\n"
                      "*Elset,elset=upper\n10.0\n");
    part made = part_from(&file, nullptr);
    assert_true(set_covers(&made, "upper", AT(0.5, 1)));
    assert_false(set_covers(&made, "upper", AT(0.5, 0)));
    part_clear(&made);
}

/* Each has two cells of 0.5 by 0.5, in block 7. */
static void points_may_come_from_a_spreadsheet_or_from_numpy(void **) {
    const char *const lists[] = {
        "0,25;0,25;7;0,25\n0,75;0,25;7;0,25\n;;;\n",
        "0,25\t0,25\t7\t0,25\n0,75\t0,25\t7\t0,25\n",
        "0.25, 0.25,7, 0.25\n0.75,0.25,7,0.25 # the last\n",
        "\"x\",\"y\",\"block\",\"volume\"\n\"0,25\",\"0,25\",7,\"0,25\"\n0.75,0.25,7,0.25\n",
        "volume;block_id;y;x\n0.25;7;0.25;0.25\n0.25;7;0.25;0.75\n",
        "# x y block_id volume angle\n0.25 0.25 7 0.25 45\n0.75 0.25 7 0.25 45\n",
        "# header: block_id volume x y\n7 0.25 0.25 0.25\n7 0.25 0.75 0.25\n",
        "# x y z block_id volume\n0.25 0.25 7 0.25\n0.75 0.25 7 0.25\n",
    };
    for (size_t i = 0; i < PN_COUNT(lists); i++) {
        pn_list file = {};
        file_print(&file, "%s", lists[i]);
        part made = part_from(&file, nullptr);
        assert_int_equal(made.input->dimension, 2);
        assert_near(pn_facets_volume(made.facets), 0.5, 1e-14);
        assert_true(pn_facets_holds(made.facets, AT(0.95, 0.05).at));
        assert_true(set_covers(&made, "7", AT(1, 0.25)));
        assert_warns(&made, nullptr);
        part_clear(&made);
    }
}

/* Each holds 100 x + 10 y + z, in 2 by 3 by 4 samples. */
static void arrays_are_indexed_by_x_y_and_z(void **) {
    const char *const names[] = {"npy/bytes.npy",  "npy/half.npy", "npy/fortran.npy",
                                 "npy/double.npy", "npy/long.npy", "tiff/strips.tif",
                                 "tiff/tiles.tif"};
    for (size_t i = 0; i < PN_COUNT(names); i++) {
        part made = part_named(names[i], nullptr);
        const pn_array *array = &made.input->array;
        assert_memory_equal(array->shape, ((int64_t[]){2, 3, 4}), sizeof array->shape);
        assert_near(array->range[1], 123, 0);
        assert_near(pn_array_by_cells(array, AT(0.6, 0.1, 0.7).at), 102, 0);
        assert_near(pn_array_by_cells(array, AT(-1, 1, 2).at), 23, 0);
        assert_near(pn_array_by_nodes(array, AT(0.25, 0.7, 1).at), 25 + 14 + 3, 1e-12);
        part_clear(&made);
    }
}

static void pictures_keep_their_stored_values_with_y_up(void **) {
    const struct {
        const char *name;
        double top_left, bottom_left;
        size_t sample_size;
    } cases[] = {
        {"png/wide.png", 258, 3, 2},        {"png/bits.png", 1, 0, 1}, {"png/palette.png", 3, 0, 1},
        {"png/colour.png", 0x010203, 9, 4}, {"png/grey.png", 7, 5, 1}, {"tiff/bits.tif", 1, 1, 1},
        {"npy/boolean.npy", 0, 0, 1},
    };
    for (size_t i = 0; i < PN_COUNT(cases); i++) {
        part made = part_named(cases[i].name, nullptr);
        const pn_array *array = &made.input->array;
        assert_near(pn_array_by_cells(array, AT(0, 1, 1).at), cases[i].top_left, 0);
        assert_near(pn_array_by_cells(array, AT(0, 0, 1).at), cases[i].bottom_left, 0);
        assert_true(array->range[1] > array->range[0]);
        assert_int_equal(pn_sample_size(array->type), cases[i].sample_size);
        part_clear(&made);
    }
}

static void numbers_are_read_to_their_last_place(void **) {
    uint64_t seed = 5;
    for (int i = 0; i < 5000; i++) {
        char text[64];
        snprintf(text, sizeof text, "%.*e", i % 25,
                 random_between(&seed, -1, 1) * pow(10, i % 81 - 40));
        double want = strtod(text, nullptr);
        double value = 0;
        assert_true(pn_span_number(pn_span_of(text), &value));
        assert_near(value, want, nextafter(fabs(want), INFINITY) - fabs(want));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shapes_have_their_closed_form_volumes),
        cmocka_unit_test(quadratic_elements_follow_their_middle_nodes),
        cmocka_unit_test(sets_cover_their_faces_and_no_others),
        cmocka_unit_test(a_set_is_a_region_and_is_scaled_and_shifted),
        cmocka_unit_test(the_summary_lists_sets_and_a_wrong_name_gets_the_nearest),
        cmocka_unit_test(a_binary_stl_is_read_to_its_end),
        cmocka_unit_test(a_hexahedron_of_27_nodes_follows_the_centres_of_its_faces),
        cmocka_unit_test(a_deck_that_has_lost_its_pyramids_gets_a_warning),
        cmocka_unit_test(a_decks_set_may_give_its_labels_as_real_numbers),
        cmocka_unit_test(points_may_come_from_a_spreadsheet_or_from_numpy),
        cmocka_unit_test(arrays_are_indexed_by_x_y_and_z),
        cmocka_unit_test(pictures_keep_their_stored_values_with_y_up),
        cmocka_unit_test(numbers_are_read_to_their_last_place),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
