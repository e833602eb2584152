/* Printing text that others wrote. A job's name may hold escape sequences, so nothing from a server
 * or a job reaches a terminal but through these functions. */
#ifndef PN_CLI_SHOW_TEXT_H
#define PN_CLI_SHOW_TEXT_H

#include <cJSON.h>
#include <stdio.h>

/* Writes the text with "?" for each character that could steer a terminal, and returns its width in
 * columns. A null stream only measures. */
int pn_show_text(FILE *stream, const char *text);

/* The program's own prefix, the text as above, and a line end. */
void pn_show_line(FILE *stream, const char *prefix, const char *text);

/* Writes indented JSON to standard output, with every control character escaped. */
void pn_show_json(const cJSON *document);

#endif
