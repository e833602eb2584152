/* Running a job into a folder, and reading that folder back. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/export/export.h"
#include "api/result/run.h"
#include "api/result/stored.h"
#include "solver/base/memory.h"
#include "tests/unit/check.h"

#define JOB(cells, more)                                                \
    "{\"grid\": {\"cells\": " cells "}, \"horizon\": {\"ratio\": 1.5}," \
    "\"material\": {\"young\": 1, \"poisson\": 0.3}" more "}"
#define STUDY JOB("[4, 4]", ", \"study\": {\"levels\": 3}")

static char parent[] = "/tmp/perinav-test-XXXXXX";
static char folder[64];
static char file[96];

static int make_parent(void **) {
    bool made = mkdtemp(parent);
    snprintf(folder, sizeof folder, "%s/job", parent);
    snprintf(file, sizeof file, "%s/" PN_STORED_NAME, folder);
    return !made;
}

static int remove_parent(void **) {
    return rmdir(parent);
}

/* Fails if anything but the result was left there. */
static int remove_folder(void **) {
    unlink(file);
    return access(folder, F_OK) == 0 ? rmdir(folder) : 0;
}

static pn_outcome run_with(const char *text, const pn_run_options *options) {
    pn_failure failure = {};
    pn_job *job = pn_job_read(text, strlen(text), nullptr, &failure);
    assert_non_null(job);
    pn_outcome outcome;
    pn_job_run(job, folder, options, &outcome);
    pn_job_free(job);
    return outcome;
}

static void solve(const char *text) {
    pn_outcome outcome = run_with(text, &(pn_run_options){.threads = 1});
    assert_int_equal(outcome.ending, PN_ENDING_SUCCEEDED);
    pn_outcome_clear(&outcome);
}

static pn_export *open_export(const char *name, pn_failure *failure) {
    return pn_export_open(&(pn_export_request){.folder = folder, .name = name}, failure);
}

static void assert_refused(const char *words) {
    pn_outcome outcome;
    pn_failure failure = {};
    assert_false(pn_outcome_load(folder, &outcome));
    assert_null(open_export("fields/stress.npy", &failure));
    assert_non_null(strstr(failure.detail, words));
}

static void the_outcome_reads_back_and_a_killed_runs_draft_goes(void **) {
    char draft[128];
    snprintf(draft, sizeof draft, "%s.draft-1", file);
    assert_int_equal(mkdir(folder, 0700), 0);
    assert_int_equal(close(creat(draft, 0600)), 0);
    pn_outcome outcome = run_with(STUDY, &(pn_run_options){.threads = 2});
    pn_outcome loaded;
    assert_true(pn_outcome_load(folder, &loaded));
    assert_int_equal(loaded.ending, PN_ENDING_SUCCEEDED);
    assert_string_equal(loaded.result, outcome.result);
    assert_int_not_equal(access(draft, F_OK), 0);
    pn_outcome_clear(&loaded);
    pn_outcome_clear(&outcome);
}

static void a_file_that_is_newer_or_cut_short_is_refused(void **) {
    solve(STUDY);
    int descriptor = open(file, O_RDWR);
    off_t size = lseek(descriptor, 0, SEEK_END);
    off_t version = offsetof(pn_stored_preamble, version);
    assert_int_equal(pwrite(descriptor, &(char){PN_STORED_VERSION + 1}, 1, version), 1);
    assert_refused("newer");
    assert_int_equal(pwrite(descriptor, &(char){PN_STORED_VERSION}, 1, version), 1);
    for (size--; size >= 0; size = size > 0 ? size / 2 : -1) {
        assert_int_equal(ftruncate(descriptor, size), 0);
        assert_refused("cut short");
    }
    close(descriptor);
}

/* A changed digit of a constant cannot be noticed, but no change may lead outside the file. */
static void a_damaged_header_is_refused_or_read_safely(void **) {
    solve(STUDY);
    int descriptor = open(file, O_RDWR);
    pn_stored_preamble preamble;
    assert_int_equal(read(descriptor, &preamble, sizeof preamble), sizeof preamble);
    int refusals = 0;
    for (off_t at = 0; at < (off_t)preamble.data_offset; at++) {
        char before = 0;
        assert_int_equal(pread(descriptor, &before, 1, at), 1);
        assert_int_equal(pwrite(descriptor, "9", 1, at), 1);
        pn_failure failure = {};
        pn_export *export = open_export("solution.vti", &failure);
        static char bytes[1 << 17];
        assert_true(!export || pn_export_read(export, 0, bytes, sizeof bytes) > 0);
        refusals += !export;
        pn_export_free(export);
        assert_int_equal(pwrite(descriptor, &before, 1, at), 1);
    }
    assert_true(refusals > (int)preamble.data_offset / 3);
    close(descriptor);
}

static void a_failed_write_leaves_nothing_and_offers_nothing(void **) {
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){8000, limit.rlim_max});
    pn_outcome outcome = run_with(STUDY, &(pn_run_options){.threads = 1});
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_int_equal(outcome.ending, PN_ENDING_FAILED);
    assert_non_null(strstr(outcome.error, "problem:storage"));
    assert_non_null(strstr(outcome.result, "\"files\":[]"));
    assert_int_not_equal(access(folder, F_OK), 0);
    pn_outcome_clear(&outcome);
}

