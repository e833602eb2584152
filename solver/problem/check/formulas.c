/* Parameters, the kernel, and every formula of position. */
#include <math.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/formula/vocabulary.h"
#include "solver/problem/check/topics.h"
#include "solver/problem/kernel.h"

static void check_name(const pn_checker *checker, const char *map, const char *kind,
                       const char *name) {
    pn_path path = pn_path_member(map, name);
    pn_token token = pn_token_read(name);
    if (token.kind != PN_TOKEN_NAME || token.length != strlen(name)) {
        pn_fault(checker->faults, path.text,
                 "%s's name consists of letters, digits and _, and does not start with a digit",
                 kind);
    } else if (pn_name_is_reserved(name)) {
        pn_fault(checker->faults, path.text,
                 "\"%s\" has a meaning in formulas already, as have all of x y z r h delta "
                 "lambda mu; choose another name",
                 name);
    }
}

void pn_check_parameters(const pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    for (size_t i = 0; i < problem->parameter_count; i++) {
        check_name(checker, "/parameters", "a parameter", problem->parameters[i].name);
    }
    const pn_key *parameters = pn_key_named(pn_job_key.keys, "parameters");
    for (size_t i = 0; i < problem->array_count; i++) {
        const char *name = problem->arrays[i].name;
        check_name(checker, "/arrays", "an array", name);
        if (pn_key_find_entry(parameters, problem, name) ||
            (problem->dynamics.is_given && strcmp(name, "t") == 0)) {
            pn_fault(checker->faults, pn_path_member("/arrays", name).text,
                     "\"%s\" is the name of a parameter or of the time already; choose another",
                     name);
        }
    }
}

pn_formula *pn_check_compile(const pn_checker *checker, const pn_expression *expression,
                             const pn_scope *scope) {
    pn_formula *formula = nullptr;
    pn_error error;
    if (expression->text && !pn_is_unknown(checker->faults, expression->where) &&
        !pn_is_unknown(checker->faults, "/parameters") && pn_is_sound(checker->faults, "/arrays") &&
        pn_formula_compile(expression, scope, &formula, &error) != PN_OK) {
        pn_fault_from_error(checker->faults, &error);
    }
    return formula;
}

/* Checks a formula of position, if it is given. True if its value depends on the position. */
static bool check_formula(const pn_checker *checker, const pn_expression *expression) {
    pn_formula *formula = pn_check_compile(checker, expression, &checker->level.scope);
    bool varies = formula && !pn_formula_is_constant(formula);
    double value = 0;
    pn_error error;
    if (formula && !varies && checker->has_level &&
        pn_formula_evaluate(formula, checker->level.grid.min, &value, &error) != PN_OK) {
        pn_fault_from_error(checker->faults, &error);
    }
    pn_formula_free(formula);
    return varies;
}

bool pn_check_load(const pn_checker *checker, const pn_expression *expression) {
    pn_checker timed = *checker;
    timed.level.scope.has_time = checker->problem->dynamics.is_given;
    return check_formula(&timed, expression);
}

static bool compares(const char *text) {
    pn_token token = pn_token_read(text);
    while (token.kind != PN_TOKEN_END && token.kind != PN_TOKEN_COMPARISON &&
           token.kind != PN_TOKEN_NOT) {
        token = pn_token_read(token.start + token.length);
    }
    return token.kind != PN_TOKEN_END;
}

/* On a few points across the box, placed so as to miss the round numbers at which a smooth formula
 * may happen to vanish. */
static bool holds_throughout(pn_formula *formula, const pn_grid *grid) {
    enum {
        SAMPLES = 6 /* along each axis */
    };
    pn_box samples = {grid->dimension, {0, 0, 0}, {SAMPLES, SAMPLES, SAMPLES}};
    for (int64_t k = 0; k < pn_box_size(&samples); k++) {
        int64_t index[3];
        pn_box_index(&samples, k, index);
        double point[3] = {};
        for (int axis = 0; axis < grid->dimension; axis++) {
            double irrational_offset = 1 / sqrt(2.5 + axis);
            double share = ((double)index[axis] + irrational_offset) / SAMPLES;
            point[axis] = grid->min[axis] + share * (grid->max[axis] - grid->min[axis]);
        }
        if (!(fabs(pn_formula_value(formula, point)) > 0)) {
            return false;
        }
    }
    return true;
}

