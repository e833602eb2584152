#include "clients/cli/base/text.h"

#include <string.h>
#include <wchar.h>

/* The embeddings, overrides and isolates of Unicode, which would reverse the rest of a row. */
static bool reorders_text(wchar_t character) {
    return (character >= 0x202A && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069);
}

int pn_show_text(FILE *stream, const char *text) {
    int total = 0;
    for (size_t left = strlen(text); left > 0;) {
        wchar_t character = 0;
        size_t size = mbrtowc(&character, text, left, &(mbstate_t){});
        bool decoded = size <= left;
        int width = decoded && !reorders_text(character) ? wcwidth(character) : -1;
        size = decoded ? size : 1;
        if (stream) {
            fwrite(width < 0 ? "?" : text, 1, width < 0 ? 1 : size, stream);
        }
        total += width < 0 ? 1 : width;
        text += size;
        left -= size;
    }
    return total;
}

void pn_show_line(FILE *stream, const char *prefix, const char *text) {
    fputs(prefix, stream);
    pn_show_text(stream, text);
    fputc('\n', stream);
}
