/* The setters, the reader and the description, held against each other over the table of keys. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/job/catalogue.h"
#include "api/job/describe.h"
#include "api/job/read/problem.h"
#include "tests/unit/check.h"

static const char every_shape_of_value[] =
    "{\"name\": \"n\", \"grid\": {\"cells\": [6, 6, 6], \"min\": [0, 0, -1]},"
    " \"horizon\": {\"ratio\": 2}, \"material\": {\"bulk\": 2, \"shear\": 1},"
    " \"kernel\": {\"rho\": \"2-r\", \"type\": \"formula\"}, \"boundary\": ["
    "  {\"on\": [\"xmin\", \"ymin\"], \"where\": \"z<2\", \"displacement\": [0, 0, 0]},"
    "  {\"at\": [1, 1, 1], \"force\": [null, 2, null]}, {\"on\": \"zmax\", \"pressure\": \"x\"},"
    "  {\"on\": [\"all\", \"cracks\"], \"stress\": [[1, 2, 3], [2, 4, 5], [3, 5, 6]]}],"
    " \"cracks\": [{\"points\": [[0.4, 0.4, 0.1], [1, 0.4, 0.1], [1, 1, 0.1]]}],"
    " \"regions\": [{\"where\": \"x>0.5\", \"material\": {\"young\": 3, \"poisson\": 0}}],"
    " \"probes\": [[1, 1, 1], [0, 0.5, 0]], \"study\": {\"levels\": 1}, \"time_limit\": 9}";

static pn_problem *make_problem(int dimension) {
    pn_problem *problem = nullptr;
    pn_error error;
    assert_ok(
        pn_problem_create(dimension, (int64_t[]){4, 4, 4}, nullptr, nullptr, &problem, &error),
        &error);
    return problem;
}

static void set_leaves(pn_problem *problem, const cJSON *json, const char *path) {
    pn_error error;
    if (cJSON_IsNumber(json)) {
        assert_ok(pn_problem_set_number(problem, path + 1, json->valuedouble, &error), &error);
    } else if (cJSON_IsString(json) || cJSON_IsBool(json)) {
        const char *word = cJSON_IsTrue(json) ? "true" : "false";
        const char *text = json->valuestring ? json->valuestring : word;
        assert_ok(pn_problem_set_text(problem, path + 1, text, &error), &error);
    }
    int index = 0;
    for (const cJSON *part = json->child; part; part = part->next, index++) {
        pn_path inner =
            part->string ? pn_path_member(path, part->string) : pn_path_of("%s/%d", path, index);
        set_leaves(problem, part, inner.text);
    }
}

static void assert_setters_agree_with_reader(const char *text) {
    pn_failure failure = {};
    pn_job *job = pn_job_load(text, nullptr, &failure);
    cJSON *json = pn_body_parse(text, strlen(text), &failure);
    pn_problem *problem = make_problem(job ? job->problem->grid.dimension : 3);
    set_leaves(problem, json, "");
    pn_error error;
    assert_ok(pn_problem_fill_verification(problem, &error), &error);
    char *description = pn_job_describe(problem);
    assert_string_equal(description, job ? job->text : failure.detail);
    free(description);
    pn_problem_free(problem);
    cJSON_Delete(json);
    pn_job_free(job);
}

static void each_example_is_the_same_job_through_the_setters(void **) {
    assert_non_null(pn_example_files[0].name);
    for (const pn_embedded *file = pn_example_files; file->name; file++) {
        assert_setters_agree_with_reader(file->bytes);
    }
    assert_setters_agree_with_reader(every_shape_of_value);
}

/* A value that the form takes, and that is not its default unless there is no other. */
static pn_phrase sample_for(const pn_key *form) {
    pn_phrase sample = {"7"};
    if (form->names) {
        snprintf(sample.text, sizeof sample.text, "%s", form->names[form->name_count - 1]);
    } else if (form->type == PN_TYPE_BOOLEAN) {
        snprintf(sample.text, sizeof sample.text, "%s", form->initial ? "false" : "true");
    } else if (form->range && form->range->most < 7) {
        snprintf(sample.text, sizeof sample.text, "%g",
                 (form->range->least + form->range->most) / 2);
    }
    return sample;
}

