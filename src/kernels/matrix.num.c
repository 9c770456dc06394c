/* The sparse product: row by row in every build, and sliced and threaded in the plain one. */
#include "kernels/matrix.h"

#include "kernels/flush.h"
#include "kernels/row.h"
#include "kernels/slices.h"
#include "kernels/team.h"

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
};

typedef struct product_task {
    const matrix *a;
    const jensen_meter *meter;
    const double *x;
    double *y;
    size_t chunk_rows;
} product_task;

jensen_status matrix_tune_plain(matrix *a, const jensen_options *options, jensen_error *error)
{
    ASSERT(!a->tuned);
    if (options->kernel == JENSEN_KERNEL_REFERENCE || a->rows < BLOCK)
        return JENSEN_OK;
    struct tuned *tuned = a->tuned = array_zeros(1, sizeof *tuned);
    if (!tuned)
        return NO_MEMORY(error);
    if (chunks_for(blocks_for(a->rows)) > 1)
        tuned->crew = team_new(options->threads);
    const slice_kernel *kernel = slices_kernel(options->kernel, a->rows, a->start[a->rows]);
    if (!kernel)
        return JENSEN_OK;
    jensen_status status = slices_open(&tuned->sliced, kernel, a->rows, error);
    if (status == JENSEN_OK)
        status = slices_add(&tuned->sliced, 0, a->rows - a->rows % BLOCK, a->start, a->index,
                            a->value + a->start[0], error);
    if (status != JENSEN_OK)
        matrix_release_plain(a);
    return status;
}

void matrix_release_plain(matrix *a)
{
    if (a->tuned) {
        slices_release(&a->tuned->sliced);
        team_free(a->tuned->crew);
        free(a->tuned);
    }
    a->tuned = NULL;
}

extent matrix_extent_plain(const matrix *a)
{
    return (extent){.length = a->rows, .crew = a->tuned ? a->tuned->crew : NULL};
}

static void apply_chunk(void *context, size_t chunk)
{
    const product_task *task = context;
    const matrix *a = task->a;
    const slices *sliced = &a->tuned->sliced;
    size_t first = chunk * task->chunk_rows;
    size_t end = a->rows - first < task->chunk_rows ? a->rows : first + task->chunk_rows;
    if (sliced->kernel) {
        sliced->kernel->product(sliced, a->diagonal, task->x, task->y, first / BLOCK, end / BLOCK);
        first = end - end % BLOCK;
    }
    apply_rows(a, task->meter, task->x, task->y, first, end);
}

static bool apply_tuned(const matrix *a, const jensen_meter *meter, const double *x, double *y)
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

#define apply_tuned(a, meter, x, y) false

#endif

void TYPED(matrix_apply)(const matrix *a, jensen_meter *meter, const jensen_num *x, jensen_num *y)
{
    ASSERT(x != y);
    unsigned mode = flush_begin();
    if (!apply_tuned(a, meter, x, y))
        apply_rows(a, meter, x, y, 0, a->rows);
    count_rows(meter, a->rows, a->start[a->rows] - a->start[0]);
    flush_end(mode);
}
