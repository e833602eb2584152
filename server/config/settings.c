#include "server/config/settings.h"

#include <ctype.h>
#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "api/host/machine.h"
#include "server/base/files.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "solver/base/memory.h"
#include "solver/base/spelling.h"
#include "solver/base/team.h"

typedef enum value_kind {
    TEXT,
    SWITCH,
    COUNT,
    SIZE,
    TIME,
} value_kind;

typedef struct setting {
    const char *name;
    const char *argument;
    value_kind kind;
    size_t offset;
    double least;
    double most;
    const char *fallback;
    const char *help;
} setting;

#define AT(member) offsetof(pn_settings, member)

static const setting table[] = {
    {"host", "ADDRESS", TEXT, AT(host), 0, 0, "127.0.0.1", "the address to listen on"},
    {"port", "N", COUNT, AT(port), 0, 65535, "8080", "the port; 0 picks a free one"},
    {"data-dir", "FOLDER", TEXT, AT(data_dir), 0, 0, nullptr,
     "where jobs, files and results are kept (~/.local/share/perinav)"},
    {"database-dir", "FOLDER", TEXT, AT(database_dir), 0, 0, nullptr,
     "where the database is kept, on a local disk (the data folder)"},
    {"workers", "N", COUNT, AT(workers), 1, 512, nullptr,
     "jobs that run here at once (a quarter of the cores, at least 2)"},
    {"threads", "N", COUNT, AT(threads), 1, PN_MAX_THREADS, nullptr, "threads per job (all cores)"},
    {"max-memory", "SIZE", SIZE, AT(max_memory), 1, 1e18, nullptr,
     "memory for all running jobs (80% of the machine or cgroup)"},
    {"max-time", "TIME", TIME, AT(max_time), 0.001, 1e8, "24h", "the longest that a job may run"},
    {"pool-seconds", "TIME", TIME, AT(pool_seconds), 0, 1e8, "0.25",
     "longer jobs run in their own process, or on Slurm"},
    {"checkpoint-interval", "TIME", TIME, AT(checkpoint_interval), 0, 1e8, "5",
     "the least time between a job's checkpoints; 0 keeps none"},
    {"check-time", "TIME", TIME, AT(check_time), 0.1, 3600, "60",
     "processor time for checking one request"},
    {"check-memory", "SIZE", SIZE, AT(check_memory), 1, 1e18, nullptr,
     "memory for checking requests (a quarter of the machine, at least 512M)"},
    {"tokens", "FILE", TEXT, AT(tokens), 0, 0, nullptr,
     "lines of `user token [admin]`; read again on SIGHUP"},
    {"no-auth", "", SWITCH, AT(no_auth), 0, 0, nullptr, "serve beyond loopback without tokens"},
    {"allow-origins", "LIST", TEXT, AT(allow_origins), 0, 0, nullptr,
     "web origins that may call the API, with commas between"},
    {"allow-hosts", "LIST", TEXT, AT(allow_hosts), 0, 0, nullptr,
     "further host names to answer to when there are no tokens"},
    {"tls-cert", "FILE", TEXT, AT(tls_cert), 0, 0, nullptr,
     "serve HTTPS with this PEM certificate"},
    {"tls-key", "FILE", TEXT, AT(tls_key), 0, 0, nullptr, "the certificate's private key"},
    {"max-body", "SIZE", SIZE, AT(max_body), 1, 1 << 28, "8M",
     "the largest body of a job or a sweep"},
    {"max-file", "SIZE", SIZE, AT(max_file), 1, 1e12, "512M", "the largest file to upload"},
    {"file-quota", "SIZE", SIZE, AT(file_quota), 1, 1e18, "10G", "all files of one user"},
    {"max-queue", "N", COUNT, AT(max_queue), 1, 1e6, "10000", "unfinished jobs per user"},
    {"max-connections", "N", COUNT, AT(max_connections), 1, 1e5, "1024", "open connections"},
    {"max-waiters", "N", COUNT, AT(max_waiters), 1, 1e5, "256",
     "open waits and event streams per user"},
    {"client-timeout", "TIME", TIME, AT(client_timeout), 1, 86400, "30",
     "how long a client may stall"},
    {"keep-for", "TIME", TIME, AT(keep_for), 1, 1e10, nullptr,
     "delete jobs and files this long after their end or use (never)"},
    {"keep-size", "SIZE", SIZE, AT(keep_size), 1, 1e18, nullptr,
     "delete the oldest jobs and files beyond this total size (never)"},
    {"runner", "NAME", TEXT, AT(runner), 0, 0, "local", "where large jobs run: local or slurm"},
    {"slurm-partition", "NAME", TEXT, AT(slurm_partition), 0, 0, nullptr, "sbatch's --partition"},
    {"slurm-account", "NAME", TEXT, AT(slurm_account), 0, 0, nullptr, "sbatch's --account"},
    {"slurm-args", "WORDS", TEXT, AT(slurm_args), 0, 0, nullptr,
     "more options for sbatch, with spaces between"},
    {"slurm-program", "FILE", TEXT, AT(slurm_program), 0, 0, nullptr,
     "the path of perinavd on the nodes (the same as here)"},
    {"slurm-jobs", "N", COUNT, AT(slurm_jobs), 1, 1e4, "64", "jobs that Slurm holds at once"},
    {"slurm-patience", "TIME", TIME, AT(slurm_patience), 0.1, 1e10, "24h",
     "how long to offer a job that Slurm keeps refusing"},
    {"slurm-poll", "TIME", TIME, AT(slurm_poll), 0.1, 3600, "3", "the time between squeue calls"},
};

