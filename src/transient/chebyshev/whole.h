/* The Chebyshev method on a whole chain. transient/method.h has the forms that first project it. */
#ifndef TRANSIENT_CHEBYSHEV_WHOLE_H
#define TRANSIENT_CHEBYSHEV_WHOLE_H

#include "transient/method.h"

/* It succeeds however wide its answers are, and they are honest even if it gives up. */
DECLARE_TYPED(transient_attempt, attempt_chebyshev_whole);

#endif
