/* Every kernel and thread count against a plain loop, bit for bit. */
#include "kernels/matrix.h"
#include "tests/support/check.h"

#include <stdatomic.h>

static jensen_error error;

enum { MOST_ROWS = 9000, LONGEST_ROW = 9 };

typedef struct problem {
    size_t start[MOST_ROWS + 1];
    uint32_t index[MOST_ROWS * LONGEST_ROW];
    double value[MOST_ROWS * LONGEST_ROW];
} problem;

/* Rows in any order of columns, near the diagonal or far from it, with few values or many. */
static void fill(problem *p, size_t rows, uint64_t *seed)
{
    bool near = random_below(seed, 2), few = random_below(seed, 2);
    for (size_t i = 0, k = 0; i < rows; p->start[++i] = k) {
        for (size_t count = random_below(seed, LONGEST_ROW); count > 0; count--, k++) {
            p->index[k] = (uint32_t)((i + random_below(seed, near ? 20 : rows)) % rows);
            p->value[k] = few ? (double)random_below(seed, 3) : random_unit(seed) - 0.3;
        }
    }
}

static void check_product(const problem *p, size_t rows, uint64_t *seed)
{
    /* Exactly as long as they must be, so that a sanitizer sees any read past the end. */
    double *x = calloc(rows, sizeof *x), *y = calloc(rows, sizeof *y);
    double *diagonal = calloc(rows, sizeof *diagonal);
    for (size_t i = 0; i < rows; i++) {
        x[i] = random_unit(seed);
        diagonal[i] = random_unit(seed);
    }
    for (int choice = 0; choice < 3 * (JENSEN_KERNEL_AVX512 + 1); choice++) {
        jensen_options options = {.kernel = (jensen_kernel)(choice / 3), .threads = choice % 3 + 1};
        if (!jensen_kernel_available(options.kernel))
            continue;
        matrix a = {rows, p->start, p->index, p->value, diagonal, NULL, 0};
        assert_ok(matrix_tune_plain(&a, &options, &error));
        memset(y, 0, rows * sizeof *y);
        matrix_apply_plain(&a, &(jensen_meter){0}, x, y);
        matrix_release_plain(&a);
        for (size_t i = 0; i < rows; i++) {
            double sum = 0;
            for (size_t k = p->start[i]; k < p->start[i + 1]; k++)
                sum += p->value[k] * x[p->index[k]];
            assert_near(y[i], sum + diagonal[i] * x[i], 0);
        }
    }
    free(x);
    free(y);
    free(diagonal);
}

TEST(all_kernels_give_the_bits_of_a_plain_loop)
{
    static problem p;
    uint64_t seed = 1;
    for (size_t trial = 1; trial <= 80; trial++) {
        size_t rows = trial <= 72 ? trial : MOST_ROWS - trial;
        fill(&p, rows, &seed);
        check_product(&p, rows, &seed);
    }
}

#ifdef __x86_64__
TEST(a_product_flushes_subnormals_and_restores_the_mode)
{
    double diagonal = 1e-10, y;
    volatile double x = 1e-300;
    matrix a = {1, (size_t[]){0, 0}, (uint32_t[]){0}, (double[]){0}, &diagonal, NULL, 0};
    matrix_apply_plain(&a, &(jensen_meter){0}, &(double){x}, &y);
    assert_true(y == 0);
    assert_true(x * diagonal > 0);
}
#endif

static void count_call(void *context, size_t chunk)
{
    atomic_fetch_add((_Atomic int *)context + chunk, 1);
}

TEST(a_team_does_each_chunk_once)
{
    uint64_t seed = 2;
    team *crew = team_new(4);
    assert_non_null(crew);
    for (int run = 0; run < 3000; run++) {
        _Atomic int calls[MAX_CHUNKS] = {0};
        size_t chunks = random_below(&seed, MAX_CHUNKS);
        team_run(crew, count_call, calls, chunks);
        for (size_t chunk = 0; chunk < MAX_CHUNKS; chunk++)
            assert_true(calls[chunk] == (chunk < chunks));
    }
    team_free(crew);
}

TEST(chunks_cover_the_blocks_and_stay_few)
{
    for (size_t blocks = 1; blocks < 300000000; blocks += 1 + blocks / 97) {
        size_t chunks = chunks_for(blocks), each = chunk_blocks(blocks);
        assert_true(chunks <= MAX_CHUNKS && chunks * each >= blocks &&
                    (chunks - 1) * each < blocks);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_kernels_give_the_bits_of_a_plain_loop),
#ifdef __x86_64__
        cmocka_unit_test(a_product_flushes_subnormals_and_restores_the_mode),
#endif
        cmocka_unit_test(a_team_does_each_chunk_once),
        cmocka_unit_test(chunks_cover_the_blocks_and_stay_few),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
