/* The public way to describe a problem, one named setting at a time. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "solver/base/decimal.h"
#include "solver/base/memory.h"
#include "solver/base/spelling.h"
#include "solver/problem/check/faults.h"
#include "solver/problem/problem.h"

/* One call of a setter. `text` is NULL for a number. */
typedef struct change {
    pn_problem *problem;
    const char *name;
    pn_path path;
    const char *text;
    double number;
    pn_error *error;
} change;

static pn_status read_number(const change *c, double *value) {
    if (!c->text) {
        *value = c->number;
    } else if (!pn_decimal_parse(c->text, value)) {
        return pn_fail(c->error, PN_INVALID, c->path.text, "%s must be a number, not \"%.60s\"",
                       c->name, c->text);
    }
    return PN_OK;
}

static pn_status read_count(const change *c, int64_t *count) {
    double value = 0;
    pn_status status = read_number(c, &value);
    if (status == PN_OK && !(value >= 1 && value <= 0x1p53 && value == floor(value))) {
        return pn_fail(c->error, PN_INVALID, c->path.text,
                       "%s must be a positive whole number, not %g", c->name, value);
    }
    *count = status == PN_OK ? (int64_t)value : *count;
    return status;
}

static pn_status read_choice(const change *c, const char *const *names, int count, int *choice) {
    for (int i = 0; i < count && c->text; i++) {
        if (names[i] && strcasecmp(names[i], c->text) == 0) {
            *choice = i;
            return PN_OK;
        }
    }
    return pn_fail(c->error, PN_INVALID, c->path.text, "%s must be %s", c->name,
                   pn_alternatives(names, (size_t)count).text);
}

static pn_status read_formula(const change *c, pn_expression *expression) {
    pn_decimal number = pn_decimal_of(c->number);
    return pn_expression_set(expression, c->path.text, c->text ? c->text : number.text, c->error);
}

static void unset(pn_expression *expression) {
    free(expression->text);
    *expression = (pn_expression){0};
}

static pn_status set_ratio(const change *c) {
    pn_status status = read_number(c, &c->problem->horizon.ratio);
    if (status == PN_OK) {
        c->problem->horizon.has_ratio = true;
        unset(&c->problem->horizon.length);
    }
    return status;
}

static pn_status set_length(const change *c) {
    pn_status status = read_formula(c, &c->problem->horizon.length);
    c->problem->horizon.has_ratio &= status != PN_OK;
    return status;
}

/* A constant of another pair starts the material afresh. */
static pn_status set_constant(const change *c) {
    double value = 0;
    pn_status status = read_number(c, &value);
    pn_material *material = &c->problem->material;
    for (int form = PN_MATERIAL_UNSET + 1; form < PN_MATERIAL_COUNT && status == PN_OK; form++) {
        for (int i = 0; i < 2; i++) {
            if (strcmp(strchr(c->name, '/') + 1, pn_material_names[form][i]) != 0) {
                continue;
            }
            if (material->form != (pn_material_form)form) {
                *material = (pn_material){form, {NAN, NAN}};
            }
            material->constants[i] = value;
        }
    }
    return status;
}

static pn_status set_plane(const change *c) {
    if (c->problem->grid.dimension != 2) {
        return pn_fail(c->error, PN_INVALID, c->path.text, "only a 2D problem has a plane");
    }
    int choice = c->problem->plane_stress;
    pn_status status = read_choice(c, pn_plane_names, 2, &choice);
    c->problem->plane_stress = choice;
    return status;
}

/* A new type drops the settings of the old one. */
static pn_status set_kernel(const change *c) {
    pn_kernel *kernel = &c->problem->kernel;
    int choice = kernel->kind;
    pn_status status = read_choice(c, pn_kernel_names, PN_KERNEL_COUNT, &choice);
    if (kernel->kind == PN_KERNEL_FORMULA && choice != PN_KERNEL_FORMULA) {
        unset(&kernel->rho);
    }
    kernel->has_exponent &= kernel->kind != PN_KERNEL_POWER || choice == PN_KERNEL_POWER;
    kernel->kind = choice;
    return status;
}

static pn_status set_exponent(const change *c) {
    pn_status status = read_number(c, &c->problem->kernel.exponent);
    c->problem->kernel.has_exponent |= status == PN_OK;
    return status;
}

static pn_status set_rho(const change *c) {
    return read_formula(c, &c->problem->kernel.rho);
}

static pn_status set_scheme(const change *c) {
    int choice = c->problem->scheme;
    pn_status status = read_choice(c, pn_scheme_names, PN_SCHEME_COUNT, &choice);
    c->problem->scheme = choice;
    return status;
}

static pn_status set_quadrature_points(const change *c) {
    if (c->text && strcasecmp(c->text, "auto") == 0) {
        c->problem->quadrature_points = 0;
        return PN_OK;
    }
    return read_count(c, &c->problem->quadrature_points);
}

static pn_status set_domain(const change *c) {
    return read_formula(c, &c->problem->domain);
}

