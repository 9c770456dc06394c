/* The sparse product: row by row in every build, and sliced and threaded in the plain one. */
#include "kernels/matrix.h"

#include "base/flush.h"
#include "base/team.h"
#include "kernels/row.h"
#include "kernels/slices.h"

static void apply_rows(const matrix *a, const jensen_meter *meter, const jensen_num *x,
                       jensen_num *restrict y, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++) {
        size_t k = a->start[i];
        y[i] = row_product(meter, a->diagonal[i], x[i], a->value + k, a->index + k,
                           a->start[i + 1] - k, x);
    }
}

#ifdef JENSEN_PLAIN

struct tuned {
    slices sliced; /* without a kernel, the rows are used as they are */
    team *crew;
    /* With one: the rows after the last whole block, since the vectors may end there. */
    size_t last_start[BLOCK];
    uint32_t *last_index;
    double *last_value;
};

typedef struct product_task {
    const matrix *a;
    jensen_meter *meter;
    const double *x;
    double *y;
    size_t chunk_rows;
} product_task;

bool matrix_can_slice(size_t rows, size_t entries, const jensen_options *options)
{
    return slices_kernel(options->kernel, rows, entries);
}

jensen_status matrix_begin(matrix *a, size_t entries, const jensen_options *options,
                           jensen_error *error)
{
    ASSERT(!a->tuned);
    struct tuned *tuned = a->tuned = array_zeros(1, sizeof *tuned);
    if (!tuned)
        return NO_MEMORY(error);
    if (chunks_for(blocks_for(a->rows)) > 1)
        tuned->crew = team_new(options->threads);
    const slice_kernel *kernel = slices_kernel(options->kernel, a->rows, entries);
    return kernel ? slices_open(&tuned->sliced, kernel, a->rows + a->ghosts, error) : JENSEN_OK;
}

jensen_status matrix_add_rows(matrix *a, size_t first, size_t rows, const size_t *start,
                              const uint32_t *index, const double *value, jensen_error *error)
{
    struct tuned *tuned = a->tuned;
    size_t odd = rows % BLOCK, even = rows - odd;
    ASSERT(odd == 0 || first + rows == a->rows);
    TRY(slices_add(&tuned->sliced, first, even, start, index, value, error));
    if (odd == 0)
        return JENSEN_OK;
    for (size_t i = 0; i <= odd; i++)
        tuned->last_start[i] = start[even + i] - start[even];
    size_t count = tuned->last_start[odd];
    tuned->last_index = array_copy(index + start[even], count, sizeof *index);
    tuned->last_value = array_copy(value + (start[even] - start[0]), count, sizeof *value);
    return tuned->last_index && tuned->last_value ? JENSEN_OK : NO_MEMORY(error);
}

jensen_status matrix_tune_plain(matrix *a, const jensen_options *options, jensen_error *error)
{
    if (options->kernel == JENSEN_KERNEL_REFERENCE || a->rows < BLOCK)
        return JENSEN_OK;
    jensen_status status = matrix_begin(a, a->start[a->rows], options, error);
    if (status == JENSEN_OK && a->tuned->sliced.kernel)
        status = matrix_add_rows(a, 0, a->rows, a->start, a->index, a->value + a->start[0], error);
    if (status != JENSEN_OK)
        matrix_release_plain(a);
    return status;
}

void matrix_release_plain(matrix *a)
{
    if (a->tuned) {
        slices_release(&a->tuned->sliced);
        team_free(a->tuned->crew);
        free(a->tuned->last_index);
        free(a->tuned->last_value);
        free(a->tuned);
    }
    a->tuned = NULL;
}

extent matrix_extent_plain(const matrix *a)
{
    return (extent){.length = a->rows, .crew = a->tuned ? a->tuned->crew : NULL};
}

static bool apply_slices(const matrix *a, const jensen_meter *meter, const double *x, double *y,
                         size_t first, size_t end)
{
    const struct tuned *tuned = a->tuned;
    if (!tuned || !tuned->sliced.kernel)
        return false;
    tuned->sliced.kernel->product(&tuned->sliced, a->diagonal, x, y, first / BLOCK, end / BLOCK);
    for (size_t i = end - end % BLOCK; i < end; i++) {
        const size_t *start = tuned->last_start + i % BLOCK;
        y[i] = row_product(meter, a->diagonal[i], x[i], tuned->last_value + start[0],
                           tuned->last_index + start[0], start[1] - start[0], x);
    }
    return true;
}

static void apply_chunk(void *context, size_t chunk)
{
    const product_task *task = context;
    const matrix *a = task->a;
    size_t first = chunk * task->chunk_rows;
    size_t end = a->rows - first < task->chunk_rows ? a->rows : first + task->chunk_rows;
    matrix_apply_part_plain(a, task->meter, task->x, task->y, first, end);
}

static bool apply_tuned(const matrix *a, jensen_meter *meter, const double *x, double *y)
{
    if (!a->tuned)
        return false;
    product_task task = {a, meter, x, y, BLOCK * chunk_blocks(blocks_for(a->rows))};
    team_run(a->tuned->crew, apply_chunk, &task, chunks_for(blocks_for(a->rows)));
    return true;
}

#else

jensen_status TYPED(matrix_tune)(matrix *a, const jensen_options *options, jensen_error *error)
{
    (void)a, (void)options, (void)error;
    return JENSEN_OK;
}

void TYPED(matrix_release)(matrix *a)
{
    (void)a;
}

extent TYPED(matrix_extent)(const matrix *a)
{
    return whole(a->rows);
}

#define apply_slices(a, meter, x, y, first, end) false
#define apply_tuned(a, meter, x, y) false

#endif

void TYPED(matrix_apply)(const matrix *a, jensen_meter *meter, const jensen_num *x, jensen_num *y)
{
    ASSERT(x != y);
    unsigned mode = flush_begin();
    if (!apply_tuned(a, meter, x, y))
        TYPED(matrix_apply_part)(a, meter, x, y, 0, a->rows);
    flush_end(mode);
}

void TYPED(matrix_apply_part)(const matrix *a, jensen_meter *meter, const jensen_num *x,
                              jensen_num *y, size_t first, size_t end)
{
    ASSERT(x != y && first % BLOCK == 0 && first <= end && end <= a->rows);
    ASSERT(end % BLOCK == 0 || end == a->rows);
    if (apply_slices(a, meter, x, y, first, end))
        return;
    apply_rows(a, meter, x, y, first, end);
    count_rows(meter, end - first, a->start[end] - a->start[first]);
}