/* The suffixes of each kind of amount, and what they multiply by. */
static const struct {
    value_kind kind;
    const char *suffixes;
    double factor;
} units[] = {
    {SIZE, "b", 1},
    {SIZE, "k kb kib", 0x1p10},
    {SIZE, "m mb mib", 0x1p20},
    {SIZE, "g gb gib", 0x1p30},
    {SIZE, "t tb tib", 0x1p40},
    {TIME, "s", 1},
    {TIME, "m min", 60},
    {TIME, "h", 3600},
    {TIME, "d", 86400},
};

static const char *const expectations[] = {
    [TEXT] = "a value",
    [SWITCH] = "true or false",
    [COUNT] = "a whole number",
    [SIZE] = "a size, such as 512M or 8G,",
    [TIME] = "a time, such as 90, 30m, 12h or 7d,",
};

static const char prefix[] = "PERINAV_";

static bool parse_amount(const setting *row, const char *text, double *value) {
    const char *suffix = nullptr;
    if (!pn_amount_parse(text, value, &suffix)) {
        return false;
    }
    bool known = *suffix == '\0';
    for (size_t i = 0; i < PN_COUNT(units); i++) {
        if (units[i].kind == row->kind && pn_list_has(units[i].suffixes, suffix, strlen(suffix))) {
            *value *= units[i].factor;
            known = true;
        }
    }
    *value = row->kind == SIZE ? floor(*value) : *value;
    return known && *value >= row->least && *value <= row->most &&
           (row->kind != COUNT || *value == floor(*value));
}

static bool parse(const setting *row, const char *text, void *member) {
    double amount = 0;
    switch (row->kind) {
    case TEXT:
        *(const char **)member = text;
        return *text != '\0';
    case SWITCH:
        *(bool *)member = pn_list_has("1 true yes on", text, strlen(text));
        return *(bool *)member || pn_list_has("0 false no off", text, strlen(text));
    case COUNT:
        if (!parse_amount(row, text, &amount)) {
            return false;
        }
        *(int *)member = (int)amount;
        return true;
    default:
        return parse_amount(row, text, member);
    }
}

