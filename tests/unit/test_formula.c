#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/formula/formula.h"
#include "solver/formula/operation.h"
#include "tests/unit/check.h"

static const pn_parameter parameters[] = {{"P", 7}, {"p", 11}, {"exp", 13}, {"длина", 17}};
static const pn_scope scope = {PN_OF_POSITION, 2, 0.125, 0.375, 5, 4, parameters, 4};
static const double point[3] = {3, 0.5, 0};

static pn_status compile(const char *text, const pn_scope *names, pn_formula **formula,
                         pn_error *error) {
    return pn_formula_compile(&(pn_expression){(char *)text, "/exact/0"}, names, formula, error);
}

static double value_of(const char *text) {
    pn_formula *formula = nullptr;
    pn_error error;
    assert_ok(compile(text, &scope, &formula, &error), &error);
    double value = pn_formula_value(formula, point);
    pn_formula_free(formula);
    return value;
}

static void formulas_mean_what_they_mean_on_paper(void **) {
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {nullptr, 0},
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
        {"!(x<1)*100", 100},
        {"!x && 0", 0},
        {"!x+1", 1},
        {"!0^0", 0},
        {"2^-x^2", 1.0 / 512},
        {"12/-x*2", -8},
        {"sqrt((3-x)/5)", 0},
        {"x+1e17-1e17", 0},
        {"x>1 ? 2 : sqrt(-x)", 2},
        {"(x<1 ? sin(x) : 0) + sin(x)", sin(3)},
        {"x<1 ? sin(x) : sin(x)*2", 2 * sin(3)},
        {"(P>1 ? x*y : 1/0) + x*y", 3},
        {"avg(x, y, 1) + sum(x) + min(y)", 5},
        {"(sqrt(-x)<1) + (sqrt(-x)>=1) + !sqrt(-x)", 0},
        {"sqrt(-x)!=1 && sqrt(-x) ? 2 : 3", 2},
    };
    for (size_t i = 0; i < PN_COUNT(cases); i++) {
        check_near(value_of(cases[i].text), cases[i].value, 4e-16 * fabs(cases[i].value),
                   cases[i].text, __FILE__, __LINE__);
    }
    assert_true(isnan(value_of("max(1, sqrt(-x))")));
    assert_true(isnan(value_of("min(sqrt(-x), 1)")));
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

static void random_formulas_agree_with_c(void **) {
    uint64_t seed = 2;
    for (int i = 0; i < 2000; i++) {
        char text[1024];
        FILE *out = fmemopen(text, sizeof text, "w");
        double want = random_formula(&seed, 4, out);
        fclose(out);
        check_near(value_of(text), want, 1e-12 * (1 + fabs(want)), text, __FILE__, __LINE__);
    }
}

enum {
    POINTS = 301
};

/* Half of the points share their x, as in a row of the grid. */
static void scatter(double coordinates[2][POINTS]) {
    uint64_t seed = 5;
    for (int k = 0; k < POINTS; k++) {
        coordinates[0][k] = k < POINTS / 2 ? 3 : random_between(&seed, -2, 2);
        coordinates[1][k] = k % 7 ? random_between(&seed, -2, 2) : k % 2 ? 0.0 : -0.0;
    }
}

static void check_many_points(const char *text, int count) {
    double coordinates[2][POINTS];
    double values[POINTS];
    scatter(coordinates);
    pn_formula *formula = nullptr;
    pn_error error;
    assert_ok(compile(text, &scope, &formula, &error), &error);
    pn_formula_values(formula, count, (const double *[3]){coordinates[0], coordinates[1]}, values);
    for (int k = 0; k < count; k++) {
        double want = pn_formula_value(formula, (double[3]){coordinates[0][k], coordinates[1][k]});
        if (isnan(want) ? !isnan(values[k]) : pn_bits_of(values[k]) != pn_bits_of(want)) {
            fail_msg("%.200s at point %d: %a is not %a", text, k, values[k], want);
        }
    }
    pn_formula_free(formula);
}

/* Writes a random formula, with any operation in the place of each #. */
static void write_any_formula(uint64_t *seed, int depth, FILE *out) {
    static const char *const leaves[] = {"x", "y", "0", "1.25"};
    static const char *const forms[] = {"(#+#)",      "(#-#)",
                                        "(#*#)",      "(#/#)",
                                        "(-#)",       "(#^#)",
                                        "(#^3)",      "(#<#)",
                                        "(#<=#)",     "(#>#)",
                                        "(#>=#)",     "(#==#)",
                                        "(#!=#)",     "(!#)",
                                        "(#&&#)",     "(#||#)",
                                        "(#?#:#)",    "(x>2?#:#)",
                                        "sqrt(#)",    "abs(#)",
                                        "sin(#)",     "log(#)",
                                        "atan2(#,#)", "mod(#,#)",
                                        "hypot(#,#)", "(hypot(#,#)<1.25)",
                                        "min(#,#)",   "max(#,#,#)",
                                        "avg(#,#)"};
    size_t choices = depth > 0 ? PN_COUNT(forms) : PN_COUNT(leaves);
    size_t choice = (size_t)random_between(seed, 0, (double)choices);
    for (const char *c = depth > 0 ? forms[choice] : leaves[choice]; *c; c++) {
        if (*c == '#') {
            write_any_formula(seed, (int)random_between(seed, depth / 2.0, depth), out);
        } else {
            fputc(*c, out);
        }
    }
}

