#include "api/job/describe.h"

#include "solver/base/decimal.h"

/* cJSON's builders pass a failure on silently. A description with a key lost would be another job,
 * so every addition goes through `add`, which remembers. */
typedef struct writer {
    const pn_problem *problem;
    int dimension;
    bool failed;
} writer;

/* Adds to an object, or with a null key to a list. Returns the item, or NULL. */
static cJSON *add(writer *w, cJSON *parent, const char *key, cJSON *item) {
    if (key ? cJSON_AddItemToObject(parent, key, item) : cJSON_AddItemToArray(parent, item)) {
        return item;
    }
    cJSON_Delete(item);
    w->failed = true;
    return NULL;
}

static void add_number(writer *w, cJSON *parent, const char *key, double value) {
    add(w, parent, key, cJSON_CreateNumber(value));
}

static void add_text(writer *w, cJSON *parent, const char *key, const char *text) {
    add(w, parent, key, cJSON_CreateString(text));
}

static void add_point(writer *w, cJSON *parent, const char *key, const double point[3]) {
    add(w, parent, key, cJSON_CreateDoubleArray(point, w->dimension));
}

static void add_points(writer *w, cJSON *parent, const char *key, double (*points)[3],
                       size_t count) {
    cJSON *list = add(w, parent, key, cJSON_CreateArray());
    for (size_t i = 0; i < count; i++) {
        add_point(w, list, NULL, points[i]);
    }
}

/* An absent formula is left out of an object, and is null in a list. */
static void add_formula(writer *w, cJSON *parent, const char *key, const char *text) {
    double value = 0;
    if (text && pn_decimal_parse(text, &value)) {
        add_number(w, parent, key, value);
    } else if (text) {
        add_text(w, parent, key, text);
    } else if (!key) {
        add(w, parent, NULL, cJSON_CreateNull());
    }
}

static void add_vector(writer *w, cJSON *parent, const char *key, const pn_expression *vector,
                       const char *fallback) {
    cJSON *list = add(w, parent, key, cJSON_CreateArray());
    for (int axis = 0; axis < w->dimension; axis++) {
        add_formula(w, list, NULL, vector[axis].text ? vector[axis].text : fallback);
    }
}

static cJSON *add_material(writer *w, cJSON *parent, const pn_material *material) {
    cJSON *object = add(w, parent, "material", cJSON_CreateObject());
    for (int i = 0; i < 2; i++) {
        add_number(w, object, pn_material_names[material->form][i], material->constants[i]);
    }
    return object;
}

static void add_grid(writer *w, cJSON *root) {
    const pn_grid *grid = &w->problem->grid;
    cJSON *object = add(w, root, "grid", cJSON_CreateObject());
    add_point(w, object, "cells",
              (const double[3]){grid->cells[0], grid->cells[1], grid->cells[2]});
    add_point(w, object, "min", grid->min);
    add_point(w, object, "max", grid->max);
}

static void add_model(writer *w, cJSON *root) {
    const pn_problem *problem = w->problem;
    cJSON *horizon = add(w, root, "horizon", cJSON_CreateObject());
    if (problem->horizon.has_ratio) {
        add_number(w, horizon, "ratio", problem->horizon.ratio);
    }
    add_formula(w, horizon, "length", problem->horizon.length.text);

    const pn_kernel *kernel = &problem->kernel;
    if (kernel->has_exponent || kernel->rho.text) {
        cJSON *object = add(w, root, "kernel", cJSON_CreateObject());
        add_text(w, object, "type", pn_kernel_names[kernel->kind]);
        if (kernel->has_exponent) {
            add_number(w, object, "exponent", kernel->exponent);
        }
        add_formula(w, object, "rho", kernel->rho.text);
    } else {
        add_text(w, root, "kernel", pn_kernel_names[kernel->kind]);
    }

    cJSON *material = add_material(w, root, &problem->material);
    if (w->dimension == 2) {
        add_text(w, material, "plane", pn_plane_names[problem->plane_stress]);
    }
    add_text(w, root, "scheme", pn_scheme_names[problem->scheme]);
    if (problem->quadrature_points > 0) {
        add_number(w, root, "quadrature_points", (double)problem->quadrature_points);
    } else if (problem->scheme == PN_SCHEME_QUASI_DISCRETE) {
        add_text(w, root, "quadrature_points", "auto");
    }
}