static void a_time_limit_is_a_stored_failure(void **) {
    pn_outcome outcome =
        run_with(JOB("[64, 64]", ", \"time_limit\": 1e-9"), &(pn_run_options){.threads = 1});
    pn_outcome_clear(&outcome);
    assert_true(pn_outcome_load(folder, &outcome));
    assert_int_equal(outcome.ending, PN_ENDING_FAILED);
    assert_non_null(strstr(outcome.error, "problem:time-limit"));
    assert_null(outcome.result);
    pn_outcome_clear(&outcome);
}

typedef struct watcher {
    int levels;
    double fraction;
} watcher;

static void count_level(void *data, const char *result) {
    assert_non_null(strstr(result, "\"study\""));
    ((watcher *)data)->levels++;
}

static bool stop_in_third_level(void *data, const pn_progress *progress) {
    watcher *seen = data;
    assert_int_equal(progress->level, seen->levels);
    assert_true(progress->fraction >= seen->fraction);
    seen->fraction = progress->fraction;
    return progress->level < 2;
}

static void a_cancelled_study_keeps_its_levels_and_stores_nothing(void **) {
    watcher seen = {};
    pn_outcome outcome =
        run_with(STUDY, &(pn_run_options){1, stop_in_third_level, count_level, &seen});
    assert_int_equal(outcome.ending, PN_ENDING_CANCELLED);
    assert_int_equal(seen.levels, 2);
    assert_near(seen.fraction, 5.0 / 21, 0.05);
    assert_non_null(strstr(outcome.result, "\"cells\":[8,8]"));
    assert_int_not_equal(access(folder, F_OK), 0);
    pn_outcome_clear(&outcome);
}

static void assert_seeks(const char *name, uint64_t seed) {
    pn_failure failure = {};
    pn_export *straight = open_export(name, &failure);
    pn_export *seeking = open_export(name, &failure);
    assert_true(straight && seeking);
    int64_t size = pn_export_measure(straight);
    char *whole = pn_allocate(size + 1, 1);
    assert_int_equal(pn_export_read(straight, 0, whole, size + 1), size);
    static char part[70000];
    for (int i = 0; i < 6; i++) {
        int64_t offset = (int64_t)random_between(&seed, 0, (double)size);
        int64_t count = size - offset < (int64_t)sizeof part ? size - offset : (int64_t)sizeof part;
        assert_int_equal(pn_export_read(seeking, offset, part, sizeof part), count);
        assert_memory_equal(part, whole + offset, count);
    }
    assert_int_equal(pn_export_read(seeking, size + 5, part, 1), 0);
    assert_int_equal(pn_export_measure(seeking), size);
    free(whole);
    pn_export_free(straight);
    pn_export_free(seeking);
}

static void every_download_gives_the_same_bytes_from_any_offset(void **) {
    const char *const names[] = {
        "fields/stress.json", "fields/error.npy", "fields/strain.bin", "fields/von_mises.csv",
        "solution.vti",       "matrix.mtx",       "rhs.mtx",           "convergence.csv",
        "convergence.svg"};
    solve(JOB("[40, 35]", ", \"study\": {\"levels\": 2}"));
    for (size_t i = 0; i < PN_COUNT(names); i++) {
        assert_seeks(names[i], i);
    }
    solve(JOB("[600, 500]", ", \"solver\": {\"tolerance\": 1e-3}"));
    assert_seeks("fields/stress.png", 1);
}

static void downloads_of_matrices_share_one_budget(void **) {
    solve(JOB("[200, 200]", ""));
    pn_export *exports[16] = {};
    pn_failure failure = {};
    size_t count = 0;
    while (count + 1 < PN_COUNT(exports) &&
           (exports[count] = open_export("matrix.mtx", &failure))) {
        count++;
    }
    assert_int_equal(failure.kind, PN_FAILURE_BUSY);
    assert_true(count >= 2);
    pn_export_free(exports[0]);
    assert_non_null(exports[0] = open_export("matrix.mtx", &failure));
    for (size_t i = 0; i < count; i++) {
        pn_export_free(exports[i]);
    }
}

#define TEST(name) cmocka_unit_test_teardown(name, remove_folder)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(the_outcome_reads_back_and_a_killed_runs_draft_goes),
        TEST(a_file_that_is_newer_or_cut_short_is_refused),
        TEST(a_damaged_header_is_refused_or_read_safely),
        TEST(a_failed_write_leaves_nothing_and_offers_nothing),
        TEST(a_time_limit_is_a_stored_failure),
        TEST(a_cancelled_study_keeps_its_levels_and_stores_nothing),
        TEST(every_download_gives_the_same_bytes_from_any_offset),
        TEST(downloads_of_matrices_share_one_budget),
    };
    return cmocka_run_group_tests(tests, make_parent, remove_parent);
}
