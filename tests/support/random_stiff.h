/* Seeded stiff questions, with their exact answers. */
#ifndef TESTS_SUPPORT_RANDOM_STIFF_H
#define TESTS_SUPPORT_RANDOM_STIFF_H

#include "tests/support/random_transient.h"

typedef enum stiff_family {
    REPAIRABLE, /* slow failures and fast repairs, with the label at the end of many failures */
    RINGS,      /* fast cycles, whose eigenvalues are complex, that leak into one another */
    WEARING,    /* slow stages without repair, beside a fast switch */
    TANGLED,    /* any graph, with rates over twelve orders of magnitude */
    FAMILIES
} stiff_family;

/* The largest rate times the first time lies between 1 and 1e12, and the label's probability may be
 * below 1e-100. Some pairs are repeated, so that their rates round. Release with sample_release. */
stiff_family sample_draw_stiff(sample *s, uint64_t number);

#endif
