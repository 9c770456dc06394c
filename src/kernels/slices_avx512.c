/* The sliced kernels for AVX-512. */
#include "kernels/slices.h"

#ifdef __x86_64__

#include <immintrin.h>

#define AVX512 __attribute__((target("avx512f,avx512vl,avx512bw,popcnt")))

AVX512 static inline __m512d slice_sum(const slices *a, size_t slice, const double *x)
{
    const __m512i shifts = _mm512_setr_epi64(0, 4, 8, 12, 16, 20, 24, 28);
    const double *values = a->values;
    const group *groups = a->groups;
    __m512d sum = _mm512_setzero_pd();
    for (size_t g = a->ranges[slice].first, end = a->ranges[slice].end; g < end; g++) {
        const double *window = x + groups[g].base;
        __m512i picks = _mm512_srlv_epi64(_mm512_set1_epi32((int)groups[g].picks), shifts);
        __m512d picked =
            _mm512_permutex2var_pd(_mm512_loadu_pd(window), picks, _mm512_loadu_pd(window + 8));
        sum = _mm512_add_pd(sum, _mm512_mul_pd(_mm512_load_pd(values + groups[g].values), picked));
    }
    return sum;
}

AVX512 static void product(const slices *shared, const double *diagonal, const double *x, double *y,
                           size_t first, size_t end)
{
    const slices a = *shared; /* a local copy, which the stores cannot alias */
    for (size_t block = first; block < end; block++) {
        size_t row = block * BLOCK;
        __m512d own = _mm512_mul_pd(_mm512_loadu_pd(diagonal + row), _mm512_loadu_pd(x + row));
        _mm512_storeu_pd(y + row, _mm512_add_pd(slice_sum(&a, block, x), own));
    }
}

AVX512 static inline __m512d stepped(const slices *a, const adaptive_step *step, size_t block)
{
    size_t row = block * BLOCK;
    __m512d idle = _mm512_sub_pd(_mm512_set1_pd(step->rate), _mm512_loadu_pd(step->exit + row));
    __m512d own = _mm512_mul_pd(idle, _mm512_loadu_pd(step->x + row));
    return _mm512_mul_pd(_mm512_add_pd(slice_sum(a, block, step->x), own),
                         _mm512_set1_pd(step->inverse));
}

AVX512 static void step_all(const slices *shared, const adaptive_step *given, size_t first,
                            size_t end)
{
    const slices a = *shared;
    const adaptive_step step = *given;
    for (size_t block = first; block < end; block++)
        _mm512_storeu_pd(step.y + block * BLOCK, stepped(&a, &step, block));
}

AVX512 static mass_tally step_listed(const slices *shared, const adaptive_step *given,
                                     const uint32_t *blocks, size_t count, uint32_t *entered)
{
    const slices a = *shared;
    const adaptive_step step = *given;
    const __m512d negligible = _mm512_set1_pd(step.negligible), zero = _mm512_setzero_pd();
    __m512d top_rate = zero;
    mass_tally tally = {0};
    for (size_t i = 0; i < count; i++) {
        size_t block = blocks[i], row = block * BLOCK;
        __m512d exit = _mm512_loadu_pd(step.exit + row);
        __m512d y = stepped(&a, &step, block);
        __mmask8 kept = _mm512_cmp_pd_mask(y, negligible, _CMP_GT_OQ);
        __mmask8 positive = _mm512_cmp_pd_mask(y, zero, _CMP_GT_OQ);
        _mm512_storeu_pd(step.y + row, _mm512_maskz_mov_pd(kept, y));
        top_rate = _mm512_mask_max_pd(top_rate, kept, top_rate, exit);
        tally.kept += (size_t)__builtin_popcount(kept);
        tally.dropped += (size_t)__builtin_popcount(positive ^ kept);
        step.holds[block] = kept != 0;
        if (__builtin_expect((kept != 0) > step.live[block], 0))
            entered[tally.entered++] = (uint32_t)block;
    }
    tally.top_rate = _mm512_reduce_max_pd(top_rate);
    return tally;
}

const slice_kernel slice_kernel_avx512 = {
    .lanes = 8, .product = product, .step_all = step_all, .step_listed = step_listed};

#endif
