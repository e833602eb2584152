#include "api/result/document.h"

#include "api/result/matrix_limits.h"
#include "api/wire/json.h"

/* A system of no more unknowns than this is within the limits even if it is dense. */
enum {
    SURELY_SMALL = 2500
};

unsigned pn_fields_of(const pn_frame *frame) {
    unsigned fields = 0;
    for (pn_field field = 0; field < PN_FIELD_COUNT; field++) {
        fields |= (unsigned)pn_frame_has(frame, field) << field;
    }
    return fields;
}

static void add_fields(pn_document *out, unsigned fields, int dimension) {
    pn_document_object(out, "fields");
    for (pn_field field = 0; field < PN_FIELD_COUNT; field++) {
        if (!(fields & 1U << field)) {
            continue;
        }
        pn_document_object(out, pn_field_names[field]);
        pn_document_list(out, "components");
        for (int i = 0; i < pn_field_components(field, dimension); i++) {
            pn_document_text(out, nullptr, pn_component_name(field, i));
        }
        pn_document_end(out);
        pn_document_end(out);
    }
    pn_document_end(out);
}

/* The count alone decides for the smallest and the largest jobs, which spares them an estimate. */
static void add_linear_system(pn_document *out, const pn_problem *problem, int64_t unknowns) {
    bool is_offered = unknowns <= SURELY_SMALL;
    if (!is_offered && unknowns <= PN_LIMIT_MATRIX_UNKNOWNS) {
        pn_system_size size;
        pn_status status = pn_linear_system_estimate(problem, &size, nullptr);
        out->incomplete = out->incomplete || status == PN_NO_MEMORY;
        is_offered = status == PN_OK && pn_matrix_is_within_limits(&size);
    }
    if (is_offered) {
        pn_document_text(out, nullptr, "matrix.mtx");
        pn_document_text(out, nullptr, "rhs.mtx");
        pn_document_text(out, nullptr, "unknowns.csv");
    }
}

char *pn_result_json(const pn_problem *problem, const pn_result *result, pn_downloads downloads) {
    pn_document document = {};
    pn_document_object(&document, nullptr);
    pn_result_describe(result, &document);
    add_fields(&document, downloads.fields, problem->grid.dimension);
    pn_document_list(&document, "files");
    if (downloads.fields) {
        pn_document_text(&document, nullptr, "solution.vti");
        pn_document_text(&document, nullptr, "surface.vtp");
    }
    if (downloads.has_series) {
        pn_document_text(&document, nullptr, "solution.pvd");
        pn_document_text(&document, nullptr, "history.csv");
    } else if (downloads.fields) {
        add_linear_system(&document, problem, pn_result_report(result)->unknowns);
    }
    if (downloads.has_levels) {
        pn_document_text(&document, nullptr, "convergence.csv");
        pn_document_text(&document, nullptr, "convergence.svg");
    }
    pn_document_end(&document);
    pn_document_end(&document);
    return pn_json_of_document(&document);
}

char *pn_levels_json(const pn_study *study) {
    pn_document document = {};
    pn_study_describe_table(study, &document);
    return pn_json_of_document(&document);
}
