/* The sliced kernels for AVX2. */
#include "kernels/slices.h"

#ifdef __x86_64__

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2,popcnt")))

enum { LANES = 4 };

/* A pick's low three bits choose within a vector, and its fourth chooses the vector. */
AVX2 static inline __m256d slice_sum(const slices *a, size_t slice, const double *x)
{
    const __m256i shifts = _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28);
    const double *values = a->values;
    const group *groups = a->groups;
    __m256d sum = _mm256_setzero_pd();
    for (size_t g = a->ranges[slice].first, end = a->ranges[slice].end; g < end; g++) {
        const double *window = x + groups[g].base;
        __m256i picks = _mm256_srlv_epi32(_mm256_set1_epi32((int)groups[g].picks), shifts);
        __m256 low = _mm256_permutevar8x32_ps(_mm256_castpd_ps(_mm256_loadu_pd(window)), picks);
        __m256 high =
            _mm256_permutevar8x32_ps(_mm256_castpd_ps(_mm256_loadu_pd(window + LANES)), picks);
        __m256 use_high = _mm256_castsi256_ps(_mm256_slli_epi32(picks, 28));
        __m256d picked = _mm256_castps_pd(_mm256_blendv_ps(low, high, use_high));
        sum = _mm256_add_pd(sum, _mm256_mul_pd(_mm256_load_pd(values + groups[g].values), picked));
    }
    return sum;
}

AVX2 static void product(const slices *shared, const double *diagonal, const double *x, double *y,
                         size_t first, size_t end)
{
    const slices a = *shared; /* a local copy, which the stores cannot alias */
    for (size_t row = first * BLOCK; row < end * BLOCK; row += LANES) {
        __m256d own = _mm256_mul_pd(_mm256_loadu_pd(diagonal + row), _mm256_loadu_pd(x + row));
        _mm256_storeu_pd(y + row, _mm256_add_pd(slice_sum(&a, row / LANES, x), own));
    }
}

AVX2 static inline __m256d stepped(const slices *a, const adaptive_step *step, size_t row)
{
    __m256d idle = _mm256_sub_pd(_mm256_set1_pd(step->rate), _mm256_loadu_pd(step->exit + row));
    __m256d own = _mm256_mul_pd(idle, _mm256_loadu_pd(step->x + row));
    return _mm256_mul_pd(_mm256_add_pd(slice_sum(a, row / LANES, step->x), own),
                         _mm256_set1_pd(step->inverse));
}

AVX2 static void step_all(const slices *shared, const adaptive_step *given, size_t first,
                          size_t end)
{
    const slices a = *shared;
    const adaptive_step step = *given;
    for (size_t row = first * BLOCK; row < end * BLOCK; row += LANES)
        _mm256_storeu_pd(step.y + row, stepped(&a, &step, row));
}

AVX2 static mass_tally step_listed(const slices *shared, const adaptive_step *given,
                                   const uint32_t *blocks, size_t count, uint32_t *entered)
{
    const slices a = *shared;
    const adaptive_step step = *given;
    const __m256d negligible = _mm256_set1_pd(step.negligible), zero = _mm256_setzero_pd();
    __m256d top_rate = zero;
    mass_tally tally = {0};
    for (size_t i = 0; i < count; i++) {
        size_t block = blocks[i], kept_before = tally.kept;
        for (size_t row = block * BLOCK; row < (block + 1) * BLOCK; row += LANES) {
            __m256d exit = _mm256_loadu_pd(step.exit + row);
            __m256d y = stepped(&a, &step, row);
            __m256d kept = _mm256_cmp_pd(y, negligible, _CMP_GT_OQ);
            __m256d dropped = _mm256_andnot_pd(kept, _mm256_cmp_pd(y, zero, _CMP_GT_OQ));
            _mm256_storeu_pd(step.y + row, _mm256_and_pd(kept, y));
            top_rate = _mm256_max_pd(top_rate, _mm256_and_pd(kept, exit));
            tally.kept += (size_t)__builtin_popcount((unsigned)_mm256_movemask_pd(kept));
            tally.dropped += (size_t)__builtin_popcount((unsigned)_mm256_movemask_pd(dropped));
        }
        step.holds[block] = tally.kept != kept_before;
        if (__builtin_expect((tally.kept != kept_before) > step.live[block], 0))
            entered[tally.entered++] = (uint32_t)block;
    }
    for (int lane = 0; lane < LANES; lane++)
        tally.top_rate = top_rate[lane] > tally.top_rate ? top_rate[lane] : tally.top_rate;
    return tally;
}

const slice_kernel slice_kernel_avx2 = {
    .lanes = LANES, .product = product, .step_all = step_all, .step_listed = step_listed};

#endif
