/* Fails the allocations of small jobs one at a time, from the job's text to its stored result. Each
 * run must say that memory ran out, or give the whole answer. AddressSanitizer adds the check that
 * it leaks nothing.
 *
 * This program replaces the allocator's entry points, and passes calls on to the sanitizer's or the
 * C library's. */
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "api/export/export.h"
#include "api/job/preview.h"
#include "api/result/run.h"
#include "api/result/series.h"
#include "api/result/symbol.h"
#include "api/sweep/sweep.h"
#include "solver/base/memory.h"
#include "tests/unit/check.h"

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
[[gnu::weak]] void *__interceptor_malloc(size_t size);
[[gnu::weak]] void *__interceptor_calloc(size_t count, size_t size);
[[gnu::weak]] void *__interceptor_realloc(void *block, size_t size);
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

/* The loader allocates before a sanitizer is ready. */
#define UNCHECKED __attribute__((no_sanitize("address", "thread", "undefined"), noinline))

enum {
    MOST_SITES = 4096,
    MOST_CHOSEN = 16384,
    ALWAYS_FIRST = 6 /* allocations of a site */
};

/* A caller at one depth of the stack, which tells most paths to a shared helper apart. */
typedef struct site {
    const void *caller;
    const void *frame;
    long count;
    bool is_exempt;
} site;

static struct {
    bool is_counting;
    long count;
    long failing; /* the number of the allocation to fail, or -1 while they are being chosen */
    site sites[MOST_SITES];
    long chosen[MOST_CHOSEN];
    int chosen_count;
} plan;

/* These end the process when they get no memory, as perinav.h warns. */
static bool is_exempt(const void *caller) {
    Dl_info info;
    return dladdr(caller, &info) &&
           (strstr(info.dli_fname, "libfftw") || strstr(info.dli_fname, "blas") ||
            strstr(info.dli_fname, "omp.so"));
}

static site *site_of(const void *caller, const void *frame) {
    size_t slot = ((size_t)caller + 31 * (size_t)frame) % MOST_SITES;
    while (plan.sites[slot].caller &&
           (plan.sites[slot].caller != caller || plan.sites[slot].frame != frame)) {
        slot = (slot + 1) % MOST_SITES;
    }
    if (!plan.sites[slot].caller) {
        plan.sites[slot] = (site){caller, frame, .is_exempt = is_exempt(caller)};
    }
    return &plan.sites[slot];
}

/* A long run of like allocations is thinned out to those whose number is a power of two. */
static void choose(const void *caller, const void *frame) {
    site *at = site_of(caller, frame);
    long count = ++at->count;
    if (!at->is_exempt && (count <= ALWAYS_FIRST || (count & (count - 1)) == 0)) {
        plan.chosen[plan.chosen_count++] = plan.count;
    }
}

/* Exempt callers keep caches, so their allocations vary from run to run and are not numbered. */
static bool is_due(const void *caller, const void *frame) {
    if (site_of(caller, frame)->is_exempt) {
        return false;
    }
    if (plan.failing < 0) {
        choose(caller, frame);
    }
    if (plan.count++ != plan.failing) {
        return false;
    }
    errno = ENOMEM;
    return true;
}

#define FAILS() \
    (plan.is_counting && is_due(__builtin_return_address(0), __builtin_frame_address(0)))

UNCHECKED static void *next_malloc(size_t size) {
    return __interceptor_malloc ? __interceptor_malloc(size) : __libc_malloc(size);
}

UNCHECKED void *malloc(size_t size) {
    return FAILS() ? nullptr : next_malloc(size);
}

UNCHECKED void *calloc(size_t nmemb, size_t size) {
    if (FAILS()) {
        return nullptr;
    }
    return __interceptor_calloc ? __interceptor_calloc(nmemb, size) : __libc_calloc(nmemb, size);
}

UNCHECKED void *realloc(void *ptr, size_t size) {
    if (FAILS()) {
        return nullptr;
    }
    return __interceptor_realloc ? __interceptor_realloc(ptr, size) : __libc_realloc(ptr, size);
}

