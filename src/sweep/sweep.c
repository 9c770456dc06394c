/* Opening a sweep: reading its model, and finding what each name can change. */
#include "sweep/sweep.h"

#include "formats/builtin.h"
#include "model/bound.h"
#include "query/query.h"
#include "steady/warm_start.h"

#include <math.h>

/* Both may be NULL. A built-in model's whole numbers are its sizes. */
static jensen_status find_uses(jensen_sweep *s, const bound_model *bound,
                               const builtin_model *builtin, jensen_error *error)
{
    for (size_t i = 0; i < s->grid.axis_count; i++) {
        sweep_axis *axis = &s->grid.axes[i];
        const builtin_parameter *own =
            builtin ? builtin_parameter_named(builtin, axis->name) : NULL;
        if (own)
            axis->use = own->whole ? USED_IN_STATES : USED_IN_RATES;
        else
            TRY(find_parameter_use(bound, s->load.queries, axis->name, &axis->use, error));
    }
    return JENSEN_OK;
}

/* Leaves `bound` NULL if the model is wrong at this point. */
static jensen_status try_binding(const jensen_sweep *s, size_t point, bound_model **bound,
                                 jensen_error *error)
{
    char *text = grid_settings(&s->grid, point);
    if (!text)
        return NO_MEMORY(error);
    const name_table *others = s->load.queries ? &s->load.queries->mentioned : NULL;
    jensen_status status = model_bind(s->source.model, text, others, bound, error);
    free(text);
    return status == JENSEN_NO_MEMORY ? status : JENSEN_OK;
}

/* Where the uses cannot be found, every name may change everything. */
static jensen_status find_source_uses(jensen_sweep *s, jensen_error *error)
{
    sweep_grid *grid = &s->grid;
    const name_table *read_settings = &s->source.model->read_settings;
    for (size_t k = 0; k < grid->axis_count; k++)
        s->rereads |= names_find(read_settings, grid->axes[k].name) != NULL;
    bound_model *bound = NULL;
    if (!s->rereads)
        TRY(try_binding(s, 0, &bound, error));
    if (!s->rereads && !bound)
        TRY(try_binding(s, grid->points - 1, &bound, error));
    jensen_status status = bound ? find_uses(s, bound, NULL, error) : JENSEN_OK;
    bound_model_free(bound);
    return status;
}

/* An explicit file has no parameters, so its one chain serves every point. */
static jensen_status read_file(jensen_sweep *s, jensen_error *error)
{
    s->source.reads_only = true;
    TRY(sweep_load(s, (point_span){0, 1}, &s->chain, error));
    s->source.reads_only = false;
    if (!s->chain)
        return find_source_uses(s, error);
    s->served.count = s->grid.points;
    return find_uses(s, NULL, NULL, error);
}

static jensen_status open_sweep(jensen_sweep *s, jensen_error *error)
{
    TRY(grid_parse(s->load.settings, &s->grid, error));
    if (s->grid.points == 1)
        return JENSEN_OK;
    s->read.again = &s->source;
    const builtin_model *builtin = builtin_find(s->model);
    TRY(builtin ? find_uses(s, NULL, builtin, error) : read_file(s, error));
    grid_order(&s->grid);
    s->source.keeps_states = !s->read.parts && grid_run_length(&s->grid, USED_IN_RATES) >
                                                   grid_run_length(&s->grid, USED_IN_QUERIES);
    if (s->source.keeps_states && !(s->warm = warm_start_new()))
        return NO_MEMORY(error);
    return JENSEN_OK;
}

jensen_status jensen_sweep_new(const char *model, const jensen_load_options *options,
                               const jensen_read_options *read, jensen_sweep **sweep,
                               jensen_error *error)
{
    jensen_sweep *s = *sweep = array_zeros(1, sizeof *s);
    if (!s)
        return NO_MEMORY(error);
    s->model = model;
    s->load = options ? *options : s->load;
    s->read = read ? *read : s->read;
    jensen_status status = open_sweep(s, error);
    if (status != JENSEN_OK) {
        jensen_sweep_free(s);
        *sweep = NULL;
    }
    return status;
}

void jensen_sweep_free(jensen_sweep *sweep)
{
    if (!sweep)
        return;
    checked_points_release(&sweep->checked);
    jensen_chain_free(sweep->chain);
    warm_start_free(sweep->warm);
    model_release(sweep->source.model);
    grid_release(&sweep->grid);
    free(sweep);
}

size_t jensen_sweep_points(const jensen_sweep *sweep)
{
    return sweep->grid.points;
}

const char *jensen_sweep_name(const jensen_sweep *sweep, size_t index)
{
    return index < sweep->grid.axis_count ? sweep->grid.axes[index].name : NULL;
}

double jensen_sweep_value(const jensen_sweep *sweep, size_t point, size_t index)
{
    return point < sweep->grid.points && index < sweep->grid.axis_count
               ? grid_value(&sweep->grid, point, index)
               : NAN;
}
