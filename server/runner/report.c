#include "server/runner/report.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/files.h"
#include "solver/base/memory.h"

static const char *const stages[] = {"assemble", "factorize", "evaluate", "store", "solve", "step"};
static const char *const endings[] = {
    [PN_ENDING_SUCCEEDED] = "succeeded",
    [PN_ENDING_CANCELLED] = "cancelled",
    [PN_ENDING_FAILED] = "failed",
};

static void replace(char **text, char *other) {
    if (other) {
        free(*text);
        *text = other;
    }
}

void pn_run_report_merge(pn_run_report *report, pn_run_report *update) {
    if (!report->started) {
        report->started = update->started;
    }
    if (update->progress.stage) {
        report->progress = update->progress;
    }
    if (update->has_series) {
        report->has_series = true;
        report->frames = update->frames;
    }
    replace(&report->outcome.result, update->outcome.result);
    replace(&report->outcome.error, update->outcome.error);
    if (update->ended) {
        report->ended = true;
        report->outcome.ending = update->outcome.ending;
        report->stored = update->stored;
        report->peak_memory = update->peak_memory;
    }
    *update = (pn_run_report){};
}

void pn_run_report_clear(pn_run_report *report) {
    pn_outcome_clear(&report->outcome);
    *report = (pn_run_report){};
}

void pn_run_report_fail(pn_run_report *report, pn_failure_kind kind, const char *format, ...) {
    pn_failure failure = {.kind = kind};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(failure.detail, sizeof failure.detail, format, arguments);
    va_end(arguments);
    replace(&report->outcome.error, pn_failure_json(&failure));
    report->outcome.ending = PN_ENDING_FAILED;
    report->ended = true;
}

bool pn_run_report_load(const char *folder, pn_run_report *report) {
    pn_run_report update = {.ended = true};
    if (!pn_outcome_load(folder, &update.outcome)) {
        return false;
    }
    update.stored = update.outcome.result != nullptr;
    pn_run_report_merge(report, &update);
    return true;
}

static void print_document(FILE *out, const char *tag, const char *json) {
    if (!json) {
        return;
    }
    fputs(tag, out);
    for (size_t length = 0; *json; json += length + (json[length] == '\n')) {
        length = strcspn(json, "\n");
        fputc(' ', out);
        fwrite(json, 1, length, out);
    }
    fputc('\n', out);
}

bool pn_run_report_write(const pn_run_report *update, int descriptor) {
    char *text = nullptr;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out) {
        return false;
    }
    const pn_progress *progress = &update->progress;
    if (update->started) {
        fprintf(out, "started %" PRId64 "\n", update->started);
    }
    if (progress->stage) {
        fprintf(out, "progress %s %.6g %d %" PRId64 " %.17g %.17g %.17g %.6g\n", progress->stage,
                progress->fraction, progress->level, progress->iteration, progress->residual,
                progress->time, progress->factor, progress->remaining_seconds);
    }
    if (update->has_series) {
        fprintf(out, "frames %" PRId64 "\n", update->frames);
    }
    print_document(out, "result", update->outcome.result);
    print_document(out, "error", update->outcome.error);
    if (update->ended) {
        fprintf(out, "end %s %d %.0f\n", endings[update->outcome.ending], update->stored,
                update->peak_memory);
    }
    bool written = fclose(out) == 0 && pn_descriptor_write(descriptor, text);
    free(text);
    return written;
}

/* Takes the next word, and returns its index among the names; `fallback` if it is none of them. */
static size_t take_name(char **rest, const char *const *names, size_t count, size_t fallback) {
    size_t length = strcspn(*rest, " ");
    const char *word = *rest;
    *rest += length;
    for (size_t i = 0; i < count; i++) {
        if (strlen(names[i]) == length && strncmp(names[i], word, length) == 0) {
            return i;
        }
    }
    return fallback;
}

static bool read_line(char *rest, pn_run_report *report) {
    const char *tag = strsep(&rest, " ");
    if (!rest) {
        return true;
    }
    pn_run_report update = {};
    bool whole = true;
    if (strcmp(tag, "started") == 0) {
        update.started = strtoll(rest, nullptr, 10);
    } else if (strcmp(tag, "progress") == 0) {
        update.progress.stage = stages[take_name(&rest, stages, PN_COUNT(stages), 0)];
        update.progress.fraction = strtod(rest, &rest);
        update.progress.level = (int)strtol(rest, &rest, 10);
        update.progress.iteration = strtoll(rest, &rest, 10);
        update.progress.residual = strtod(rest, &rest);
        update.progress.time = strtod(rest, &rest);
        update.progress.factor = strtod(rest, &rest);
        update.progress.remaining_seconds = strtod(rest, &rest);
    } else if (strcmp(tag, "frames") == 0) {
        update.has_series = true;
        update.frames = strtoll(rest, nullptr, 10);
    } else if (strcmp(tag, "result") == 0) {
        whole = (update.outcome.result = strdup(rest)) != nullptr;
    } else if (strcmp(tag, "error") == 0) {
        whole = (update.outcome.error = strdup(rest)) != nullptr;
    } else if (strcmp(tag, "end") == 0) {
        update.ended = true;
        update.outcome.ending = take_name(&rest, endings, PN_COUNT(endings), PN_ENDING_FAILED);
        update.stored = strtol(rest, &rest, 10) != 0;
        update.peak_memory = strtod(rest, &rest);
    }
    pn_run_report_merge(report, &update);
    return whole;
}

bool pn_run_report_read(pn_run_report_reader *reader, const char *bytes, size_t size,
                        pn_run_report *report) {
    while (size > 0 && !report->ended) {
        const char *end = memchr(bytes, '\n', size);
        size_t length = end ? (size_t)(end - bytes) : size;
        char *line = realloc(reader->partial, reader->size + length + 1);
        if (!line) {
            return false;
        }
        memcpy(line + reader->size, bytes, length);
        reader->partial = line;
        reader->size += length;
        if (!end) {
            break;
        }
        line[reader->size] = '\0';
        reader->size = 0;
        if (!read_line(line, report)) {
            return false;
        }
        bytes += length + 1;
        size -= length + 1;
    }
    return true;
}

void pn_run_report_reader_clear(pn_run_report_reader *reader) {
    free(reader->partial);
    *reader = (pn_run_report_reader){};
}
