/* Solves the verification problem with libperinav alone:
 *
 *     cc verify.c $(pkg-config --cflags --libs perinav) -o verify
 */
#include <perinav.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    NX = 32,
    NY = 64,
    THREADS = 2,
};

int main(void) {
    static double displacement[NX + 1][NY + 1][2];
    const int64_t cells[] = {NX, NY};
    pn_problem *problem = NULL;
    pn_solution *solution = NULL;
    pn_error error;
    double l2 = 0;

    /* PN_OK is zero, so the chain stops at the first failure. */
    int failed = pn_problem_create(2, cells, NULL, NULL, &problem, &error) ||
                 pn_problem_set_number(problem, "horizon/ratio", 3, &error) ||
                 pn_problem_set_number(problem, "material/young", 1, &error) ||
                 pn_problem_set_number(problem, "material/poisson", 0.4, &error) ||
                 pn_solve(problem, THREADS, &solution, &error) ||
                 pn_solution_number(solution, "errors/l2", &l2, &error) ||
                 pn_solution_field(solution, "displacement", &displacement[0][0][0], &error);
    if (failed) {
        fprintf(stderr, "%s %s\n", error.where, error.message);
    } else {
        printf("l2 error: %.9g\n", l2);
        printf("u_x at the centre: %.9g\n", displacement[NX / 2][NY / 2][0]);
    }
    pn_solution_free(solution);
    pn_problem_free(problem);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
