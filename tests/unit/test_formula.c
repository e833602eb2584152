#include <stdio.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/formula/formula.h"
#include "tests/unit/check.h"

static const pn_parameter parameters[] = {{"P", 7}, {"p", 11}, {"exp", 13}, {"длина", 17}};
static const pn_scope scope = {PN_OF_POSITION, 2, 0.125, 0.375, 5, 4, parameters, 4};
static const double point[3] = {3, 0.5, 0};

static pn_status compile(const char *text, const pn_scope *names, pn_formula **formula,
                         pn_error *error) {
    return pn_formula_compile(&(pn_expression){(char *)text, "/exact/0"}, names, formula, error);
}

static double value_of(const char *text) {
    pn_formula *formula = NULL;
    pn_error error;
    assert_ok(compile(text, &scope, &formula, &error), &error);
    double value = pn_formula_value(formula, point);
    pn_formula_free(formula);
    return value;
}

static void formulas_mean_what_they_mean_on_paper(void **state) {
    (void)state;
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {NULL, 0},
        {" -1.5E2 ", -150},
        {"-x^2", -9},
        {"-2^2", -4},
        {"-(x+1)^2", -16},
        {"2^x^2", 512},
        {"2**x", 8},
        {"x^-1*6", 2},
        {"(x-1)^2^3", 256},
        {"2^(x-1)^2", 16},
        {"-abs(x)^3", -27},
        {"x- - -y", 2.5},
        {"+x", 3},
        {"12/x/2", 2},
        {"1.*.5", 0.5},
        {"log(e)", 1},
        {"log10(1000)", 3},
        {"pi", M_PI},
        {"asinh(-1e9)", -log(2e9)},
        {"h+delta+lambda*mu", 20.5},
        {"P*p", 77},
        {"exp+длина", 30},
        {"2·x²−1", 17},
        {"x>1 && y>1 || x==3", 1},
        {"x>1 || y>1 && x==4", 1},
        {"0.5 && 1", 1},
        {"!(x<1) && !0", 1},
        {"x<1 ? 1 : y<1 ? 2 : 3", 2},
        {"x>1 ? y>1 ? 1 : 2 : 3", 2},
        {"min(x, 2, P)", 2},
        {"atan2(0, -x)", M_PI},
        {"mod(-y, 2)", 1.5},
        {"floor(-y)", -1},
        {"pow(x,\n2)", 9},
        {"(x)^2&&(y)^3", 1},
    };
    for (size_t i = 0; i < PN_COUNT(cases); i++) {
        check_near(value_of(cases[i].text), cases[i].value, 4e-16 * fabs(cases[i].value),
                   cases[i].text, __FILE__, __LINE__);
    }
    assert_true(isnan(value_of("max(1, sqrt(-x))")));
}

/* Writes a random formula in full brackets, and returns its value at the point. */
static double random_formula(uint64_t *seed, int depth, FILE *out) {
    int choice = (int)random_between(seed, 0, depth > 0 ? 12 : 3);
    if (choice < 3) {
        fputs((const char *[]){"x", "y", "1.25"}[choice], out);
        return (const double[]){point[0], point[1], 1.25}[choice];
    }
    static const char *const forms[][3] = {
        {"(", "+", ")"},   {"(", "-", ")"},     {"(", "*", ")"},
        {"(-", "*", ")"},  {"(", "-", ")^2"},   {"max(", ",", ")"},
        {"(", "/2-", ")"}, {"(x<y?", ":", ")"}, {"(y<x&&1?", ":", ")"},
    };
    fputs(forms[choice - 3][0], out);
    double a = random_formula(seed, depth - 1, out);
    fputs(forms[choice - 3][1], out);
    double b = random_formula(seed, depth - 1, out);
    fputs(forms[choice - 3][2], out);
    return (const double[]){a + b,      a - b,     a * b, -a * b, (a - b) * (a - b),
                            fmax(a, b), a / 2 - b, b,     a}[choice - 3];
}

