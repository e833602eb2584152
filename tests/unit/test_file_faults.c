/* Bad files, and allocations that fail. The linker sends the allocators through the wrappers here.
 */
#include <errno.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/shape/facets/summary.h"
#include "tests/unit/parts.h"

static int64_t allocations_before_failure = -1;

static bool fails(void) {
    return allocations_before_failure-- == 0;
}

#define WRAP(type, name, parameters, arguments, failure)    \
    type real_##name parameters __asm__("__real_" #name);   \
    type wrap_##name parameters __asm__("__wrap_" #name);   \
    type wrap_##name parameters {                           \
        return fails() ? (failure) : real_##name arguments; \
    }

/* NOLINTBEGIN(bugprone-macro-parentheses) */
WRAP(void *, calloc, (size_t count, size_t size), (count, size), nullptr)
WRAP(void *, realloc, (void *block, size_t size), (block, size), nullptr)
WRAP(void *, reallocarray, (void *block, size_t count, size_t size), (block, count, size), nullptr)
WRAP(int, posix_memalign, (void **block, size_t step, size_t size), (block, step, size), ENOMEM)
WRAP(char *, strdup, (const char *text), (text), nullptr)
/* NOLINTEND(bugprone-macro-parentheses) */

#define MSH "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
#define CORNER "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n"

static void mistakes_are_named_with_their_place(void **) {
    const char *const cases[][2] = {
        {"", "empty"},
        {"Dear reader,\n", "none of STL"},
        {"ISO-10303-21;\nHEADER;", "gmsh -2 part.step -clcurv 36"},
        {"CDF\x02....", "meshio convert part.exo"},
        {"\x89HDF\r\n\x1a\n", "HDF5"},
        {"\x1f\x8b\x08", "gunzip"},
        {"PK\x03\x04", "unzip"},
        {"solid\r\nfacet normal 0 0 1\r\nouter loop\r\nvertex 0 nan 0\r\n",
         "line 4: expected a coordinate"},
        {CORNER "f 1 2 5\n", "line 5: the face names vertex 5"},
        {CORNER "f 1 3 2\nf 1 2 4\nf 1 4 3\n", "a gap near (0, 0.5, 0.5)"},
        {CORNER "f 1 2 3\nf 1 3 2\n", "a gap near (0.5, 0.5, 0)"},
        {CORNER "v 1 1 0\nf 1 2 5\nf 1 5 3\nf 1 3 2\nf 2 3 5\n", "no volume"},
        {"$MeshFormat\n4 0 8\n$EndMeshFormat\n", "-format msh41"},
        {MSH "$Nodes\n999999999999\n1 0 0 0\n$EndNodes\n", "line 7: expected a node's tag"},
        {MSH "$Nodes\n1\n1 0 0 0\n$EndNodes\n$Elements\n1\n8 2 0 1 1 6\n",
         "element 8 names node 6"},
        {MSH "$Elements\n1\n8 21 0 1\n", "gmsh -order 2"},
        {"*Heading\n*INCLUDE, input=mesh.inp\n",
         "line 2: *INCLUDE reads another file, \"mesh.inp\""},
        {"*Node\n1,0,0\n*Element,type=CPS3\n4,1,1\n*Step\n", "element 4 has 2 of its 3 nodes"},
        {"*Node\n1,0,0\n*Nset,nset=a\nb\n", "line 4: the set \"b\""},
        {"*Instance,name=a,part=b\n*End Instance\n", "part \"b\""},
        {"0 0 1 1\n1 0.13 1 1\n0.41 1 1 1\n1.7 1.29 1 1\n2.93 0.57 1 1\n", "scattered"},
        {"0 0 1 1\n1 0 1 1\n2 0 1 1\n0.5 0.866 1 1\n1.5 0.866 1 1\n", "scattered"},
        {"0 0 0\n1 0 0\n", "header: x y z"},
    };
    for (size_t i = 0; i < PN_COUNT(cases); i++) {
        assert_file_refused(cases[i][0], strlen(cases[i][0]), cases[i][1]);
    }
}

static void a_file_that_is_cut_off_says_so(void **) {
    const char *const names[] = {"stl/named.stl",
                                 "stl/nested.stl",
                                 "gmsh/tetrahedra-41.msh",
                                 "gmsh/wedges-22.msh",
                                 "gmsh/hexahedra-41-binary.msh",
                                 "gmsh/tetrahedra-22-binary.msh",
                                 "abaqus/assembly.inp",
                                 "npy/double.npy",
                                 "png/wide.png",
                                 "tiff/strips.tif"};
    for (size_t i = 0; i < PN_COUNT(names); i++) {
        pn_list file = sample_file(names[i]);
        for (size_t tenths = 3; tenths < 10; tenths += 3) {
            assert_file_refused(file.items, (size_t)file.count * tenths / 10, "cut off");
        }
        pn_list_clear(&file);
    }
}

static void content_cannot_grow_beyond_the_limit(void **) {
    pn_list file = {};
    file_print(&file, "*Node, nset=a\n1, 0, 0\n*Nset, nset=a\n");
    for (int i = 0; i < 60; i++) {
        file_print(&file, "a\n");
    }
    pn_input *input = nullptr;
    pn_error error;
    assert_int_equal(pn_input_parse(file.items, (size_t)file.count, 1 << 20, &input, &error),
                     PN_NO_MEMORY);
    assert_non_null(strstr(error.message, "1 MB"));
    pn_list_clear(&file);
}

static pn_status summarize(const pn_list *file, double *volume) {
    pn_input *input = nullptr;
    pn_input_summary summary;
    pn_error error;
    pn_status status =
        pn_input_parse(file->items, (size_t)file->count, ENOUGH_MEMORY, &input, &error);
    if (status == PN_OK) {
        status = pn_input_summarize(input, &summary, &error);
    }
    if (status == PN_OK) {
        *volume = summary.volume + summary.range[1];
        pn_input_summary_clear(&summary);
    }
    pn_input_free(input);
    return status;
}

static void every_allocation_may_fail(void **) {
    const char *const names[] = {"stl/nested.stl",      "obj/junction.obj", "obj/wall.obj",
                                 "abaqus/assembly.inp", "abaqus/plane.inp", "gmsh/wedges-22.msh",
                                 "points/plane.txt",    "npy/half.npy",     "png/colour.png",
                                 "tiff/tiles.tif"};
    for (size_t i = 0; i < PN_COUNT(names); i++) {
        pn_list file = sample_file(names[i]);
        double want = 0;
        assert_int_equal(summarize(&file, &want), PN_OK);
        int64_t failures = 0;
        for (int64_t n = 0; allocations_before_failure < 0; n++) {
            allocations_before_failure = n;
            double got = want;
            pn_status status = summarize(&file, &got);
            assert_true(status == PN_OK || status == PN_NO_MEMORY);
            assert_near(got, want, 0);
            failures += status != PN_OK;
        }
        allocations_before_failure = -1;
        assert_true(failures > 1);
        pn_list_clear(&file);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mistakes_are_named_with_their_place),
        cmocka_unit_test(a_file_that_is_cut_off_says_so),
        cmocka_unit_test(content_cannot_grow_beyond_the_limit),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
