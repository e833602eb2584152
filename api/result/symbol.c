#include "api/result/symbol.h"

#include <math.h>
#include <stdlib.h>

#include "api/job/read/values.h"
#include "solver/analysis/fourier.h"
#include "solver/base/memory.h"

constexpr double MOST_SECONDS = 4;
constexpr double MOST_ANGLE = 1e8; /* beyond it, k h has too few digits left for a phase */

typedef struct symbol_request {
    pn_job *job;
    pn_level level;
    pn_wave_vectors waves;
} symbol_request;

/* With no valid job there is no grid, and the vectors are checked as far as they can be. */
static void read_waves(const pn_item *list, const pn_grid *grid, symbol_request *request) {
    request->waves.items =
        pn_read_list(list, PN_LIMIT_WAVEVECTORS, sizeof *request->waves.items,
                     &request->waves.count, "a list of wave vectors, such as [[3, 4]]");
    const cJSON *json = request->waves.items ? list->json->child : nullptr;
    for (size_t i = 0; json; json = json->next, i++) {
        pn_item vector = pn_item_element(list, json, i);
        double *k = request->waves.items[i];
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

static void read_body(const pn_item *body, pn_files *files, symbol_request *request,
                      pn_failure *failure) {
    static const char *const keys[] = {"job", "wavevectors"};
    if (!pn_read_object(body, keys, PN_COUNT(keys), "an object with \"job\" and \"wavevectors\"")) {
        return;
    }
    pn_item job = pn_item_member(body, "job");
    if (pn_item_require(&job, "the job to analyse")) {
        request->job = pn_job_from_json(job.json, "/job", files, failure);
    }
    const pn_problem *problem = request->job ? request->job->problem : nullptr;
    if (problem && problem->scheme == PN_SCHEME_MESHFREE) {
        pn_fault(body->faults, "/job/scheme",
                 "the meshfree scheme has no spline basis, so no collocation or Galerkin symbol; "
                 "for its bulk operator, ask for \"quasi_discrete\" with the same grid, horizon, "
                 "kernel and material, and read `nonlocal`");
    }
    pn_item list = pn_item_member(body, "wavevectors");
    read_waves(&list, problem ? &problem->grid : nullptr, request);
}

static bool read_request(const cJSON *body, pn_files *files, symbol_request *request,
                         pn_failure *failure) {
    pn_notes faults = {};
    read_body(&(pn_item){.json = body, .faults = &faults}, files, request, failure);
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
        pn_fourier_estimate(level, &request->waves, &seconds, &error) != PN_OK) {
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

static char *analyse(symbol_request *request, pn_failure *failure) {
    pn_context context = {};
    pn_context_open(&context, 1);
    pn_document answer = {};
    pn_status status = pn_fourier_describe(&request->level, &request->waves, &context, &answer);
    char *text = status == PN_OK ? pn_json_of_document(&answer) : nullptr;
    if (status != PN_OK) {
        fail_in_job(&context.error, failure);
    } else if (!text) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the answer");
    }
    pn_context_close(&context);
    return text;
}

char *pn_symbol_answer(const char *bytes, size_t size, pn_files *files, pn_failure *failure) {
    symbol_request request = {};
    cJSON *body = pn_body_parse(bytes, size, failure);
    bool admitted =
        body && read_request(body, files, &request, failure) && admit(&request, failure);
    char *text = admitted ? analyse(&request, failure) : nullptr;
    free(request.waves.items);
    pn_job_free(request.job);
    cJSON_Delete(body);
    return text;
}