static pn_status set_force_kind(const change *c) {
    int choice = c->problem->force_kind;
    pn_status status = read_choice(c, pn_force_names, PN_FORCE_COUNT, &choice);
    c->problem->force_kind = choice;
    for (int axis = 0; axis < 3 && status == PN_OK; axis++) {
        unset(&c->problem->body_force[axis]);
    }
    return status;
}

/* The other components start as zero. */
static pn_status set_component(const change *c, pn_expression vector[3]) {
    const char *index = strchr(c->name, '/') + 1;
    int dimension = c->problem->grid.dimension;
    if (index[0] < '0' || index[0] >= '0' + dimension || index[1]) {
        return pn_fail(c->error, PN_INVALID, c->path.text, "the components run from 0 to %d",
                       dimension - 1);
    }
    pn_status status = read_formula(c, &vector[index[0] - '0']);
    for (int axis = 0; axis < dimension && status == PN_OK; axis++) {
        if (!vector[axis].text) {
            pn_path path = pn_path_of("/%.*s%d", (int)(index - c->name), c->name, axis);
            status = pn_expression_set(&vector[axis], path.text, "0", c->error);
        }
    }
    return status;
}

static pn_status set_force(const change *c) {
    pn_status status = set_component(c, c->problem->body_force);
    c->problem->force_kind = status == PN_OK ? PN_FORCE_FORMULAS : c->problem->force_kind;
    return status;
}

static pn_status set_constraint(const change *c) {
    return set_component(c, c->problem->constraint);
}

static pn_status set_exact(const change *c) {
    return set_component(c, c->problem->exact);
}

static pn_status set_parameter(const change *c) {
    double value = 0;
    pn_status status = read_number(c, &value);
    if (status != PN_OK) {
        return status;
    }
    return pn_problem_set_parameter(c->problem, strchr(c->name, '/') + 1, value, c->error);
}

static pn_status set_method(const change *c) {
    int choice = c->problem->method;
    pn_status status = read_choice(c, pn_method_names, PN_METHOD_COUNT, &choice);
    c->problem->method = choice;
    return status;
}

static pn_status set_tolerance(const change *c) {
    return read_number(c, &c->problem->tolerance);
}

static pn_status set_max_iterations(const change *c) {
    return read_count(c, &c->problem->max_iterations);
}

/* A name that ends in a slash stands for all that start with it. */
static const struct {
    const char *name;
    pn_status (*set)(const change *);
} settings[] = {
    {"horizon/ratio", set_ratio},
    {"horizon/length", set_length},
    {"material/young", set_constant},
    {"material/poisson", set_constant},
    {"material/lambda", set_constant},
    {"material/mu", set_constant},
    {"material/bulk", set_constant},
    {"material/shear", set_constant},
    {"material/plane", set_plane},
    {"kernel", set_kernel},
    {"kernel/exponent", set_exponent},
    {"kernel/rho", set_rho},
    {"scheme", set_scheme},
    {"quadrature_points", set_quadrature_points},
    {"domain", set_domain},
    {"body_force", set_force_kind},
    {"body_force/", set_force},
    {"constraint/", set_constraint},
    {"exact/", set_exact},
    {"parameters/", set_parameter},
    {"solver/method", set_method},
    {"solver/tolerance", set_tolerance},
    {"solver/max_iterations", set_max_iterations},
};

static pn_status apply(change *c) {
    c->path = pn_path_of("/%s", c->name);
    if (!isfinite(c->number)) {
        return pn_fail(c->error, PN_INVALID, c->path.text, "%s must be finite", c->name);
    }
    pn_guess guess = {.word = c->name};
    for (size_t i = 0; i < PN_COUNT(settings); i++) {
        size_t length = strlen(settings[i].name);
        bool is_family = settings[i].name[length - 1] == '/';
        if (strncmp(c->name, settings[i].name, length + !is_family) == 0) {
            return settings[i].set(c);
        }
        pn_guess_offer(&guess, settings[i].name);
    }
    if (guess.best) {
        return pn_fail(c->error, PN_INVALID, c->path.text,
                       "there is no setting \"%s\"; did you mean \"%s\"?", c->name, guess.best);
    }
    return pn_fail(c->error, PN_INVALID, c->path.text, "there is no setting \"%s\"", c->name);
}

pn_status pn_problem_set_number(pn_problem *problem, const char *name, double value,
                                pn_error *error) {
    if (!problem || !name) {
        return pn_fail(error, PN_INVALID, "", "the problem or the setting's name is NULL");
    }
    return apply(&(change){.problem = problem, .name = name, .number = value, .error = error});
}

pn_status pn_problem_set_text(pn_problem *problem, const char *name, const char *value,
                              pn_error *error) {
    if (!problem || !name || !value) {
        return pn_fail(error, PN_INVALID, "",
                       "the problem, the setting's name or its text is NULL");
    }
    return apply(&(change){.problem = problem, .name = name, .text = value, .error = error});
}