static void many_points_give_the_bits_of_single_points(void **) {
    uint64_t seed = 3;
    for (int i = 0; i < 2000; i++) {
        char text[PN_LONGEST_FORMULA];
        FILE *out = fmemopen(text, sizeof text, "w");
        write_any_formula(&seed, i % 6, out);
        fclose(out);
        check_many_points(text, i % 2 ? POINTS : i % POINTS);
    }
}

static void a_circle_holds_the_points_that_hypot_puts_in_it(void **) {
    static const double radii[] = {1e-170, 1e-90, 0.1, 1, 1e90, 1e170};
    uint64_t seed = 4;
    for (size_t i = 0; i < PN_COUNT(radii); i++) {
        double r = radii[i];
        char text[128];
        snprintf(text, sizeof text, "(hypot(x,y)<%g) + 2*(%g<hypot(x,y))", r, r);
        pn_formula *formula = nullptr;
        pn_error error;
        assert_ok(compile(text, &scope, &formula, &error), &error);
        for (int k = 0; k < 4000; k++) {
            double angle = random_between(&seed, 0, 2 * M_PI);
            double distance = r * (1 + ldexp(random_between(&seed, -1, 1), -(k % 60)));
            double at[3] = {distance * cos(angle), distance * sin(angle)};
            int want = (hypot(at[0], at[1]) < r) + 2 * (r < hypot(at[0], at[1]));
            assert_near(pn_formula_value(formula, at), want, 0);
        }
        pn_formula_free(formula);
    }
}

/* Writes `open` as often as fits, with a rising number for its %d, then x, then as many `close`. */
static int nest(char *text, const char *open, const char *close) {
    int depth = 0;
    size_t length = 0;
    for (;; depth++) {
        char piece[32];
        size_t size = (size_t)snprintf(piece, sizeof piece, open, depth + 1);
        if (length + size + 1 + (size_t)(depth + 1) * strlen(close) > PN_LONGEST_FORMULA) {
            break;
        }
        memcpy(text + length, piece, size);
        length += size;
    }
    char *end = stpcpy(text + length, "x");
    for (int k = 0; k < depth; k++) {
        end = stpcpy(end, close);
    }
    return depth;
}

static void formulas_nest_as_deeply_as_their_length_allows(void **) {
    static char text[PN_LONGEST_FORMULA + 1];
    nest(text, "(", ")");
    assert_near(value_of(text), 3, 0);
    double n = nest(text, "-", "");
    assert_near(value_of(text), 3 * pow(-1, n), 0);
    n = nest(text, "x*%d+(", ")");
    assert_near(value_of(text), 3 * n * (n + 1) / 2 + 3, 0);
    check_many_points(text, POINTS);
    nest(text, "x+900<%d?y:", "");
    assert_near(value_of(text), 0.5, 0);
    check_many_points(text, POINTS);
    nest(text, "y?", ":1");
    assert_near(value_of(text), 3, 0);
    check_many_points(text, POINTS);
}

typedef struct evaluation {
    const pn_formula *formula;
    double x;
    int wrong;
} evaluation;

static void *evaluate_often(void *data) {
    evaluation *work = data;
    for (int k = 0; k < 100000; k++) {
        double value = pn_formula_value(work->formula, (double[3]){work->x, k});
        work->wrong += value != (work->x + 1) * (k + 2);
    }
    return nullptr;
}

static void threads_share_a_formula(void **) {
    pn_formula *formula = nullptr;
    pn_error error;
    assert_ok(compile("(x+1)*(y+2)", &scope, &formula, &error), &error);
    evaluation work[2] = {{formula, 1}, {formula, 2}};
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, nullptr, evaluate_often, &work[0]), 0);
    evaluate_often(&work[1]);
    pthread_join(thread, nullptr);
    assert_int_equal(work[0].wrong + work[1].wrong, 0);
    pn_formula_free(formula);
}

static void check_refusal(const char *text, const pn_scope *names, const char *part) {
    pn_formula *formula = nullptr;
    pn_error error = {};
    assert_int_equal(compile(text, names, &formula, &error), PN_INVALID);
    assert_string_equal(error.where, "/exact/0");
    if (!strstr(error.message, part)) {
        fail_msg("\"%s\" lacks \"%s\"", error.message, part);
    }
}

static void mistakes_are_named_with_their_place(void **) {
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

static void the_longest_formula_works_and_a_longer_one_is_refused(void **) {
    static char text[PN_LONGEST_FORMULA + 2];
    memset(text, 'a', PN_LONGEST_FORMULA + 1);
    check_refusal(text, &scope, "limit");
    for (int i = 0; i < PN_LONGEST_FORMULA; i++) {
        text[i] = i % 2 ? '+' : 'P';
    }
    text[PN_LONGEST_FORMULA - 1] = '\0';
    assert_near(value_of(text), 3.5 * PN_LONGEST_FORMULA, 0);
}

static void a_value_that_is_not_finite_names_the_formula_and_the_point(void **) {
    pn_formula *formula = nullptr;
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
        cmocka_unit_test(many_points_give_the_bits_of_single_points),
        cmocka_unit_test(a_circle_holds_the_points_that_hypot_puts_in_it),
        cmocka_unit_test(formulas_nest_as_deeply_as_their_length_allows),
        cmocka_unit_test(threads_share_a_formula),
        cmocka_unit_test(mistakes_are_named_with_their_place),
        cmocka_unit_test(the_longest_formula_works_and_a_longer_one_is_refused),
        cmocka_unit_test(a_value_that_is_not_finite_names_the_formula_and_the_point),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
