/* The model behind a chain. */
#ifndef MODEL_ORIGIN_H
#define MODEL_ORIGIN_H

#include "base/base.h"

struct symbolic_model;

/* What a chain keeps of its model, so that queries can use the constants and formulas; and what
 * was left out of it, so that a question that needs more can be refused. */
typedef struct model_origin {
    struct symbolic_model *model;
    char *settings;   /* that it was bound with; may be NULL */
    bool *unexpanded; /* the states whose transitions were not looked for; NULL if there are none */
    bool lacks_transition_rewards;
} model_origin;

/* The chain owns the new origin, and whatever the caller then puts into it. */
jensen_status chain_add_origin(jensen_chain *chain, struct symbolic_model *model, const char *given,
                               model_origin **added, jensen_error *error);
/* NULL for a chain that was built from no model. */
const model_origin *chain_origin(const jensen_chain *chain);

/* The end of the message with which such a chain refuses a question. */
#define BUILT_FOR_ANOTHER "the chain was built for another question, and lacks what this one needs"

#endif