/* `source` is the flag or the variable as the operator wrote it, up to any '='. */
static pn_status assign(pn_settings *settings, const setting *row, const char *source,
                        const char *text, pn_error *error) {
    if (parse(row, text, (char *)settings + row->offset)) {
        return PN_OK;
    }
    char range[64] = "";
    if (row->most > 0) {
        snprintf(range, sizeof range, " from %.10g to %.10g", row->least, row->most);
    }
    return pn_fail(error, PN_INVALID, "", "%.*s needs %s%s, not \"%s\"", (int)strcspn(source, "="),
                   source, expectations[row->kind], range, text);
}

/* Turns "max-body=1" or "MAX_BODY=1" into the name, and finds its row. */
static const setting *find(const char *text, char name[64]) {
    size_t length = 0;
    for (; text[length] && text[length] != '=' && length < 63; length++) {
        name[length] = (char)(text[length] == '_' ? '-' : tolower((unsigned char)text[length]));
    }
    name[length] = '\0';
    for (size_t i = 0; i < PN_COUNT(table); i++) {
        if (strcmp(table[i].name, name) == 0) {
            return &table[i];
        }
    }
    return nullptr;
}

static pn_guess guess_name(const char *name) {
    pn_guess guess = {.word = name};
    for (size_t i = 0; i < PN_COUNT(table); i++) {
        pn_guess_offer(&guess, table[i].name);
    }
    return guess;
}

/* A variable that is close to a setting's name is refused as a typing mistake. Any other unknown
 * one only gets a warning, since Kubernetes sets variables that are named after a service. */
static pn_status read_environment(pn_settings *settings, pn_error *error) {
    for (char **entry = environ; *entry; entry++) {
        const char *value = strchr(*entry, '=');
        if (!pn_starts_with(*entry, prefix) || !value || !value[1]) {
            continue;
        }
        char name[64];
        const setting *row = find(*entry + strlen(prefix), name);
        if (row && assign(settings, row, *entry, value + 1, error) != PN_OK) {
            return PN_INVALID;
        }
        if (row || pn_list_has("url token cacert daemon", name, strlen(name))) {
            continue;
        }
        pn_guess guess = guess_name(name);
        if (guess.best && guess.distance <= 2) {
            return pn_fail(error, PN_INVALID, "", "%.*s is no setting; did you mean that of --%s?",
                           (int)(value - *entry), *entry, guess.best);
        }
        pn_log("warning: %.*s is no setting of perinavd", (int)(value - *entry), *entry);
    }
    return PN_OK;
}

static pn_status read_flags(pn_settings *settings, int count, char **arguments, pn_error *error) {
    for (int i = 1; i < count; i++) {
        const char *flag = arguments[i];
        settings->help = strcmp(flag, "--help") == 0 || strcmp(flag, "-h") == 0;
        settings->version = strcmp(flag, "--version") == 0;
        if (settings->help || settings->version) {
            return PN_OK;
        }
        char name[64];
        const setting *row = find(flag + strspn(flag, "-"), name);
        if (!row || !pn_starts_with(flag, "--")) {
            const char *meant = guess_name(name).best;
            return pn_fail(error, PN_INVALID, "", "%s is not a flag; try --%s", flag,
                           meant ? meant : "help");
        }
        const char *value = strchr(flag, '=');
        if (value) {
            value++;
        } else if (row->kind == SWITCH) {
            value = "true";
        } else {
            value = i + 1 < count ? arguments[++i] : "";
        }
        if (assign(settings, row, flag, value, error) != PN_OK) {
            return PN_INVALID;
        }
    }
    return PN_OK;
}

