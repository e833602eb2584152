/* The users of a server, from a file of lines `user token [admin]`. */
#ifndef PN_SERVER_TOKENS_H
#define PN_SERVER_TOKENS_H

#include "server/base/text.h"
#include "solver/base/error.h"

typedef struct pn_user {
    char name[PN_USER_SIZE];
    bool admin;
} pn_user;

typedef struct pn_tokens pn_tokens;

/* nullptr on failure. No message quotes the file, since any word in it may be a token. */
pn_tokens *pn_tokens_load(const char *path, pn_error *error);
void pn_tokens_free(pn_tokens *tokens);

/* The time that this takes does not depend on the tokens' contents. */
bool pn_tokens_find(const pn_tokens *tokens, const char *token, pn_user *user);

#endif
