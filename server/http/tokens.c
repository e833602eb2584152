#include "server/http/tokens.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/files.h"

enum {
    TOKEN_SIZE = 257
};

typedef struct entry {
    pn_user user;
    char token[TOKEN_SIZE]; /* padded with zeros */
} entry;

struct pn_tokens {
    size_t count;
    entry entries[];
};

/* What is wrong with the line, or nullptr. */
static const char *read_line(char *line, pn_tokens *tokens) {
    const char *words[4] = {};
    char *rest = nullptr;
    for (size_t i = 0; i < 4; i++) {
        const char *word = strtok_r(i == 0 ? line : nullptr, " \t\r", &rest);
        if (!word || (word[0] == '#' && i != 1)) {
            break;
        }
        words[i] = word;
    }
    if (!words[0]) {
        return nullptr;
    }
    if (!words[1] || words[3] || (words[2] && strcmp(words[2], "admin") != 0)) {
        return "it must be `user token` or `user token admin`";
    }
    if (strlen(words[0]) >= PN_USER_SIZE || strlen(words[1]) >= TOKEN_SIZE) {
        return "a name may have 64 bytes, and a token 256";
    }
    entry *added = &tokens->entries[tokens->count];
    if (pn_tokens_find(tokens, words[1], &added->user)) {
        return "its token is on an earlier line too";
    }
    memcpy(added->user.name, words[0], strlen(words[0]));
    memcpy(added->token, words[1], strlen(words[1]));
    added->user.admin = words[2] != nullptr;
    tokens->count++;
    return nullptr;
}

pn_tokens *pn_tokens_load(const char *path, pn_error *error) {
    char *text = pn_file_read(path);
    size_t lines = 1;
    for (const char *at = text; at && *at; at++) {
        lines += *at == '\n';
    }
    pn_tokens *tokens = text ? calloc(1, sizeof *tokens + lines * sizeof(entry)) : nullptr;
    if (!tokens) {
        pn_error_set(error, PN_INVALID, "", "cannot read the tokens in %s: %s", path,
                     strerror(errno));
        free(text);
        return nullptr;
    }
    char *rest = pn_starts_with(text, "\xEF\xBB\xBF") ? text + 3 : text;
    for (size_t number = 1; rest && tokens; number++) {
        const char *fault = read_line(strsep(&rest, "\n"), tokens);
        if (fault) {
            pn_error_set(error, PN_INVALID, "", "%s, line %zu: %s", path, number, fault);
            pn_tokens_free(tokens);
            tokens = nullptr;
        }
    }
    free(text);
    return tokens;
}

void pn_tokens_free(pn_tokens *tokens) {
    free(tokens);
}

/* Every byte of every entry is compared, whatever was found before. */
bool pn_tokens_find(const pn_tokens *tokens, const char *token, pn_user *user) {
    char padded[TOKEN_SIZE] = {};
    memcpy(padded, token, strnlen(token, TOKEN_SIZE));
    size_t match = 0;
    for (size_t i = 0; i < tokens->count; i++) {
        volatile unsigned char difference = 0;
        for (size_t k = 0; k < TOKEN_SIZE; k++) {
            difference |= padded[k] ^ tokens->entries[i].token[k];
        }
        match |= (i + 1) & -(size_t)(difference == 0);
    }
    if (match > 0) {
        *user = tokens->entries[match - 1].user;
    }
    return match > 0;
}
