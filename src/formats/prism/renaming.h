/* Modules that are defined by renaming another. */
#ifndef FORMATS_PRISM_RENAMING_H
#define FORMATS_PRISM_RENAMING_H

#include "formats/prism/syntax.h"

jensen_status add_replacement(pool *memory, module_syntax *module, replacement pair,
                              jensen_error *error);

/* Sets bodies[m], all NULL at first, to the module whose text module m has, and makes each renaming
 * lead from that text. The scope must hold the model's formulas. */
jensen_status resolve_renamings(scope *s, const model_syntax *model, const module_syntax **bodies);

#endif
