#include "api/job/read/sections.h"

#include <string.h>

#include "solver/base/memory.h"

/* Makes the problem, since that needs the dimension. */
static void read_grid(const pn_item *item, pn_draft *draft) {
    static const char *const keys[] = {"cells", "min", "max"};
    static const char wanted[] = "an object such as {\"cells\": [32, 32]}";
    pn_grid grid = {.cells = {2, 2, 2}, .max = {1, 1, 1}};
    if (pn_item_require(item, wanted) && pn_read_object(item, keys, PN_COUNT(keys), wanted)) {
        pn_item cells = pn_item_member(item, "cells");
        if (pn_item_require(&cells, "a list of 2 or 3 whole numbers") &&
            pn_read_axes(&cells, 0, "whole numbers")) {
            for (const cJSON *json = cells.json->child; json; json = json->next) {
                pn_item count = pn_item_element(&cells, json, (size_t)draft->dimension);
                pn_read_whole_number(&count, &grid.cells[draft->dimension++]);
            }
        }
        pn_item min = pn_item_member(item, "min");
        pn_item max = pn_item_member(item, "max");
        pn_read_point(&min, draft->dimension, grid.min);
        pn_read_point(&max, draft->dimension, grid.max);
    }
    item->faults->incomplete |=
        pn_problem_create(draft->dimension ? draft->dimension : 3, grid.cells, grid.min, grid.max,
                          &draft->problem, NULL) != PN_OK;
}

static void read_horizon(const pn_item *item, const pn_draft *draft) {
    static const char *const keys[] = {"ratio", "length"};
    pn_horizon *horizon = &draft->problem->horizon;
    if (cJSON_IsNumber(item->json) || cJSON_IsString(item->json)) {
        pn_fault(item->faults, item->path.text,
                 "a bare value is ambiguous; write {\"ratio\": ...} for a multiple of the grid "
                 "spacing, or {\"length\": ...} for a distance");
    } else if (pn_read_object(item, keys, PN_COUNT(keys), "an object such as {\"ratio\": 3}")) {
        pn_item ratio = pn_item_member(item, "ratio");
        pn_item length = pn_item_member(item, "length");
        horizon->has_ratio = pn_read_number(&ratio, &horizon->ratio);
        pn_read_formula(&length, &horizon->length);
    }
}

static void read_kernel(const pn_item *item, const pn_draft *draft) {
    static const char *const keys[] = {"type", "exponent", "rho"};
    pn_kernel *kernel = &draft->problem->kernel;
    int kind = kernel->kind;
    if (!cJSON_IsObject(item->json)) {
        pn_read_choice(item, pn_kernel_names, PN_KERNEL_COUNT, &kind);
    } else if (pn_read_object(item, keys, PN_COUNT(keys), "an object")) {
        pn_item type = pn_item_member(item, "type");
        pn_item exponent = pn_item_member(item, "exponent");
        pn_item rho = pn_item_member(item, "rho");
        pn_item_require(&type, "the kernel's name, such as \"power\" or \"formula\"");
        pn_read_choice(&type, pn_kernel_names, PN_KERNEL_COUNT, &kind);
        kernel->has_exponent = pn_read_number(&exponent, &kernel->exponent);
        pn_read_formula(&rho, &kernel->rho);
    }
    kernel->kind = kind;
}

static void read_scheme(const pn_item *item, const pn_draft *draft) {
    int scheme = draft->problem->scheme;
    pn_read_choice(item, pn_scheme_names, PN_SCHEME_COUNT, &scheme);
    draft->problem->scheme = scheme;
}

static void read_quadrature_points(const pn_item *item, const pn_draft *draft) {
    const char *text = cJSON_GetStringValue(item->json);
    int64_t points = 0;
    if (text && !strpbrk(text, "0123456789")) {
        int choice = 0;
        pn_read_choice(item, (const char *const[]){"auto"}, 1, &choice);
    } else if (pn_read_whole_number(item, &points) && points < 1) {
        pn_item_refuse(item, "at least 1, or \"auto\"");
    } else {
        draft->problem->quadrature_points = points;
    }
}

static void read_domain(const pn_item *item, const pn_draft *draft) {
    pn_read_formula(item, &draft->problem->domain);
}

static void read_parameters(const pn_item *item, const pn_draft *draft) {
    pn_problem *problem = draft->problem;
    if (!cJSON_IsObject(item->json)) {
        pn_item_refuse(item, "an object such as {\"radius\": 0.2}");
        return;
    }
    if (cJSON_GetArraySize(item->json) > PN_LIMIT_PARAMETERS) {
        pn_fault(item->faults, item->path.text, "has %d entries, and the limit is %d",
                 cJSON_GetArraySize(item->json), PN_LIMIT_PARAMETERS);
        return;
    }
    for (const cJSON *json = item->json->child; json; json = json->next) {
        pn_item entry = {json, pn_path_member(item->path.text, json->string), item->faults};
        size_t count = problem->parameter_count;
        double value = 1;
        pn_read_number(&entry, &value);
        if (pn_problem_set_parameter(problem, json->string, value, NULL) != PN_OK) {
            item->faults->incomplete = true;
        } else if (problem->parameter_count == count) {
            pn_fault(item->faults, entry.path.text, "duplicate key");
        }
    }
}

