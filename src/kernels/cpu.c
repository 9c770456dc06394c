/* What the CPU offers: vector instructions, and flushing to zero. */
#include "base/base.h"
#include "kernels/flush.h"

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

bool jensen_kernel_available(jensen_kernel kernel)
{
#ifdef __x86_64__
    if (kernel == JENSEN_KERNEL_AVX2)
        return __builtin_cpu_supports("avx2");
    if (kernel == JENSEN_KERNEL_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
               __builtin_cpu_supports("avx512bw");
#endif
    return (unsigned)kernel <= JENSEN_KERNEL_PORTABLE;
}
