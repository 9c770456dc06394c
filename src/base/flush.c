/* The switch that flushes subnormal results to zero. */
#include "base/flush.h"

#ifdef __x86_64__

#include <xmmintrin.h>

static unsigned change_mode(unsigned mode)
{
    unsigned saved = _MM_GET_FLUSH_ZERO_MODE();
    if (saved != mode)
        _MM_SET_FLUSH_ZERO_MODE(mode);
    return saved;
}

unsigned flush_begin(void)
{
    return change_mode(_MM_FLUSH_ZERO_ON);
}

unsigned flush_pause(void)
{
    return change_mode(_MM_FLUSH_ZERO_OFF);
}

void flush_end(unsigned saved)
{
    (void)change_mode(saved);
}

#else

unsigned flush_begin(void)
{
    return 0;
}

unsigned flush_pause(void)
{
    return 0;
}

void flush_end(unsigned saved)
{
    (void)saved;
}

#endif