static void add_fields(writer *w, cJSON *root) {
    const pn_problem *problem = w->problem;
    cJSON *parameters = add(w, root, "parameters", cJSON_CreateObject());
    for (size_t i = 0; i < problem->parameter_count; i++) {
        add_number(w, parameters, problem->parameters[i].name, problem->parameters[i].value);
    }
    add_formula(w, root, "domain", problem->domain.text);
    if (problem->force_kind == PN_FORCE_FORMULAS) {
        add_vector(w, root, "body_force", problem->body_force, "0");
    } else {
        add_text(w, root, "body_force", pn_force_names[problem->force_kind]);
    }
    if (problem->scheme != PN_SCHEME_MESHFREE) {
        bool given = pn_vector_is_given(problem->constraint);
        add_vector(w, root, "constraint", given ? problem->constraint : problem->exact, "0");
    }
    if (pn_vector_is_given(problem->exact)) {
        add_vector(w, root, "exact", problem->exact, "0");
    }
}

static void add_surfaces(writer *w, cJSON *object, unsigned surfaces) {
    const char *names[PN_SURFACE_COUNT];
    int count = 0;
    unsigned all = pn_all_surfaces(w->dimension);
    if ((surfaces & all) == all) {
        names[count++] = "all";
        surfaces &= ~all;
    }
    for (int surface = 0; surface < PN_SURFACE_COUNT; surface++) {
        if (surfaces & 1U << surface) {
            names[count++] = pn_surface_names[surface];
        }
    }
    add(w, object, "on",
        count == 1 ? cJSON_CreateString(names[0]) : cJSON_CreateStringArray(names, count));
}

static void add_condition(writer *w, cJSON *list, const pn_condition *condition) {
    cJSON *object = add(w, list, NULL, cJSON_CreateObject());
    if (condition->surfaces) {
        add_surfaces(w, object, condition->surfaces);
    } else {
        add_point(w, object, "at", condition->at);
    }
    add_formula(w, object, "where", condition->where.text);
    const char *key = pn_condition_names[condition->kind];
    if (condition->kind == PN_CONDITION_PRESSURE) {
        add_formula(w, object, key, condition->values[0].text);
    } else if (condition->kind == PN_CONDITION_STRESS) {
        cJSON *rows = add(w, object, key, cJSON_CreateArray());
        for (int row = 0; row < w->dimension; row++) {
            add_vector(w, rows, NULL, &condition->values[3 * row], NULL);
        }
    } else {
        add_vector(w, object, key, condition->values, NULL);
    }
}

static void add_meshfree_lists(writer *w, cJSON *root) {
    const pn_problem *problem = w->problem;
    cJSON *boundary = add(w, root, "boundary", cJSON_CreateArray());
    for (size_t i = 0; i < problem->condition_count; i++) {
        add_condition(w, boundary, &problem->conditions[i]);
    }
    cJSON *cracks = add(w, root, "cracks", cJSON_CreateArray());
    for (size_t i = 0; i < problem->crack_count; i++) {
        add_points(w, add(w, cracks, NULL, cJSON_CreateObject()), "points",
                   problem->cracks[i].points, problem->cracks[i].point_count);
    }
    cJSON *regions = add(w, root, "regions", cJSON_CreateArray());
    for (size_t i = 0; i < problem->region_count; i++) {
        cJSON *region = add(w, regions, NULL, cJSON_CreateObject());
        add_formula(w, region, "where", problem->regions[i].where.text);
        add_material(w, region, &problem->regions[i].material);
    }
}

static void add_run(writer *w, cJSON *root, double time_limit) {
    const pn_problem *problem = w->problem;
    add_points(w, root, "probes", problem->probes, problem->probe_count);
    cJSON *solver = add(w, root, "solver", cJSON_CreateObject());
    add_text(w, solver, "method", pn_method_names[problem->method]);
    add_number(w, solver, "tolerance", problem->tolerance);
    add_number(w, solver, "max_iterations", (double)problem->max_iterations);
    if (problem->levels > 0) {
        add_number(w, add(w, root, "study", cJSON_CreateObject()), "levels", problem->levels);
    }
    if (time_limit > 0) {
        add_number(w, root, "time_limit", time_limit);
    }
}

char *pn_job_describe(const pn_job *job) {
    writer w = {job->problem, job->problem->grid.dimension, false};
    cJSON *root = cJSON_CreateObject();
    if (*job->name) {
        add_text(&w, root, "name", job->name);
    }
    add_grid(&w, root);
    add_model(&w, root);
    add_fields(&w, root);
    if (job->problem->scheme == PN_SCHEME_MESHFREE) {
        add_meshfree_lists(&w, root);
    }
    add_run(&w, root, job->time_limit);
    char *text = w.failed ? NULL : pn_json_print(root, false);
    cJSON_Delete(root);
    return text;
}
