#include "api/result/symbol.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "api/job/job.h"
#include "solver/analysis/symbols.h"
#include "solver/base/memory.h"
#include "solver/model/decimal.h"
#include "solver/model/spelling.h"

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

static void refuse_key(const char *key, const char *cause, pn_notes *faults) {
    char pointer[128] = "/";
    size_t length = 1;
    for (; *key && length + 2 < sizeof pointer; key++) {
        bool is_special = *key == '~' || *key == '/';
        pointer[length++] = is_special ? '~' : *key;
        if (is_special) {
            pointer[length++] = *key == '~' ? '0' : '1';
        }
    }
    pn_notes_add(faults, pointer, "%s", cause);
}

static void check_keys(const cJSON *body, pn_notes *faults) {
    const cJSON *item = NULL;
    cJSON_ArrayForEach(item, body) {
        const char *key = item->string;
        if (strcasecmp(key, "job") != 0 && strcasecmp(key, "wavevectors") != 0) {
            pn_guess guess = {.word = key};
            pn_guess_offer(&guess, "job");
            pn_guess_offer(&guess, "wavevectors");
            char cause[80] = "unknown key; the body holds \"job\" and \"wavevectors\"";
            if (guess.best) {
                snprintf(cause, sizeof cause, "unknown key; did you mean \"%s\"?", guess.best);
            }
            refuse_key(key, cause, faults);
        } else if (pn_body_member(body, key) != item) {
            refuse_key(key, "the key is given twice", faults);
        }
    }
}

/* With no valid job there is no grid, and the vector is checked as far as it can be. */
static void read_wave(const cJSON *vector, const pn_grid *grid, size_t index, pn_wave *wave,
                      pn_notes *faults) {
    char pointer[64];
    int length = snprintf(pointer, sizeof pointer, "/wavevectors/%zu", index);
    int size = cJSON_IsArray(vector) ? cJSON_GetArraySize(vector) : 0;
    if (grid ? size != grid->dimension : size != 2 && size != 3) {
        pn_notes_add(faults, pointer, "a wave vector is a list of one number for each axis");
        return;
    }
    for (int axis = 0; axis < size; axis++) {
        const cJSON *item = cJSON_GetArrayItem(vector, axis);
        double *k = &wave->k[axis];
        *k = cJSON_GetNumberValue(item);
        snprintf(pointer + length, sizeof pointer - length, "/%d", axis);
        if (cJSON_IsString(item) ? !pn_decimal_parse(item->valuestring, k) : !isfinite(*k)) {
            pn_notes_add(faults, pointer, "a wave number must be a finite number");
        } else if (grid && fabs(*k) * pn_grid_spacing(grid, axis) > MOST_ANGLE) {
            pn_notes_add(faults, pointer, "%g is more than %g radians to a cell", *k, MOST_ANGLE);
        }
    }
}

static void read_waves(const cJSON *list, symbol_request *request, pn_notes *faults) {
    int count = cJSON_GetArraySize(list);
    if (list && !cJSON_IsArray(list)) {
        pn_notes_add(faults, "/wavevectors", "give a list of wave vectors, such as [[3, 4]]");
    } else if (count > PN_LIMIT_WAVEVECTORS) {
        pn_notes_add(faults, "/wavevectors", "there are %d wave vectors; the limit is %d", count,
                     PN_LIMIT_WAVEVECTORS);
    } else if (list) {
        const pn_grid *grid = request->job ? &request->job->problem->grid : NULL;
        request->waves = pn_allocate(count, sizeof *request->waves);
        faults->incomplete |= !request->waves;
        for (const cJSON *item = list->child; item && request->waves; item = item->next) {
            read_wave(item, grid, request->count, &request->waves[request->count], faults);
            request->count++;
        }
    }
}

static bool read_request(const cJSON *body, symbol_request *request, pn_failure *failure) {
    pn_notes *faults = &failure->faults;
    const cJSON *job = cJSON_IsObject(body) ? pn_body_member(body, "job") : NULL;
    if (job) {
        request->job = pn_job_from_json(job, "/job", failure);
    } else {
        pn_notes_add(faults, "/job", "the body must be {\"job\": {...}, \"wavevectors\": [...]}");
    }
    if (request->job && request->job->problem->scheme == PN_SCHEME_MESHFREE) {
        pn_notes_add(
            faults, "/job/scheme",
            "the meshfree scheme has no spline basis, so no collocation or Galerkin "
            "symbol; for its bulk operator, ask for \"quasi_discrete\" with the same grid, "
            "horizon, kernel and material, and read `nonlocal`");
    }
    if (cJSON_IsObject(body)) {
        check_keys(body, faults);
        read_waves(pn_body_member(body, "wavevectors"), request, faults);
    }
    if (failure->kind == PN_FAILURE_NONE && pn_notes_any(faults)) {
        pn_failure_set(failure, PN_FAILURE_INVALID, "%s: %s",
                       faults->count ? faults->items[0].where : "/wavevectors",
                       faults->count ? faults->items[0].text : "out of memory");
    }
    return request->job && failure->kind == PN_FAILURE_NONE;
}

static void fail_in_job(pn_error *error, pn_failure *failure) {
    if (error->where[0]) {
        char pointer[sizeof error->where + 4];
        snprintf(pointer, sizeof pointer, "/job%s", error->where);
        pn_error_set(error, error->status, pointer, "%s", error->message);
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
