/* Parts from files, through the public header and through the files that jobs share. */
#include <math.h>
#include <string.h>

#include "api/job/job.h"
#include "solver/base/memory.h"
#include "tests/unit/check.h"

static double number_of(const pn_solution *solution, const char *name) {
    double value = NAN;
    pn_error error;
    assert_ok(pn_solution_number(solution, name, &value, &error), &error);
    return value;
}

static void the_library_reads_a_path_and_takes_the_grid_from_it(void **) {
    static const char *const settings[][2] = {
        {"domain/file", PN_REFERENCE_FILES "/two-blocks.inp"},
        {"grid/spacing", "0.25"},
        {"horizon/ratio", "2"},
        {"material/young", "2"},
        {"material/poisson", "0"},
        {"boundary/0/on/near/0", "0"},
        {"boundary/0/on", "xmin"},
        {"boundary/0/displacement/0", "0"},
        {"boundary/1/on", "ymax"},
        {"boundary/1/on/set", "tip"},
        {"boundary/1/force/0", "1"},
    };
    pn_problem *problem = nullptr;
    pn_solution *solution = nullptr;
    pn_error error;
    assert_ok(pn_problem_create(3, (int64_t[]){1, 1, 1}, nullptr, nullptr, &problem, &error),
              &error);
    for (size_t i = 0; i < PN_COUNT(settings); i++) {
        assert_ok(pn_problem_set_text(problem, settings[i][0], settings[i][1], &error), &error);
    }
    assert_ok(pn_solve(problem, 1, &solution, &error), &error);
    assert_true(number_of(solution, "grid/cells/0") == 16);
    assert_true(fabs(number_of(solution, "strain_energy") - 1) < 1e-8); /* F² L / 2 E A */
    pn_solution_free(solution);

    assert_ok(pn_problem_set_text(problem, "domain/file", PN_REFERENCE_FILES "/none", &error),
              &error);
    assert_int_equal(pn_solve(problem, 1, &solution, &error), PN_INVALID);
    assert_string_equal(error.where, "/domain/file");
    assert_non_null(strstr(error.message, "No such file"));
    pn_problem_free(problem);
}

static void jobs_share_a_file_and_its_solids(void **) {
    static const char text[] =
        "{\"domain\": {\"file\": \"two-blocks.inp\"}, \"grid\": {\"spacing\": 0.5}, \"horizon\": "
        "{\"ratio\": 2}, \"material\": {\"young\": 1, \"poisson\": 0}, \"regions\": [{\"where\": "
        "{\"set\": \"soft\"}, \"material\": {\"young\": 2, \"poisson\": 0}}]}";
    pn_files files = {pn_find_by_path, PN_REFERENCE_FILES};
    const void *solids[2][2];
    for (int i = 0; i < 2; i++) {
        pn_failure failure = {};
        pn_job *job = pn_job_load(text, &files, &failure);
        assert_string_equal(failure.detail, "");
        solids[i][0] = job ? job->problem->attached.domain : nullptr;
        solids[i][1] = job ? job->problem->attached.regions[0] : nullptr;
        pn_job_free(job);
        pn_files_recycle(&files);
    }
    assert_int_equal(files.entries.count, 1);
    assert_int_equal((*(pn_file **)files.entries.items)->solids.count, 2);
    assert_memory_equal(solids[0], solids[1], sizeof solids[0]);
    pn_files_clear(&files);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_library_reads_a_path_and_takes_the_grid_from_it),
        cmocka_unit_test(jobs_share_a_file_and_its_solids),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
