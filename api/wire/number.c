/* The shortest decimal that reads back as a given double, by Raffaello Giulietti's Schubfach
 * method. The C library has no such conversion, and trying printf's precisions in turn is too slow
 * for fields of millions of numbers. */
#include <math.h>
#include <pthread.h>
#include <stdint.h>
#include <string.h>

#include "api/wire/json.h"

typedef unsigned __int128 uint128;

enum {
    LEAST_POWER = -292,
    MOST_POWER = 324,
    MOST_EXACT_POWER = 55, /* 5^55 < 2^128 */
    LIMBS = 40             /* of 32 bits: room for 10^324, and for 128 bits of 1 / 10^292 */
};

/* The leading 128 bits of each power of ten, rounded up. */
static uint128 powers[MOST_POWER - LEAST_POWER + 1];
static pthread_once_t powers_made = PTHREAD_ONCE_INIT;

/* The lowest limb comes first, and there are four more below the highest that is not zero. */
static uint128 leading_bits(const uint32_t number[LIMBS]) {
    int top = LIMBS - 1;
    while (number[top] == 0) {
        top--;
    }
    uint128 bits = 0;
    for (int i = 0; i < 4; i++) {
        bits = bits << 32 | number[top - i];
    }
    int shift = __builtin_clz(number[top]);
    return bits << shift | (uint64_t)number[top - 4] >> (32 - shift);
}

static void make_powers(void) {
    uint32_t rising[LIMBS] = {[4] = 1};
    for (int k = 0; k <= MOST_POWER; k++) {
        powers[k - LEAST_POWER] = leading_bits(rising) + (k > MOST_EXACT_POWER);
        uint64_t carry = 0;
        for (int i = 0; i < LIMBS; i++) {
            carry += (uint64_t)rising[i] * 10;
            rising[i] = (uint32_t)carry;
            carry >>= 32;
        }
    }
    uint32_t falling[LIMBS] = {[LIMBS - 1] = 1};
    for (int k = -1; k >= LEAST_POWER; k--) {
        uint64_t rest = 0;
        for (int i = LIMBS - 1; i >= 0; i--) {
            rest = rest << 32 | falling[i];
            falling[i] = (uint32_t)(rest / 10);
            rest %= 10;
        }
        powers[k - LEAST_POWER] = leading_bits(falling) + 1;
    }
}

/* power * factor / 2^128, made odd if it is not whole, which keeps comparisons with even numbers
 * exact. */
static uint64_t scale(uint128 power, uint64_t factor) {
    uint128 product = (power >> 64) * factor + ((uint128)(uint64_t)power * factor >> 64);
    return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

/* The digits of a positive number, which is digits * 10^exponent. */
static uint64_t shortest_digits(double value, int *exponent) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    uint64_t fraction = bits & ((UINT64_C(1) << 52) - 1);
    int biased = (int)(bits >> 52);
    uint64_t c = biased ? fraction | UINT64_C(1) << 52 : fraction; /* value = c 2^q */
    int q = (biased ? biased : 1) - 1075;
    bool lopsided = fraction == 0 && biased > 1; /* the double below is half as far away */

    /* 10^k is the largest power within the width of the interval that rounds to the value. The
     * constants are log10(2) and log10(4/3) over 2^22, and log2(10) over 2^19. */
    int k = (q * 1262611 - (lopsided ? 524031 : 0)) >> 22;
    int shift = q + ((-k * 1741647) >> 19) + 1;
    uint128 power = powers[-k - LEAST_POWER];

    /* The value and that interval, in quarters of 10^k. */
    uint64_t middle = scale(power, 4 * c << shift);
    uint64_t low = scale(power, (4 * c - 2 + lopsided) << shift) + (c & 1);
    uint64_t high = scale(power, (4 * c + 2) << shift) - (c & 1);

    *exponent = k;
    uint64_t below = middle / 4;
    uint64_t tens = below / 10 * 10;
    if (below >= 10 && (low <= 4 * tens) != (4 * (tens + 10) <= high)) {
        return low <= 4 * tens ? tens : tens + 10;
    }
    if ((low <= 4 * below) != (4 * (below + 1) <= high)) {
        return low <= 4 * below ? below : below + 1;
    }
    uint64_t halfway = 4 * below + 2;
    return below + (middle > halfway || (middle == halfway && below % 2 == 1));
}

/* Writes backwards from `end`, and returns the start. */
static char *write_digits(uint64_t number, char *end) {
    do {
        *--end = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    return end;
}

/* Lays out 0.DIGITS * 10^point: plainly from 0.0001 to below 1e16, else with an exponent. */
static char *lay_out(const char *digits, int count, int point, char *out) {
    if (point < -3 || point > 16) {
        out = lay_out(digits, count, 1, out);
        out = stpcpy(out, point > 0 ? "e" : "e-");
        char exponent[4] = "";
        return stpcpy(out,
                      write_digits((uint64_t)(point > 0 ? point - 1 : 1 - point), exponent + 3));
    }
    if (point <= 0) {
        return mempcpy(mempcpy(out, "0.000", 2 - point), digits, count);
    }
    if (point >= count) {
        memset(out, '0', point);
        memcpy(out, digits, count);
        return out + point;
    }
    out = mempcpy(out, digits, point);
    *out++ = '.';
    return mempcpy(out, digits + point, count - point);
}

size_t pn_number_format(double value, char text[PN_NUMBER_SIZE]) {
    char *out = text;
    if (signbit(value)) {
        *out++ = '-';
    }
    if (value == 0) {
        *out++ = '0';
    } else {
        pthread_once(&powers_made, make_powers);
        int exponent = 0;
        char buffer[20];
        char *end = buffer + sizeof buffer;
        const char *digits = write_digits(shortest_digits(fabs(value), &exponent), end);
        int point = (int)(end - digits) + exponent;
        while (end - digits > 1 && end[-1] == '0') {
            end--;
        }
        out = lay_out(digits, (int)(end - digits), point, out);
    }
    *out = '\0';
    return (size_t)(out - text);
}