static void random_formulas_agree_with_c(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int i = 0; i < 2000; i++) {
        char text[1024];
        FILE *out = fmemopen(text, sizeof text, "w");
        double want = random_formula(&seed, 4, out);
        fclose(out);
        check_near(value_of(text), want, 1e-12 * (1 + fabs(want)), text, __FILE__, __LINE__);
    }
}

static void check_refusal(const char *text, const pn_scope *names, const char *part) {
    pn_formula *formula = NULL;
    pn_error error = {0};
    assert_int_equal(compile(text, names, &formula, &error), PN_INVALID);
    assert_string_equal(error.where, "/exact/0");
    if (!strstr(error.message, part)) {
        fail_msg("\"%s\" lacks \"%s\"", error.message, part);
    }
}

static void mistakes_are_named_with_their_place(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {" ", "empty"},
        {"длина*q", "\"q\" at character 7"},
        {"x+z", "2D"},
        {"r", "kernels"},
        {"lamda", "\"lambda\""},
        {"Sin(x)", "\"sin\""},
        {"1,5", "decimals"},
        {"x=0.5", "=="},
        {"0<x<1", "chain"},
        {"2x", "* for a product"},
        {"x^^2", "character 3"},
        {"x^{2}", "round brackets"},
        {"x^", "ends too soon"},
        {"sin^2(x)", "sin(x)^2"},
        {"(x+(y)", "character 1"},
        {"x)", "no bracket"},
        {"x<1 and y<1", "&&"},
        {"x?1", "lacks its :"},
        {"1:2", "no ?"},
        {"atan2(x)", "two arguments"},
        {"sin(x,y)", "one argument"},
        {"1e999", "too large"},
        {"\"a\"", "no meaning"},
        {"exp(x)", "operator is missing"},
        {"min()", "value is missing"},
    };
    for (size_t i = 0; i < PN_COUNT(cases); i++) {
        check_refusal(cases[i][0], &scope, cases[i][1]);
    }
    check_refusal("1-x", &(pn_scope){.variables = PN_OF_RADIUS}, "formula in r");
    check_refusal("delta", &(pn_scope){.variables = PN_OF_SPACING}, "formula in h");
}

static void the_longest_formula_works_and_a_longer_one_is_refused(void **state) {
    (void)state;
    static char text[PN_LONGEST_FORMULA + 2];
    memset(text, 'a', PN_LONGEST_FORMULA + 1);
    check_refusal(text, &scope, "limit");
    for (int i = 0; i < PN_LONGEST_FORMULA; i++) {
        text[i] = i % 2 ? '+' : 'P';
    }
    text[PN_LONGEST_FORMULA - 1] = '\0';
    assert_near(value_of(text), 3.5 * PN_LONGEST_FORMULA, 0);
}

static void a_value_that_is_not_finite_names_the_formula_and_the_point(void **state) {
    (void)state;
    pn_formula *formula = NULL;
    pn_error error;
    double value = 0;
    assert_ok(compile("1/(x-3)", &scope, &formula, &error), &error);
    assert_false(pn_formula_is_constant(formula));
    assert_int_equal(pn_formula_evaluate(formula, point, &value, &error), PN_INVALID);
    assert_non_null(strstr(error.message, "\"1/(x-3)\""));
    assert_non_null(strstr(error.message, "(3, 0.5)"));
    pn_formula_free(formula);

    assert_ok(compile("sin(P*h)", &scope, &formula, &error), &error);
    assert_true(pn_formula_is_constant(formula));
    pn_formula_free(formula);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formulas_mean_what_they_mean_on_paper),
        cmocka_unit_test(random_formulas_agree_with_c),
        cmocka_unit_test(mistakes_are_named_with_their_place),
        cmocka_unit_test(the_longest_formula_works_and_a_longer_one_is_refused),
        cmocka_unit_test(a_value_that_is_not_finite_names_the_formula_and_the_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