/* A sanitizer's own versions of these two would not come through the three above. */
void *reallocarray(void *ptr, size_t nmemb, size_t size) {
    return realloc(ptr, nmemb * size);
}

UNCHECKED char *strdup(const char *s) {
    size_t size = strlen(s) + 1;
    char *copy = FAILS() ? nullptr : next_malloc(size);
    return copy ? memcpy(copy, s, size) : nullptr;
}

static char folder[] = "/tmp/perinav-test-XXXXXX";

static int make_folder(void **) {
    return !mkdtemp(folder);
}

static void empty_folder(void) {
    static const char *const names[] = {PN_STORED_NAME, PN_PARTIAL_NAME, PN_HISTORY_NAME,
                                        "frame-0.pnr", "frame-1.pnr"};
    for (size_t i = 0; i < PN_COUNT(names); i++) {
        char file[2 * sizeof folder];
        snprintf(file, sizeof file, "%s/%s", folder, names[i]);
        unlink(file);
    }
}

static int remove_folder(void **) {
    empty_folder();
    return rmdir(folder);
}

/* Yields JSON for free(), or nullptr with a failure. */
typedef char *task(const char *input, pn_failure *failure);

static char *run_in(const char *where, const char *text, pn_failure *failure) {
    pn_job *job = pn_job_read(text, strlen(text), nullptr, failure);
    if (!job) {
        return nullptr;
    }
    pn_outcome outcome;
    pn_job_run(job, where, &(pn_run_options){.threads = 1}, &outcome);
    pn_job_free(job);
    if (outcome.ending == PN_ENDING_SUCCEEDED) {
        assert_non_null(outcome.result);
        return outcome.result;
    }
    assert_non_null(outcome.error);
    bool is_memory = strstr(outcome.error, "out-of-memory");
    pn_failure_set(failure, is_memory ? PN_FAILURE_NO_MEMORY : PN_FAILURE_INTERNAL, "%s",
                   outcome.error);
    pn_outcome_clear(&outcome);
    return nullptr;
}

static char *run_job(const char *text, pn_failure *failure) {
    return run_in(nullptr, text, failure);
}

static char *record_job(const char *text, pn_failure *failure) {
    empty_folder();
    return run_in(folder, text, failure);
}

/* Yields the stored file's header. */
static char *store_job(const char *text, pn_failure *failure) {
    char *result = run_in(folder, text, failure);
    if (!result) {
        return nullptr;
    }
    free(result);
    plan.is_counting = false;
    pn_stored stored;
    assert_true(pn_stored_open(&stored, folder, PN_STORED_NAME, failure));
    char *header = strdup(stored.mapping.bytes + sizeof(pn_stored_preamble));
    pn_stored_close(&stored);
    return header;
}

/* Yields the download's size. */
static char *download(const char *name, pn_failure *failure) {
    pn_export *export = pn_export_open(&(pn_export_request){folder, name}, failure);
    if (!export) {
        return nullptr;
    }
    int64_t size = pn_export_measure(export);
    pn_export_free(export);
    plan.is_counting = false;
    char *text = nullptr;
    if (size < 0 || asprintf(&text, "[%lld]", (long long)size) < 0) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "the download broke off");
        return nullptr;
    }
    return text;
}

static char *find_symbols(const char *text, pn_failure *failure) {
    return pn_symbol_answer(text, strlen(text), nullptr, failure);
}

static char *preview(const char *text, pn_failure *failure) {
    return pn_preview_answer(text, strlen(text), nullptr, failure);
}

/* Yields the description of the sweep's last member. */
static char *read_sweep(const char *text, pn_failure *failure) {
    pn_sweep *sweep = pn_sweep_read(text, strlen(text), failure);
    pn_job *job = sweep ? pn_sweep_member(sweep, sweep->count - 1, nullptr, failure) : nullptr;
    plan.is_counting = false;
    char *description = job ? strdup(job->text) : nullptr;
    pn_job_free(job);
    pn_sweep_free(sweep);
    return description;
}

