#include "api/host/build.h"

#include <link.h>
#include <stdint.h>
#include <string.h>

typedef struct build_id {
    const unsigned char *bytes;
    size_t size;
} build_id;

static size_t padded(size_t size, size_t alignment) {
    return (size + alignment - 1) / alignment * alignment;
}

static void search_notes(const unsigned char *notes, const ElfW(Phdr) * segment, build_id *id) {
    size_t alignment = segment->p_align > 4 ? segment->p_align : 4;
    for (size_t at = 0; at + sizeof(ElfW(Nhdr)) <= segment->p_memsz;) {
        ElfW(Nhdr) note;
        memcpy(&note, notes + at, sizeof note);
        size_t content = padded(at + sizeof note + note.n_namesz, alignment);
        if (note.n_type == NT_GNU_BUILD_ID && note.n_namesz == sizeof ELF_NOTE_GNU) {
            *id = (build_id){notes + content, note.n_descsz};
        }
        at = padded(content + note.n_descsz, alignment);
    }
}

/* The first object is the program itself, and returning 1 skips its libraries. */
static int search_program(struct dl_phdr_info *program, [[maybe_unused]] size_t size, void *id) {
    const unsigned char *headers = (const unsigned char *)program->dlpi_phdr;
    for (int i = 0; i < program->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &program->dlpi_phdr[i];
        if (segment->p_type == PT_NOTE) {
            search_notes(headers + (program->dlpi_addr + segment->p_vaddr - (uintptr_t)headers),
                         segment, id);
        }
    }
    return 1;
}

const unsigned char *pn_build_id(size_t *size) {
    build_id id = {(const unsigned char *)PN_VERSION, sizeof PN_VERSION};
    dl_iterate_phdr(search_program, &id);
    *size = id.size;
    return id.bytes;
}
