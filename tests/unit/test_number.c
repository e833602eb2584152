#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/wire/json.h"
#include "solver/base/decimal.h"
#include "solver/base/memory.h"
#include "tests/unit/check.h"

static int significant_digits(const char *text) {
    int count = 0;
    int kept = 0;
    for (text += strspn(text, "-0."); *text && *text != 'e'; text++) {
        count += *text != '.';
        kept = *text != '.' && *text != '0' ? count : kept;
    }
    return kept;
}

/* The C library is the judge: the text reads back, and one digit fewer does not. */
static void check_shortest(double value) {
    char text[PN_NUMBER_SIZE];
    size_t length = pn_number_format(value, text);
    assert_int_equal(length, strlen(text));
    double back = strtod(text, nullptr);
    assert_memory_equal(&back, &value, sizeof value);
    int digits = significant_digits(text);
    if (digits > 1) {
        char shorter[64];
        snprintf(shorter, sizeof shorter, "%.*e", (digits - 2) % 20, value);
        assert_true(strtod(shorter, nullptr) != value);
    }
}

static void random_doubles_read_back_from_the_shortest_text(void **) {
    uint64_t seed = 1;
    for (int i = 0; i < 100000; i++) {
        check_shortest(
            ldexp(random_between(&seed, -2, 2), (int)random_between(&seed, -1074, 1023)));
        check_shortest(round(random_between(&seed, 0, 1e6)) / 1000);
    }
}

static void powers_and_their_neighbours_read_back(void **) {
    for (int power = -1074; power <= 1023; power++) {
        double values[] = {ldexp(1, power), pow(10, round(power * 0.3))};
        for (size_t i = 0; i < PN_COUNT(values); i++) {
            check_shortest(values[i]);
            check_shortest(nextafter(values[i], 0));
            check_shortest(nextafter(values[i], INFINITY));
        }
    }
    check_shortest(DBL_MAX);
}

static void numbers_look_familiar(void **) {
    static const struct {
        double value;
        const char *text;
    } cases[] = {{0, "0"},         {-0.0, "-0"},     {3906, "3906"},   {2.1e11, "210000000000"},
                 {0.1, "0.1"},     {-12.5, "-12.5"}, {1e-4, "0.0001"}, {1.5e-5, "1.5e-5"},
                 {1e-10, "1e-10"}, {1e16, "1e16"},   {1e23, "1e23"},   {5e-324, "5e-324"}};
    for (size_t i = 0; i < PN_COUNT(cases); i++) {
        char text[PN_NUMBER_SIZE];
        pn_number_format(cases[i].value, text);
        assert_string_equal(text, cases[i].text);
    }
}

static void only_plain_decimals_parse(void **) {
    double value = 0;
    assert_true(pn_decimal_parse(" -1.5E-3\t", &value) && value == -1.5e-3);
    assert_true(pn_decimal_parse("+.5", &value) && value == 0.5);
    static const char *const others[] = {"",    ".",   "1,5",   "1e", "0x10",
                                         "nan", "inf", "1e999", "1 2"};
    for (size_t i = 0; i < PN_COUNT(others); i++) {
        assert_false(pn_decimal_parse(others[i], &value));
    }
    assert_string_equal(pn_decimal_of(0.1 + 0.2).text, "0.30000000000000004");
}

static void printing_escapes_text_and_drops_what_json_cannot_hold(void **) {
    cJSON *tree = pn_json_parse("{\"a\\\"\": [1, 0.30000000000000004, true], \"b\": {}}");
    cJSON_AddStringToObject(tree, "c", "é\n\x01\xE9\xED\xA0");
    cJSON_AddNumberToObject(tree, "d", INFINITY);
    cJSON_AddRawToObject(tree, "e", "[ 1 ]");
    char *text = pn_json_print(tree, false);
    assert_string_equal(text, "{\"a\\\"\":[1,0.30000000000000004,true],\"b\":{},"
                              "\"c\":\"é\\n\\u0001\uFFFD\uFFFD\uFFFD\",\"d\":null,\"e\":[ 1 ]}");
    free(text);
    cJSON_Delete(tree);

    tree = pn_json_parse("{\"a\": [[1, 2]]}");
    text = pn_json_print(tree, true);
    assert_string_equal(text, "{\n  \"a\": [\n    [1, 2]\n  ]\n}");
    free(text);
    cJSON_Delete(tree);
    assert_null(pn_json_parse("{} x"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_doubles_read_back_from_the_shortest_text),
        cmocka_unit_test(powers_and_their_neighbours_read_back),
        cmocka_unit_test(numbers_look_familiar),
        cmocka_unit_test(only_plain_decimals_parse),
        cmocka_unit_test(printing_escapes_text_and_drops_what_json_cannot_hold),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
