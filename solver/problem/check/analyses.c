/* What heat, dynamics and growth need of the rest of a job, and what has no meaning without them.
 */
#include <string.h>

#include "solver/problem/check/topics.h"

static pn_path material_path(size_t index) {
    return index ? pn_path_of("/regions/%zu/material", index - 1) : pn_path_of("/material");
}

/* Every material has the property if `key` is given, and none has it otherwise. */
static void check_companion(const pn_checker *checker, pn_property property, const char *name,
                            const char *key, bool is_given) {
    const pn_problem *problem = checker->problem;
    if (!pn_is_sound(checker->faults, pn_path_of("/%s", key).text)) {
        return;
    }
    for (size_t i = 0; i <= problem->region_count; i++) {
        bool has_property = pn_problem_material(problem, i)->properties[property].text;
        pn_path path = pn_path_member(material_path(i).text, name);
        if (is_given && !has_property) {
            pn_fault(checker->faults, path.text, "with \"%s\", each material needs its \"%s\"", key,
                     name);
        } else if (!is_given && has_property) {
            pn_fault(checker->faults, path.text,
                     "\"%s\" has no effect without \"%s\"; add that, or leave this out", name, key);
        }
    }
}

static void check_breaking(const pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    pn_notes *faults = checker->faults;
    if (!pn_is_sound(faults, "/material") || !pn_is_sound(faults, "/regions") ||
        !pn_is_sound(faults, "/dynamics") || !pn_is_sound(faults, "/growth")) {
        return;
    }
    bool breaks = pn_problem_has_property(problem, PN_PROPERTY_LIMIT);
    if (problem->growth.is_given && !breaks) {
        pn_fault(faults, "/material",
                 "with \"growth\" a material must be able to break; give it a "
                 "\"fracture_energy\", a \"toughness\" or a \"critical_stretch\"");
    }
    if (problem->unbreakable.text && !breaks) {
        pn_fault(faults, "/unbreakable", "no material can break, so this has no effect");
    }
    for (size_t i = 0; !pn_problem_has_history(problem) && i <= problem->region_count; i++) {
        const pn_expression *limit =
            &pn_problem_material(problem, i)->properties[PN_PROPERTY_LIMIT];
        if (limit->text) {
            pn_fault(faults, limit->where,
                     "nothing breaks in a static job; add \"growth\" or \"dynamics\", or leave "
                     "this out");
        }
    }
}

static void check_time_name(const pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    for (size_t i = 0; problem->dynamics.is_given && i < problem->parameter_count; i++) {
        if (strcmp(problem->parameters[i].name, "t") == 0) {
            pn_fault(checker->faults, "/parameters/t",
                     "with \"dynamics\", t is the time; choose another name");
        }
    }
}

static void check_manufactured_force(const pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    if (problem->force_kind != PN_FORCE_FORMULAS &&
        (pn_problem_has_history(problem) || problem->temperature.text ||
         pn_problem_is_graded(problem))) {
        pn_fault(checker->faults, "/body_force",
                 "\"%s\" holds for the statics of a uniform material with no heat; give the force "
                 "as formulas",
                 pn_force_names[problem->force_kind]);
    }
}

void pn_check_analyses(const pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    check_companion(checker, PN_PROPERTY_EXPANSION, "expansion", "temperature",
                    problem->temperature.text);
    check_companion(checker, PN_PROPERTY_DENSITY, "density", "dynamics",
                    problem->dynamics.is_given);
    check_breaking(checker);
    check_time_name(checker);
    check_manufactured_force(checker);
    if (problem->growth.is_given &&
        (problem->method == PN_METHOD_CHOLMOD || problem->method == PN_METHOD_UMFPACK)) {
        pn_fault(checker->faults, "/solver/method",
                 "\"growth\" solves hundreds of times, each from the last answer, so it takes only "
                 "the \"iterative\" method");
    }
    if (problem->dynamics.step > problem->dynamics.duration && problem->dynamics.duration > 0) {
        pn_fault(checker->faults, "/dynamics/step", "the step is longer than the duration, %g",
                 problem->dynamics.duration);
    }
}