/* Stops early at a short form. */
static const cJSON *follow(const cJSON *json, const char *path) {
    while ((cJSON_IsArray(json) || cJSON_IsObject(json)) && *path) {
        const char *end = strchrnul(path + 1, '/');
        pn_path step = pn_path_of("%.*s", (int)(end - path - 1), path + 1);
        json = cJSON_IsArray(json) ? json->child : cJSON_GetObjectItem(json, step.text);
        path = end;
    }
    return json;
}

/* The problem is far from complete, so the reader's faults do not count here. */
static void assert_survives(const char *path, const char *sample, int dimension) {
    pn_problem *problem = make_problem(dimension);
    pn_error error;
    assert_ok(pn_problem_set_text(problem, path + 1, sample, &error), &error);
    if (strcmp(sample, "auto") == 0) {
        assert_ok(pn_problem_set_text(problem, "scheme", "quasi_discrete", &error), &error);
    }
    char *text = pn_job_describe(problem);
    cJSON *json = pn_json_parse(text);
    char *leaf = pn_json_print(follow(json, path), false);
    if (!leaf ||
        (strcmp(leaf, sample) != 0 && strcmp(leaf, pn_path_of("\"%s\"", sample).text) != 0)) {
        fail_msg("%s is not %s in %s", path, sample, text);
    }
    pn_notes faults = {};
    pn_files files = {.find = pn_find_example_file};
    pn_problem *again = pn_read_problem(&(pn_item){.json = json, .faults = &faults}, &files);
    char *text_again = pn_job_describe(again);
    assert_string_equal(text_again, text);
    free(text_again);
    pn_problem_free(again);
    pn_notes_clear(&faults);
    free(leaf);
    cJSON_Delete(json);
    free(text);
    pn_problem_free(problem);
}

/* Returns the number of forms that were tried. */
static int try_rows(const pn_key *key, const char *path, int dimension) {
    static const char *const indices[] = {"", "/0", "/0/0"};
    int count = 0;
    for (const pn_key *form = key; form && !key->is_redundant; form = form->otherwise) {
        if (form->dimension && form->dimension != dimension) {
            continue;
        }
        for (const pn_key *inner = form->keys; inner && inner->name; inner++) {
            count += try_rows(inner, pn_path_member(path, inner->name).text, dimension);
        }
        if (form->entry) {
            const char *step = form->type == PN_TYPE_MAP ? "a" : "0";
            count += try_rows(form->entry, pn_path_member(path, step).text, dimension);
        } else if (!form->keys) {
            assert_survives(pn_path_of("%s%s", path, indices[form->rank]).text,
                            sample_for(form).text, dimension);
            count++;
        }
    }
    return count;
}

static void every_row_survives_describing_and_reading(void **) {
    assert_true(try_rows(&pn_job_key, "", 2) > 0);
    assert_true(try_rows(&pn_job_key, "", 3) > 0);
}

static int allocations_to_failure;

static void *allocate_or_fail(size_t size) {
    return allocations_to_failure-- == 0 ? nullptr : malloc(size);
}

static void a_failed_allocation_in_cjson_loses_no_key(void **) {
    pn_failure failure = {};
    pn_job *whole = pn_job_load(every_shape_of_value, nullptr, &failure);
    assert_non_null(whole);
    cJSON_InitHooks(&(cJSON_Hooks){allocate_or_fail, free});
    pn_job *job = nullptr;
    for (int index = 0; !job; index++) {
        allocations_to_failure = index;
        job = pn_job_load(every_shape_of_value, nullptr, &failure);
        assert_int_equal(failure.kind, job ? PN_FAILURE_NONE : PN_FAILURE_NO_MEMORY);
        pn_failure_clear(&failure);
    }
    cJSON_InitHooks(nullptr);
    assert_true(allocations_to_failure >= 0);
    assert_string_equal(job->text, whole ? whole->text : "");
    pn_job_free(job);
    pn_job_free(whole);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_example_is_the_same_job_through_the_setters),
        cmocka_unit_test(every_row_survives_describing_and_reading),
        cmocka_unit_test(a_failed_allocation_in_cjson_loses_no_key),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