static void fill_defaults(pn_settings *settings) {
    int cores = pn_machine_cores();
    settings->threads = cores < PN_MAX_THREADS ? cores : PN_MAX_THREADS;
    settings->workers = settings->threads > 8 ? settings->threads / 4 : 2;
    settings->max_memory = floor(0.8 * pn_machine_memory());
    settings->check_memory = fmax(floor(0.25 * pn_machine_memory()), 512 * 0x1p20);
    for (size_t i = 0; i < PN_COUNT(table); i++) {
        if (table[i].fallback) {
            parse(&table[i], table[i].fallback, (char *)settings + table[i].offset);
        }
    }

    static const char *const homes[][2] = {
        {"STATE_DIRECTORY", "."}, {"XDG_DATA_HOME", "perinav"}, {"HOME", ".local/share/perinav"}};
    for (size_t i = 0; i < PN_COUNT(homes) && !settings->data_dir; i++) {
        const char *home = getenv(homes[i][0]);
        if (home && home[0] == '/') {
            settings->data_dir = pn_path_join(settings->default_data_dir, home, homes[i][1]);
        }
    }
}

/* An origin is a scheme, a host and perhaps a port. With anything more it would never match. */
static bool origins_are_valid(const char *list) {
    while (list && *(list += strspn(list, ", "))) {
        size_t length = strcspn(list, ", ");
        const char *host = memmem(list, length, "://", 3);
        bool is_origin =
            host && !memchr(host + 3, '/', list + length - host - 3) && !memchr(list, '*', length);
        if (!is_origin && (length != 1 || *list != '*')) {
            return false;
        }
        list += length;
    }
    return true;
}

static pn_status check_together(const pn_settings *s, pn_error *error) {
    bool slurm_is_set = s->slurm_partition || s->slurm_account || s->slurm_args || s->slurm_program;
    const struct {
        bool broken;
        const char *message;
    } rules[] = {
        {!s->data_dir, "HOME is not set, so name a folder with --data-dir"},
        {!s->uses_slurm && strcmp(s->runner, "local") != 0, "--runner must be local or slurm"},
        {slurm_is_set && !s->uses_slurm, "the --slurm-* settings need --runner slurm"},
        {!s->tls_cert != !s->tls_key, "--tls-cert and --tls-key go together"},
        {s->tokens && s->no_auth, "--tokens and --no-auth exclude each other"},
        {!origins_are_valid(s->allow_origins),
         "--allow-origins needs origins such as https://lab.example:8443, with no path"},
        {!s->tokens && pn_list_has(s->allow_origins, "*", 1),
         "--allow-origins '*' would let any web page in, so it needs --tokens"},
    };
    for (size_t i = 0; i < PN_COUNT(rules); i++) {
        if (rules[i].broken) {
            return pn_fail(error, PN_INVALID, "", "%s", rules[i].message);
        }
    }
    return PN_OK;
}

pn_status pn_settings_read(pn_settings *settings, int count, char **arguments, pn_error *error) {
    *settings = (pn_settings){};
    fill_defaults(settings);
    if (read_environment(settings, error) != PN_OK ||
        read_flags(settings, count, arguments, error) != PN_OK) {
        return PN_INVALID;
    }
    settings->uses_slurm = strcmp(settings->runner, "slurm") == 0;
    return settings->help || settings->version ? PN_OK : check_together(settings, error);
}

void pn_settings_print_help(FILE *out) {
    fputs("usage: perinavd [FLAG]...\n\nServes peridynamic solves over HTTP.\n\n", out);
    for (size_t i = 0; i < PN_COUNT(table); i++) {
        const setting *row = &table[i];
        fprintf(out, "  --%s %-*s %s", row->name, 23 - (int)strlen(row->name), row->argument,
                row->help);
        if (row->fallback) {
            fprintf(out, " (%s)", row->fallback);
        }
        fputc('\n', out);
    }
    fputs("  --help, --version\n\n"
          "Defaults are in brackets. Each flag is also a variable, such as PERINAV_MAX_MEMORY=8G.\n"
          "A SIZE may end in K, M, G or T (powers of 1024), and a TIME in s, m, h or d.\n",
          out);
}