/* Yields the estimate. */
static char *estimate(const char *text, pn_failure *failure) {
    pn_job *job = pn_job_read(text, strlen(text), nullptr, failure);
    pn_estimate found;
    pn_error error;
    char *answer = nullptr;
    if (job && pn_problem_estimate(job->problem, 1, &found, &error) != PN_OK) {
        pn_failure_from_error(failure, &error);
    } else if (job) {
        answer = pn_estimate_json(&found);
    }
    if (!answer && !failure->kind) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the estimate");
    }
    pn_job_free(job);
    return answer;
}

static int count_row(void *rows, int, const char *const *, const double *) {
    ++*(int *)rows;
    return 0;
}

static int take_frame(void *, const pn_solution *) {
    return 0;
}

/* Takes the public header's way. Yields the count of rows, and a number of the result. */
static char *call_library(const char *velocity, pn_failure *failure) {
    pn_problem *problem = nullptr;
    pn_solution *solution = nullptr;
    pn_error error;
    int rows = 0;
    pn_observer observer = {.frame = take_frame, .row = count_row, .data = &rows};
    double moved = 0;
    bool failed = pn_problem_create(2, (int64_t[]){3, 3}, nullptr, nullptr, &problem, &error) ||
                  pn_problem_set_number(problem, "horizon/ratio", 1.5, &error) ||
                  pn_problem_set_number(problem, "material/young", 1, &error) ||
                  pn_problem_set_number(problem, "material/poisson", 0.3, &error) ||
                  pn_problem_set_number(problem, "material/density", 1, &error) ||
                  pn_problem_set_number(problem, "parameters/a", 2, &error) ||
                  pn_problem_set_number(problem, "probes/0/0", 1, &error) ||
                  pn_problem_set_number(problem, "dynamics/duration", 0.1, &error) ||
                  pn_problem_set_number(problem, "dynamics/frames", 2, &error) ||
                  pn_problem_set_text(problem, "dynamics/initial_velocity/0", velocity, &error) ||
                  pn_solve_observed(problem, 1, &observer, &solution, &error) ||
                  pn_solution_number(solution, "probes/0/displacement/0", &moved, &error);
    pn_solution_free(solution);
    pn_problem_free(problem);
    plan.is_counting = false;
    if (failed) {
        pn_failure_from_error(failure, &error);
        return nullptr;
    }
    char *text = nullptr;
    assert_true(asprintf(&text, "[%d, %.17g]", rows, moved) > 0);
    return text;
}

/* Times vary, and with them the lengths of texts. A factorization that is short of memory may
 * round differently. */
static bool may_differ(const cJSON *item) {
    static const char *const keys[] = {"seconds", "offset",     "size",
                                       "history", "iterations", "relative_residual"};
    for (size_t i = 0; item->string && i < PN_COUNT(keys); i++) {
        if (strcmp(item->string, keys[i]) == 0) {
            return true;
        }
    }
    return false;
}

static bool agree(const cJSON *got, const cJSON *want) {
    if (!got || got->type != want->type || cJSON_GetArraySize(got) != cJSON_GetArraySize(want)) {
        return got && may_differ(want);
    }
    if (may_differ(want)) {
        return true;
    }
    if (cJSON_IsNumber(want)) {
        return fabs(got->valuedouble - want->valuedouble) <= 1e-6 * (1 + fabs(want->valuedouble));
    }
    const cJSON *other = got->child;
    for (const cJSON *item = want->child; item; item = item->next, other = other->next) {
        if (!agree(other, item)) {
            return false;
        }
    }
    return !cJSON_IsString(want) || strcmp(got->valuestring, want->valuestring) == 0;
}

static cJSON *attempt(task *run, const char *input, long failing, pn_failure *failure) {
    plan.count = 0;
    plan.failing = failing;
    plan.is_counting = true;
    char *text = run(input, failure);
    plan.is_counting = false;
    cJSON *answer = pn_json_parse(text);
    assert_true(answer || !text);
    free(text);
    return answer;
}