static void read_body_force(const pn_item *item, const pn_draft *draft) {
    int kind = PN_FORCE_FORMULAS;
    const char *text = cJSON_GetStringValue(item->json);
    if (text && strcasestr(text, "man")) {
        pn_read_choice(item, pn_force_names, PN_FORCE_COUNT, &kind);
    } else if (text) {
        pn_item_refuse(item, "a list with a formula for each axis, \"manufactured_local\" or "
                             "\"manufactured_nonlocal\"");
    } else {
        pn_read_vector(item, draft->dimension, false, draft->problem->body_force);
    }
    draft->problem->force_kind = kind;
}

static void read_exact(const pn_item *item, const pn_draft *draft) {
    pn_read_vector(item, draft->dimension, false, draft->problem->exact);
}

static void read_constraint(const pn_item *item, const pn_draft *draft) {
    pn_read_vector(item, draft->dimension, false, draft->problem->constraint);
}

void *pn_read_entries(const pn_item *item, const pn_draft *draft, const pn_list_form *form,
                      size_t *count) {
    char *entries = pn_read_list(item, form->limit, form->entry_size, count, form->wanted);
    size_t index = 0;
    for (const cJSON *json = entries ? item->json->child : NULL; json; json = json->next, index++) {
        pn_item entry = pn_item_element(item, json, index);
        form->read(&entry, draft, entries + index * form->entry_size);
    }
    return entries;
}

static void read_point(const pn_item *item, const pn_draft *draft, void *point) {
    pn_read_point(item, draft->dimension, point);
}

void *pn_read_points(const pn_item *item, const pn_draft *draft, size_t limit, size_t *count) {
    pn_list_form form = {"a list of points", limit, sizeof(double[3]), read_point};
    return pn_read_entries(item, draft, &form, count);
}

static void read_probes(const pn_item *item, const pn_draft *draft) {
    draft->problem->probes =
        pn_read_points(item, draft, PN_LIMIT_PROBES, &draft->problem->probe_count);
}

static void read_solver(const pn_item *item, const pn_draft *draft) {
    static const char *const keys[] = {"method", "tolerance", "max_iterations"};
    if (!pn_read_object(item, keys, PN_COUNT(keys),
                        "an object such as {\"method\": \"cholmod\"}")) {
        return;
    }
    pn_item method = pn_item_member(item, "method");
    pn_item tolerance = pn_item_member(item, "tolerance");
    pn_item iterations = pn_item_member(item, "max_iterations");
    int choice = PN_METHOD_AUTO;
    pn_read_choice(&method, pn_method_names, PN_METHOD_COUNT, &choice);
    draft->problem->method = choice;
    pn_read_number(&tolerance, &draft->problem->tolerance);
    pn_read_whole_number(&iterations, &draft->problem->max_iterations);
}

static void read_study(const pn_item *item, const pn_draft *draft) {
    static const char *const keys[] = {"levels"};
    pn_item levels = pn_item_member(item, "levels");
    int64_t count = 0;
    if (!pn_read_object(item, keys, PN_COUNT(keys), "an object such as {\"levels\": 4}") ||
        !pn_item_require(&levels, "the number of grids to solve on") ||
        !pn_read_whole_number(&levels, &count)) {
        return;
    }
    if (count < 1 || count > PN_LIMIT_LEVELS) {
        pn_fault(item->faults, levels.path.text, "must be from 1 to the limit of %d, not %g",
                 PN_LIMIT_LEVELS, (double)count);
    } else {
        draft->problem->levels = (int)count;
    }
}

static void read_time_limit(const pn_item *item, const pn_draft *draft) {
    if (pn_read_number(item, &draft->job->time_limit) && draft->job->time_limit <= 0) {
        pn_item_refuse(item, "a positive number of seconds");
    }
}

/* In the order of reading: regions need the material's plane. */
static const struct {
    const char *key;
    void (*read)(const pn_item *, const pn_draft *);
    bool implies_meshfree;
} sections[] = {
    {"name", NULL, false},
    {"grid", NULL, false},
    {"horizon", read_horizon, false},
    {"kernel", read_kernel, false},
    {"material", pn_read_material, false},
    {"boundary", pn_read_boundary, true},
    {"cracks", pn_read_cracks, true},
    {"regions", pn_read_regions, true},
    {"scheme", read_scheme, false},
    {"quadrature_points", read_quadrature_points, false},
    {"domain", read_domain, false},
    {"parameters", read_parameters, false},
    {"body_force", read_body_force, false},
    {"constraint", read_constraint, false},
    {"exact", read_exact, false},
    {"probes", read_probes, false},
    {"solver", read_solver, false},
    {"study", read_study, false},
    {"time_limit", read_time_limit, false},
};

bool pn_read_job(const pn_item *description, pn_job *job) {
    const char *keys[PN_COUNT(sections)];
    for (size_t i = 0; i < PN_COUNT(sections); i++) {
        keys[i] = sections[i].key;
    }
    static const char wanted[] = "a job: an object with \"grid\", \"horizon\" and \"material\"";
    if (!pn_item_require(description, wanted) ||
        !pn_read_object(description, keys, PN_COUNT(keys), wanted)) {
        return false;
    }
    pn_draft draft = {.job = job};
    pn_item name = pn_item_member(description, "name");
    pn_item grid = pn_item_member(description, "grid");
    job->name = pn_read_name(&name);
    read_grid(&grid, &draft);
    job->problem = draft.problem;
    for (size_t i = 0; i < PN_COUNT(sections) && draft.problem; i++) {
        pn_item item = pn_item_member(description, sections[i].key);
        if (item.json && sections[i].implies_meshfree) {
            draft.problem->scheme = PN_SCHEME_MESHFREE;
        }
        if (item.json && sections[i].read) {
            sections[i].read(&item, &draft);
        }
    }
    return draft.problem != NULL;
}
