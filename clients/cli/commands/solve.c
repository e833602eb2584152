/* `perinav solve`: the daemon's own job function, run in this process. */
#include <dirent.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "api/export/export.h"
#include "api/host/machine.h"
#include "api/result/run.h"
#include "clients/cli/commands/commands.h"
#include "clients/cli/files/save.h"
#include "clients/cli/show/problem.h"

enum {
    BLOCK_BYTES = 1 << 20,
};

/* The frames are stored, and then written again as .vti files, which in 2D are half as large again.
 */
constexpr double disk_per_stored_byte = 2.5;

static atomic_bool is_interrupted;

typedef struct local_run {
    const pn_options *options;
    int threads;
    pn_files *files;
    char *scratch; /* where the solution is stored until its files are written; may be nullptr */
} local_run;

static pn_exit choose_threads(const pn_options *options, int *threads) {
    const char *text = pn_option_value(options, PN_OPTION_THREADS);
    if (!text) {
        int cores = pn_machine_cores();
        *threads = cores < PN_MAX_THREADS ? cores : PN_MAX_THREADS;
        return PN_EXIT_OK;
    }
    char *end = nullptr;
    long count = strtol(text, &end, 10);
    if (*end || count < 1 || count > PN_MAX_THREADS) {
        return pn_fail_with(PN_EXIT_USAGE, "--threads is a whole number from 1 to %d, not \"%s\"",
                            PN_MAX_THREADS, text);
    }
    *threads = (int)count;
    return PN_EXIT_OK;
}

/* False, with a failure, if the job cannot be estimated or would not fit. */
static bool admit(const local_run *run, const pn_job *job, pn_estimate *estimate,
                  pn_failure *failure) {
    pn_error error = {};
    if (pn_problem_estimate(job->problem, run->threads, estimate, &error)) {
        pn_failure_from_error(failure, &error);
        return false;
    }
    double memory = pn_machine_memory();
    if (estimate->memory_bytes <= memory || run->options->given & PN_WITH(FORCE)) {
        return true;
    }
    char *needed = pn_bytes_text(estimate->memory_bytes);
    char *present = pn_bytes_text(memory);
    pn_failure_set(failure, PN_FAILURE_OVER_LIMIT,
                   "the job needs up to %s of memory, and this machine has %s; use fewer cells%s, "
                   "submit it to a larger machine, or try it anyway with --force",
                   needed, present,
                   estimate->method == PN_METHOD_ITERATIVE ? "" : " or the iterative solver");
    free(needed);
    free(present);
    return false;
}

static pn_exit check_disk(const local_run *run, const pn_job *job, const pn_estimate *estimate) {
    const char *folder = pn_option_value(run->options, PN_OPTION_OUTPUT);
    if (!folder || !pn_has_history(job->problem) || run->options->given & PN_WITH(FORCE)) {
        return PN_EXIT_OK;
    }
    double bytes = disk_per_stored_byte * estimate->disk_bytes;
    double room = pn_machine_free_disk(folder);
    if (bytes <= room) {
        return PN_EXIT_OK;
    }
    char *needed = pn_bytes_text(bytes);
    char *present = pn_bytes_text(room);
    pn_failure failure = {};
    pn_failure_set(&failure, PN_FAILURE_OVER_LIMIT,
                   "the job's frames need up to %s of disk, and %s is free; keep fewer frames, use "
                   "fewer cells, or try it anyway with --force",
                   needed, present);
    free(needed);
    free(present);
    return pn_report_failure(run->options, &failure);
}

static void on_interrupt([[maybe_unused]] int signal) {
    atomic_store(&is_interrupted, true);
}

/* The first such signal ends the solve, and what it has is saved. A second ends the program. */
static void catch_interrupts(void) {
    struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
}

static bool draw_progress(void *bar, const pn_progress *progress) {
    pn_bar_draw_progress(bar, progress);
    return !atomic_load(&is_interrupted);
}

static void add_parsed(cJSON *document, const char *name, const char *text) {
    if (text) {
        cJSON_AddItemToObject(document, name, pn_need(pn_json_parse(text)));
    }
}

static void add_time(cJSON *document, const char *name, struct timespec moment) {
    struct tm parts;
    char text[48];
    size_t length =
        strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%S", gmtime_r(&moment.tv_sec, &parts));
    snprintf(text + length, sizeof text - length, ".%03dZ", (int)(moment.tv_nsec / 1000000));
    cJSON_AddStringToObject(document, name, text);
}