static void assert_survives(task *run, const char *quoted) {
    char input[1024];
    snprintf(input, sizeof input, "%s", quoted);
    for (char *quote = strchr(input, '\''); quote; quote = strchr(quote, '\'')) {
        *quote = '"';
    }
    pn_failure failure = {};
    free(run(input, &failure)); /* so that what is made once is there */
    memset(&plan, 0, sizeof plan);
    cJSON *expected = attempt(run, input, -1, &failure);
    if (!expected) {
        fail_msg("%s failed with all its memory: %s", input, failure.detail);
    }
    int refusals = 0;
    int faults = 0;
    for (int i = 0; i < plan.chosen_count; i++) {
        cJSON *answer = attempt(run, input, plan.chosen[i], &failure);
        if (answer ? !agree(answer, expected) : failure.kind != PN_FAILURE_NO_MEMORY) {
            print_error("without allocation %ld, %.60s: %s\n", plan.chosen[i], input,
                        answer ? "the answer is another" : failure.detail);
            faults++;
        }
        refusals += !answer;
        cJSON_Delete(answer);
        pn_failure_clear(&failure);
    }
    cJSON_Delete(expected);
    assert_int_equal(faults, 0);
    assert_true(refusals > plan.chosen_count / 4);
}

#define BODY(cells, ratio)                                            \
    "'grid': {'cells': " cells "}, 'horizon': {'ratio': " ratio "}, " \
    "'material': {'young': 1, 'poisson': 0.3}"
#define SOLVED_BY(method) ", 'solver': {'method': '" method "'}"
#define FIELD ", 'parameters': {'a': 2}, 'exact': ['a*x*y', 'x^2'], 'probes': [[0.3, 0.4]]"
#define PULLED \
    ", 'boundary': [{'on': 'ymin', 'displacement': [0, 0]}, {'on': 'ymax', 'traction': [0, 1]}]"

static void the_collocation_schemes_survive(void **) {
    assert_survives(
        run_job, "{" BODY("[4, 5]", "0.5") FIELD SOLVED_BY(
                     "iterative") ", 'body_force': 'manufactured_nonlocal', 'domain': 'x+y<1.6'}");
    assert_survives(
        run_job, "{" BODY("[4, 4]", "1") ", 'scheme': 'quasi_discrete'" SOLVED_BY("umfpack") "}");
    assert_survives(run_job, "{" BODY("[3, 3]", "0") FIELD SOLVED_BY(
                                 "cholmod") ", 'body_force': 'manufactured_local'}");
}

static void the_meshfree_scheme_survives(void **) {
    assert_survives(run_job, "{" BODY("[17, 17]", "1.5") PULLED SOLVED_BY("iterative") "}");
    assert_survives(run_job, "{" BODY("[8, 8]", "1.5") PULLED SOLVED_BY(
                                 "cholmod") ", 'cracks': [{'points': [[0, 0.52], [0.5, 0.52]]}]}");
    assert_survives(
        run_job,
        "{" BODY("[4, 4]", "1.5") FIELD SOLVED_BY(
            "umfpack") ", 'domain': 'x+y<1.6', 'body_force': [0, 'x'], 'boundary': [{'at': [0, 0], "
                       "'displacement': [0, 0]}, {'on': 'ymin', 'displacement': [null, 0]}], "
                       "'regions': [{'where': 'y>0.6', 'material': {'young': 2, 'poisson': "
                       "0.2}}]}");
    assert_survives(run_job,
                    "{" BODY("[2, 2, 2]", "1.8") ", 'boundary': [{'on': 'all', 'pressure': 1}]}");
}

static void jobs_with_files_survive(void **) {
    assert_survives(
        run_job,
        "{'domain': {'file': 'example:bimetal.inp', 'scale': [0.1, 1]}, 'grid': {'spacing': 0.25}, "
        "'horizon': {'ratio': 1.5}, 'material': {'young': 1, 'poisson': 0.3}, 'exact': ['a', 0], "
        "'arrays': {'a': {'file': 'example:particles.png'}}, 'regions': [{'where': {'set': "
        "'brass'}, 'material': {'young': 2, 'poisson': 0.2}}], 'boundary': [{'on': {'set': "
        "'root'}, 'displacement': [0, 0]}, {'on': {'near': [1.2, 0.5]}, 'force': [1, 0]}]}");
}

