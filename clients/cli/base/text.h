/* Prints untrusted text. A job's name may hold escape sequences, so all text from a server or a job
 * reaches the terminal through these functions, or through pn_show_json. */
#ifndef PN_CLI_BASE_TEXT_H
#define PN_CLI_BASE_TEXT_H

#include <stdio.h>

/* Writes the text with "?" for each character that could steer a terminal, and returns its width in
 * columns. A null stream only measures. */
int pn_show_text(FILE *stream, const char *text);

/* The program's own prefix, the text as above, and a line end. */
void pn_show_line(FILE *stream, const char *prefix, const char *text);

#endif
