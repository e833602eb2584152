#include "server/runner/news.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/files.h"
#include "solver/base/memory.h"

static const char *const stages[] = {"assemble", "factorize", "evaluate", "store", "solve"};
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

void pn_news_merge(pn_news *report, pn_news *news) {
    report->started = report->started ? report->started : news->started;
    if (news->progress.stage) {
        report->progress = news->progress;
    }
    replace(&report->outcome.result, news->outcome.result);
    replace(&report->outcome.error, news->outcome.error);
    if (news->ended) {
        report->ended = true;
        report->outcome.ending = news->outcome.ending;
        report->stored = news->stored;
        report->peak_memory = news->peak_memory;
    }
    *news = (pn_news){0};
}

void pn_news_clear(pn_news *report) {
    pn_outcome_clear(&report->outcome);
    *report = (pn_news){0};
}

void pn_news_fail(pn_news *report, pn_failure_kind kind, const char *format, ...) {
    pn_failure failure = {.kind = kind};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(failure.detail, sizeof failure.detail, format, arguments);
    va_end(arguments);
    replace(&report->outcome.error, pn_failure_json(&failure));
    report->outcome.ending = PN_ENDING_FAILED;
    report->ended = true;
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

bool pn_news_write(const pn_news *news, int descriptor) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out) {
        return false;
    }
    const pn_progress *progress = &news->progress;
    if (news->started) {
        fprintf(out, "started %" PRId64 "\n", news->started);
    }
    if (progress->stage) {
        fprintf(out, "progress %s %.6g %d %" PRId64 " %.17g\n", progress->stage, progress->fraction,
                progress->level, progress->iteration, progress->residual);
    }
    print_document(out, "result", news->outcome.result);
    print_document(out, "error", news->outcome.error);
    if (news->ended) {
        fprintf(out, "end %s %d %.0f\n", endings[news->outcome.ending], news->stored,
                news->peak_memory);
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

static bool read_line(char *rest, pn_news *report) {
    const char *tag = strsep(&rest, " ");
    if (!rest) {
        return true;
    }
    pn_news news = {0};
    bool whole = true;
    if (strcmp(tag, "started") == 0) {
        news.started = strtoll(rest, NULL, 10);
    } else if (strcmp(tag, "progress") == 0) {
        news.progress.stage = stages[take_name(&rest, stages, PN_COUNT(stages), 0)];
        news.progress.fraction = strtod(rest, &rest);
        news.progress.level = (int)strtol(rest, &rest, 10);
        news.progress.iteration = strtoll(rest, &rest, 10);
        news.progress.residual = strtod(rest, &rest);
    } else if (strcmp(tag, "result") == 0) {
        whole = (news.outcome.result = strdup(rest)) != NULL;
    } else if (strcmp(tag, "error") == 0) {
        whole = (news.outcome.error = strdup(rest)) != NULL;
    } else if (strcmp(tag, "end") == 0) {
        news.ended = true;
        news.outcome.ending = take_name(&rest, endings, PN_COUNT(endings), PN_ENDING_FAILED);
        news.stored = strtol(rest, &rest, 10) != 0;
        news.peak_memory = strtod(rest, &rest);
    }
    pn_news_merge(report, &news);
    return whole;
}

bool pn_news_read(pn_news_reader *reader, const char *bytes, size_t size, pn_news *report) {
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

void pn_news_reader_clear(pn_news_reader *reader) {
    free(reader->partial);
    *reader = (pn_news_reader){0};
}