/* Runs the job, and returns the document that a server would have, but for its links. */
static cJSON *run_job(const local_run *run, const pn_job *job, const pn_estimate *estimate) {
    static const char *const statuses[] = {
        [PN_ENDING_SUCCEEDED] = "succeeded",
        [PN_ENDING_FAILED] = "failed",
        [PN_ENDING_CANCELLED] = "cancelled",
    };
    pn_bar bar = pn_bar_open(run->options);
    pn_run_options settings = {.threads = run->threads, .monitor = draw_progress, .data = &bar};
    pn_outcome outcome = {};
    struct timespec started;
    struct timespec finished;
    /* Idle BLAS threads spin, which slows an iterative solve. */
    pn_set_blas_threads(estimate->method == PN_METHOD_ITERATIVE ? 1 : run->threads);
    clock_gettime(CLOCK_REALTIME, &started);
    pn_job_run(job, run->scratch, &settings, &outcome);
    clock_gettime(CLOCK_REALTIME, &finished);
    pn_bar_erase(&bar);

    cJSON *document = pn_need(cJSON_CreateObject());
    char *expected = pn_need(pn_estimate_json(estimate));
    cJSON_AddStringToObject(document, "id", "local");
    cJSON_AddStringToObject(document, "name", job->name);
    cJSON_AddStringToObject(document, "owner", "anonymous");
    cJSON_AddStringToObject(document, "status", statuses[outcome.ending]);
    add_time(document, "created", started);
    add_time(document, "started", started);
    add_time(document, "finished", finished);
    add_parsed(document, "progress", "{\"stage\": \"done\", \"fraction\": 1}");
    add_parsed(document, "estimate", expected);
    cJSON_AddTrueToObject(cJSON_GetObjectItem(document, "estimate"), "fits");
    add_parsed(document, "job", job->text);
    add_parsed(document, "result", outcome.result);
    add_parsed(document, "error", outcome.error);
    free(expected);
    pn_outcome_clear(&outcome);
    return document;
}

static pn_exit export_file(void *data, const char *route, FILE *stream) {
    const local_run *run = data;
    pn_argument arguments[PN_OPTION_COUNT];
    pn_export_request request = {
        .folder = run->scratch, .name = route, .arguments = arguments, .files = run->files};
    for (pn_option option = 0; option < PN_OPTION_COUNT; option++) {
        if (PN_FIELD_QUERY & run->options->given & 1U << option) {
            arguments[request.argument_count++] =
                (pn_argument){pn_option_name(option), pn_option_value(run->options, option)};
        }
    }
    pn_failure failure = {};
    pn_export *export = pn_export_open(&request, &failure);
    if (!export) {
        pn_exit status = failure.kind == PN_FAILURE_BAD_REQUEST ? PN_EXIT_REFUSED : PN_EXIT_MISSING;
        pn_warn("cannot make %s: %s", route, failure.detail);
        pn_failure_clear(&failure);
        return status;
    }
    char *block = pn_need(malloc(BLOCK_BYTES));
    int64_t count = BLOCK_BYTES;
    for (int64_t offset = 0; count == BLOCK_BYTES && !ferror(stream); offset += count) {
        count = pn_export_read(export, offset, block, BLOCK_BYTES);
        fwrite(block, 1, count > 0 ? (size_t)count : 0, stream);
    }
    free(block);
    pn_export_free(export);
    return count < 0 ? pn_fail_with(PN_EXIT_LOCAL, "cannot make %s", route) : PN_EXIT_OK;
}

static void remove_scratch(const char *scratch) {
    DIR *folder = opendir(scratch);
    if (!folder) {
        return;
    }
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        unlinkat(dirfd(folder), entry->d_name, 0);
    }
    closedir(folder);
    rmdir(scratch);
}

static pn_exit solve(local_run *run, const pn_job *job, const pn_estimate *estimate) {
    const char *folder = pn_option_value(run->options, PN_OPTION_OUTPUT);
    if (folder) {
        run->scratch = pn_format("%s/solution.%d.part", folder, (int)getpid());
    }
    if (pn_has_history(job->problem)) {
        catch_interrupts();
    }
    cJSON *document = run_job(run, job, estimate);
    pn_exit status = pn_report_document(run->options, &pn_jobs, document);
    if (folder && pn_value_at(document, "result")) {
        const pn_words *names = &run->options->values[PN_OPTION_FILE];
        pn_exit saved = pn_save_files(run->options, folder, names, document, export_file, run);
        if (status == PN_EXIT_OK) {
            status = saved;
        }
    }
    if (folder) {
        remove_scratch(run->scratch);
    }
    free(run->scratch);
    cJSON_Delete(document);
    return status;
}

pn_exit pn_command_solve(const pn_call *call) {
    const pn_options *options = call->options;
    local_run run = {.options = options};
    pn_bytes input = {};
    pn_exit status = choose_threads(options, &run.threads);
    if (status == PN_EXIT_OK) {
        status = pn_input_read(call->operands.items[0], &input);
    }
    if (status) {
        return status;
    }
    pn_failure failure = {};
    pn_estimate estimate = {};
    pn_files files = {pn_find_local_file, pn_input_folder(call->operands.items[0])};
    run.files = &files;
    pn_job *job = pn_job_read(input.data, input.size, &files, &failure);
    if (job && admit(&run, job, &estimate, &failure)) {
        status = pn_save_prepare(options, pn_option_value(options, PN_OPTION_OUTPUT),
                                 &options->values[PN_OPTION_FILE]);
        if (status == PN_EXIT_OK) {
            status = check_disk(&run, job, &estimate);
        }
        if (status == PN_EXIT_OK) {
            status = solve(&run, job, &estimate);
        }
    } else {
        status = pn_report_failure(options, &failure);
    }
    pn_job_free(job);
    pn_files_clear(&files);
    free(files.data);
    free(input.data);
    return status;
}
