#include "api/result/symbol.h"

#include <math.h>
#include <stdlib.h>

#include "api/job/read/values.h"
#include "solver/base/memory.h"
#include "solver/collocation/symbols/symbols.h"

static const double MOST_SECONDS = 4;
static const double MOST_ANGLE = 1e8; /* beyond it, k h has too few digits left for a phase */

static const char *const symbol_names[PN_SYMBOL_COUNT] = {
    [PN_SYMBOL_LOCAL] = "local",
    [PN_SYMBOL_NONLOCAL] = "nonlocal",
    [PN_SYMBOL_COLLOCATION] = "collocation",
    [PN_SYMBOL_GALERKIN] = "galerkin",
};

typedef struct symbol_request {
    pn_job *job;
    pn_level level;
    pn_wave *waves;
    size_t count;
} symbol_request;

/* With no valid job there is no grid, and the vectors are checked as far as they can be. */
static void read_waves(const pn_item *list, const pn_grid *grid, symbol_request *request) {
    request->waves = pn_read_list(list, PN_LIMIT_WAVEVECTORS, sizeof *request->waves,
                                  &request->count, "a list of wave vectors, such as [[3, 4]]");
    const cJSON *json = request->waves ? list->json->child : NULL;
    for (size_t i = 0; json; json = json->next, i++) {
        pn_item vector = pn_item_element(list, json, i);
        double *k = request->waves[i].k;
        int d = grid ? grid->dimension : 0;
        bool is_read = pn_read_point(&vector, d, k);
        for (int axis = 0; is_read && axis < d; axis++) {
            if (fabs(k[axis]) * pn_grid_spacing(grid, axis) > MOST_ANGLE) {
                pn_fault(list->faults, vector.path.text, "%g is more than %g radians to a cell",
                         k[axis], MOST_ANGLE);
            }
        }
    }
}

static void read_body(const pn_item *body, symbol_request *request, pn_failure *failure) {
    static const char *const keys[] = {"job", "wavevectors"};
    if (!pn_read_object(body, keys, PN_COUNT(keys), "an object with \"job\" and \"wavevectors\"")) {
        return;
    }
    pn_item job = pn_item_member(body, "job");
    if (pn_item_require(&job, "the job to analyse")) {
        request->job = pn_job_from_json(job.json, "/job", failure);
    }
    const pn_problem *problem = request->job ? request->job->problem : NULL;
    if (problem && problem->scheme == PN_SCHEME_MESHFREE) {
        pn_fault(body->faults, "/job/scheme",
                 "the meshfree scheme has no spline basis, so no collocation or Galerkin symbol; "
                 "for its bulk operator, ask for \"quasi_discrete\" with the same grid, horizon, "
                 "kernel and material, and read `nonlocal`");
    }
    pn_item list = pn_item_member(body, "wavevectors");
    read_waves(&list, problem ? &problem->grid : NULL, request);
}

static bool read_request(const cJSON *body, symbol_request *request, pn_failure *failure) {
    pn_notes faults = {0};
    read_body(&(pn_item){.json = body, .faults = &faults}, request, failure);
    return !pn_publish_faults(&faults, body, "", failure) && request->job;
}

static void fail_in_job(pn_error *error, pn_failure *failure) {
    if (error->where[0]) {
        pn_path pointer = pn_path_of("/job%s", error->where);
        pn_error_set(error, error->status, pointer.text, "%s", error->message);
    }
    pn_failure_from_error(failure, error);
}

static bool admit(symbol_request *request, pn_failure *failure) {
    pn_error error;
    double seconds = 0;
    const pn_level *level = &request->level;
    if (pn_level_init(&request->level, request->job->problem, 0, &error) != PN_OK ||
        pn_symbols_estimate(level, request->waves, request->count, &seconds, &error) != PN_OK) {
        fail_in_job(&error, failure);
        return false;
    }
    if (!(seconds <= MOST_SECONDS)) {
        pn_failure_set(failure, PN_FAILURE_OVER_LIMIT,
                       "the analysis would take about %.2g s, and the limit is %g s. Use a horizon "
                       "of fewer cells (it spans %.4g), fewer quadrature points, or fewer and "
                       "shorter wave vectors",
                       seconds, MOST_SECONDS,
                       level->delta / pn_grid_smallest_spacing(&level->grid));
        return false;
    }
    return true;
}

static cJSON *wave_to_json(const pn_wave *wave, int d) {
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToObject(object, "wavevector", cJSON_CreateDoubleArray(wave->k, d));
    for (int kind = 0; kind < PN_SYMBOL_COUNT; kind++) {
        cJSON *matrix = cJSON_AddArrayToObject(object, symbol_names[kind]);
        for (int row = 0; matrix && row < d; row++) {
            cJSON_AddItemToArray(matrix, cJSON_CreateDoubleArray(wave->symbols[kind][row], d));
        }
    }
    return object;
}

static char *print_answer(const symbol_request *request, const pn_stability *stability) {
    const pn_grid *grid = &request->level.grid;
    cJSON *answer = cJSON_CreateObject();
    cJSON *spacing = cJSON_AddArrayToObject(answer, "spacing");
    for (int axis = 0; spacing && axis < grid->dimension; axis++) {
        cJSON_AddItemToArray(spacing, cJSON_CreateNumber(pn_grid_spacing(grid, axis)));
    }
    cJSON_AddNumberToObject(answer, "horizon", request->level.delta);
    cJSON *symbols = cJSON_AddArrayToObject(answer, "symbols");
    for (size_t i = 0; symbols && i < request->count; i++) {
        cJSON_AddItemToArray(symbols, wave_to_json(&request->waves[i], grid->dimension));
    }
    cJSON *found = cJSON_AddObjectToObject(answer, "stability");
    cJSON_AddNumberToObject(found, "constant", stability->constant);
    cJSON_AddItemToObject(found, "wavevector",
                          cJSON_CreateDoubleArray(stability->k, grid->dimension));
    cJSON_AddNumberToObject(found, "samples", (double)stability->samples);
    char *text = answer ? pn_json_print(answer, false) : NULL;
    cJSON_Delete(answer);
    return text;
}

static char *analyse(symbol_request *request, pn_failure *failure) {
    pn_context context = {0};
    pn_context_open(&context, 1);
    pn_stability stability;
    pn_status status =
        pn_symbols_analyse(&request->level, request->waves, request->count, &stability, &context);
    char *text = status == PN_OK ? print_answer(request, &stability) : NULL;
    if (status != PN_OK) {
        fail_in_job(&context.error, failure);
    } else if (!text) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the answer");
    }
    pn_context_close(&context);
    return text;
}

char *pn_symbol_answer(const char *bytes, size_t size, pn_failure *failure) {
    symbol_request request = {0};
    cJSON *body = pn_body_parse(bytes, size, failure);
    bool admitted = body && read_request(body, &request, failure) && admit(&request, failure);
    char *text = admitted ? analyse(&request, failure) : NULL;
    free(request.waves);
    pn_job_free(request.job);
    cJSON_Delete(body);
    return text;
}
