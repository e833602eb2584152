/* Reads a meshfree job and its files, and builds its model on one thread. Prints the processor's
 * seconds and the peak resident bytes. Usage: model_cost JOB_TEXT */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "api/job/job.h"
#include "solver/meshfree/model.h"

/* getrusage would also count the parent, whose peak a child inherits. */
static double peak_bytes(void) {
    static const char key[] = "VmHWM:";
    FILE *status = fopen("/proc/self/status", "r");
    char line[256];
    double kibibytes = 0;
    while (status && fgets(line, sizeof line, status)) {
        if (strncmp(line, key, strlen(key)) == 0) {
            kibibytes = strtod(line + strlen(key), nullptr);
        }
    }
    if (status) {
        fclose(status);
    }
    return 1024 * kibibytes;
}

static bool measure(const pn_problem *problem) {
    pn_context context = {};
    pn_context_open(&context, 1);
    pn_level level;
    pn_model model = {};
    bool is_built = pn_level_init(&level, problem, 0, &context.error) == PN_OK &&
                    pn_model_build(&model, &level, &context) == PN_OK;
    if (is_built) {
        printf("%g %g\n", (double)clock() / CLOCKS_PER_SEC, peak_bytes());
    } else {
        fprintf(stderr, "%s\n", context.error.message);
    }
    pn_model_clear(&model);
    pn_context_close(&context);
    return is_built;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: model_cost JOB_TEXT\n", stderr);
        return 2;
    }
    pn_files files = {.find = pn_find_by_path};
    pn_failure failure = {};
    pn_job *job = pn_job_load(argv[1], &files, &failure);
    if (!job) {
        fprintf(stderr, "%s\n", failure.detail);
    }
    bool is_measured = job && measure(job->problem);
    pn_job_free(job);
    pn_files_clear(&files);
    pn_failure_clear(&failure);
    return is_measured ? EXIT_SUCCESS : EXIT_FAILURE;
}