static bool names_shape_file(const char *text) {
    static const char *const suffixes[] = {".stl", ".obj", ".msh", ".inp", ".txt"};
    const char *dot = text ? strrchr(text, '.') : nullptr;
    for (size_t i = 0; dot && i < PN_COUNT(suffixes); i++) {
        if (strcasecmp(dot, suffixes[i]) == 0) {
            return true;
        }
    }
    return false;
}

/* Also refuses a level set or a file's name that is given in place of a condition. */
static void check_selector(const pn_checker *checker, const pn_expression *expression) {
    if (expression == &checker->problem->domain && names_shape_file(expression->text)) {
        pn_fault(checker->faults, expression->where,
                 "text here is a formula; for a part from a file, write {\"file\": NAME}");
        return;
    }
    if (!check_formula(checker, expression) || !checker->has_level || compares(expression->text)) {
        return;
    }
    pn_formula *formula = pn_check_compile(checker, expression, &checker->level.scope);
    if (formula && holds_throughout(formula, &checker->level.grid)) {
        pn_fault(checker->faults, expression->where,
                 "this compares nothing, and any value but 0 counts as true, so it holds "
                 "everywhere; write a condition such as \"... > 0\"");
    }
    pn_formula_free(formula);
}

static void check_exponent(const pn_checker *checker) {
    const pn_kernel *kernel = &checker->problem->kernel;
    int dimension = checker->problem->grid.dimension;
    if (kernel->kind == PN_KERNEL_POWER && kernel->exponent >= dimension + 2) {
        pn_fault(checker->faults, "/kernel/exponent",
                 "the exponent must be below %d for the kernel to have a second moment in %dD, but "
                 "is %g",
                 dimension + 2, dimension, kernel->exponent);
    }
}

void pn_check_kernel(const pn_checker *checker) {
    if (pn_is_unknown(checker->faults, "/kernel/type")) {
        return;
    }
    check_exponent(checker);
    pn_scope scope = checker->level.scope;
    scope.variables = PN_OF_RADIUS;
    pn_formula_free(pn_check_compile(checker, &checker->problem->kernel.rho, &scope));
    bool is_formula = checker->problem->kernel.kind == PN_KERNEL_FORMULA;
    if (is_formula && !pn_is_sound(checker->faults, "/parameters")) {
        return;
    }
    /* A formula may depend on h and delta, and so on the level. */
    bool has_levels = checker->has_level && pn_is_sound(checker->faults, "/horizon");
    int levels = is_formula && has_levels ? pn_checker_levels(checker) : 1;
    for (int k = 0; k < levels && pn_is_sound(checker->faults, "/kernel"); k++) {
        pn_level level = checker->level;
        pn_profile profile;
        pn_error error;
        if ((k > 0 && pn_level_init(&level, checker->problem, k, &error) != PN_OK) ||
            pn_profile_open(&profile, &level, &error) != PN_OK) {
            pn_fault_from_error(checker->faults, &error);
            return;
        }
        pn_profile_close(&profile);
    }
}

static void check_manufactured_force(const pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    const char *kind = pn_force_names[problem->force_kind];
    if (!pn_vector_is_given(problem->exact) && pn_is_sound(checker->faults, "/exact")) {
        pn_fault(checker->faults, "/body_force",
                 "\"%s\" derives the force from \"exact\", which is missing", kind);
    } else if (problem->region_count > 0) {
        pn_fault(checker->faults, "/body_force",
                 "\"%s\" holds for one material only; with \"regions\", give the force as formulas",
                 kind);
    }
}

/* The horizon and the kernel have other variables, and checks of their own. */
static void check_field(const pn_key *form, const pn_expression *formula, void *checker) {
    if (form->is_selector) {
        check_selector(checker, formula);
    } else if (form->may_use_time) {
        pn_check_load(checker, formula);
    } else if (form->variables == PN_OF_POSITION) {
        check_formula(checker, formula);
    }
}

void pn_check_fields(pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    pn_key_visit_formulas(&pn_job_key, problem, check_field, checker);
    if (problem->force_kind != PN_FORCE_FORMULAS) {
        check_manufactured_force(checker);
    }
}