static void a_stored_study_and_its_downloads_survive(void **) {
    static const char *const names[] = {"fields/error.json", "fields/stress.png", "solution.vti",
                                        "matrix.mtx", "convergence.svg"};
    const char *study = "{" BODY("[2, 2]", "0") FIELD ", 'study': {'levels': 2}}";
    assert_survives(store_job, study);
    for (size_t i = 0; i < PN_COUNT(names); i++) {
        assert_survives(download, names[i]);
    }
}

static void heat_and_a_growing_crack_survive(void **) {
    assert_survives(
        run_job, "{'grid': {'cells': [5, 5]}, 'horizon': {'ratio': 1.5}, 'material': {'young': "
                 "'1+x', 'poisson': 0.3, 'expansion': 1, 'critical_stretch': 1}, 'temperature': "
                 "'-x', 'boundary': [{'on': ['ymin', 'ymax'], 'displacement': [0, 0]}], 'growth': "
                 "{'frames': 1}}");
}

static void a_stored_series_and_its_downloads_survive(void **) {
    static const char *const names[] = {"fields/velocity.json", "frames/0.vti", "history.csv",
                                        "solution.pvd"};
    assert_survives(record_job,
                    "{'grid': {'cells': [3, 3]}, 'horizon': {'ratio': 1.5}, 'material': {'young': "
                    "1, 'poisson': 0.3, 'density': 1}, 'dynamics': {'duration': 0.1, 'frames': 2, "
                    "'initial_velocity': ['x', 0]}}");
    for (size_t i = 0; i < PN_COUNT(names); i++) {
        assert_survives(download, names[i]);
    }
}

static void the_symbols_survive(void **) {
    assert_survives(find_symbols, "{'wavevectors': [[1, 2]], 'job': {" BODY("[4, 4]", "0") "}}");
}

#define HOLED \
    BODY("[8, 8]", "1.5") PULLED ", 'domain': 'hypot(x-0.5, y-0.5) > 0.2', 'probes': [[0.1, 0.1]]"
#define BREAKING                                                                                \
    "'grid': {'cells': [8, 8]}, 'horizon': {'ratio': 2}, 'material': {'young': 1, 'poisson': "  \
    "0.25, 'density': 1, 'fracture_energy': 0.01}, 'cracks': [{'points': [[0, 0.52], [0.4, "    \
    "0.52]]}], 'unbreakable': 'y < 0.1', 'boundary': [{'on': 'ymin', 'displacement': [0, 0]}, " \
    "{'on': 'ymax', 'displacement': [0, 't/4']}], 'dynamics': {'duration': 2, 'frames': 2}"

static void what_comes_before_a_job_survives(void **) {
    assert_survives(preview, "{" HOLED "}");
    assert_survives(estimate, "{" BREAKING "}");
    assert_survives(read_sweep, "{'job': {" HOLED "}, 'vary': {'/parameters/a': [1, 2]}}");
}

static void a_surface_survives(void **) {
    empty_folder();
    assert_survives(store_job, "{" HOLED "}");
    assert_survives(download, "surface.vtp");
}

static void a_fast_crack_under_a_timed_load_survives(void **) {
    assert_survives(run_job, "{" BREAKING "}");
}

static void the_public_calls_survive(void **) {
    assert_survives(call_library, "a*x");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_collocation_schemes_survive),
        cmocka_unit_test(the_meshfree_scheme_survives),
        cmocka_unit_test(jobs_with_files_survive),
        cmocka_unit_test(a_stored_study_and_its_downloads_survive),
        cmocka_unit_test(heat_and_a_growing_crack_survive),
        cmocka_unit_test(a_stored_series_and_its_downloads_survive),
        cmocka_unit_test(the_symbols_survive),
        cmocka_unit_test(what_comes_before_a_job_survives),
        cmocka_unit_test(a_surface_survives),
        cmocka_unit_test(a_fast_crack_under_a_timed_load_survives),
        cmocka_unit_test(the_public_calls_survive),
    };
    pn_set_blas_threads(1);
    return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
