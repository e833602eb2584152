#include "server/runner/slurm/options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

/* sbatch takes any beginning of a long option that fits no other. */
typedef struct option_name {
    const char *name;
    size_t least; /* letters of that beginning */
    char letter;  /* of the short form; 0 for none */
} option_name;

static const char finds_jobs[] = "the daemon sets it, to find its jobs and their output";
static const char runs_once[] = "each job must run the daemon's script, once";
static const char needs_number[] = "sbatch must submit the job, and print its number at once";

static const struct {
    option_name option;
    const char *reason;
} refused[] = {
    {{"job-name", 1, 'J'}, finds_jobs}, {{"chdir", 2, 'D'}, finds_jobs},
    {{"output", 2, 'o'}, finds_jobs},   {{"open-mode", 2}, finds_jobs},
    {{"uid", 2}, finds_jobs},           {{"array", 2, 'a'}, runs_once},
    {{"wrap", 2}, runs_once},           {{"requeue", 3}, runs_once},
    {{"wait", 4, 'W'}, needs_number},   {{"test-only", 2}, needs_number},
    {{"quiet", 2, 'Q'}, needs_number},  {{"help", 2, 'h'}, needs_number},
    {{"usage", 3}, needs_number},       {{"version", 4, 'V'}, needs_number},
};

/* nullptr unless the word is this option. Otherwise its value, which may be empty. */
static const char *match(const char *word, option_name option) {
    if (word[0] != '-') {
        return nullptr;
    }
    if (word[1] != '-') {
        return option.letter && word[1] == option.letter ? word + 2 : nullptr;
    }
    size_t length = strcspn(word + 2, "=");
    if (length < option.least || strncmp(word + 2, option.name, length) != 0) {
        return nullptr;
    }
    return word + 2 + length + (word[2 + length] == '=');
}

static bool may_take_next_word(const char *word) {
    return word[0] == '-' && !strchr(word, '=');
}

static pn_status read_word(pn_slurm_options *options, size_t index, pn_error *error) {
    const char *word = options->words[index];
    if (word[0] != '-' && (index == 0 || !may_take_next_word(options->words[index - 1]))) {
        return pn_fail(error, PN_INVALID, "",
                       "--slurm-args: sbatch would take %s for its script; the words are split at "
                       "spaces, with no quoting",
                       word);
    }
    for (size_t i = 0; i < PN_COUNT(refused); i++) {
        if (match(word, refused[i].option)) {
            return pn_fail(error, PN_INVALID, "", "--slurm-args cannot have %s: %s", word,
                           refused[i].reason);
        }
    }
    const char *cluster = match(word, (option_name){"clusters", 7, 'M'});
    if (cluster) {
        options->cluster =
            cluster[0] || index + 1 == options->count ? cluster : options->words[index + 1];
    }
    options->sets_memory |= match(word, (option_name){"mem-per-cpu", 9}) ||
                            match(word, (option_name){"mem-per-gpu", 9});
    options->sets_cores |= match(word, (option_name){"cpus-per-gpu", 10}) != nullptr;
    return PN_OK;
}

static bool split(pn_slurm_options *options, const char *text) {
    if (snprintf(options->text, sizeof options->text, "%s", text) >= (int)sizeof options->text) {
        return false;
    }
    char *rest = nullptr;
    for (char *word = strtok_r(options->text, " \t", &rest); word;
         word = strtok_r(nullptr, " \t", &rest)) {
        if (options->count == PN_SLURM_MOST_OPTIONS) {
            return false;
        }
        options->words[options->count++] = word;
    }
    return true;
}

pn_status pn_slurm_options_read(pn_slurm_options *options, const char *text, pn_error *error) {
    const char *inherited = getenv("SBATCH_CLUSTERS");
    inherited = inherited ? inherited : getenv("SLURM_CLUSTERS");
    *options = (pn_slurm_options){.cluster = inherited && inherited[0] ? inherited : nullptr};
    if (text && !split(options, text)) {
        return pn_fail(error, PN_INVALID, "", "--slurm-args takes at most %d words and %d bytes",
                       PN_SLURM_MOST_OPTIONS, PATH_MAX - 1);
    }
    for (size_t i = 0; i < options->count; i++) {
        if (read_word(options, i, error) != PN_OK) {
            return PN_INVALID;
        }
    }
    const char *cluster = options->cluster;
    if (cluster && (!cluster[0] || strchr(cluster, ',') || strcasecmp(cluster, "all") == 0)) {
        return pn_fail(error, PN_INVALID, "",
                       "sbatch's --clusters must name one cluster, and not \"%s\", so that the "
                       "daemon can cancel its jobs",
                       cluster);
    }
    return PN_OK;
}
