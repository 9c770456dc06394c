/* UltraSAN's reduced base model and its performance variables (appendix A.2 of the thesis on its
 * solvers). Both files are streams of numbers, in which line breaks mean nothing. */
#include "formats/explicit/fields.h"
#include "formats/explicit/sides.h"

#include <math.h>
#include <string.h>

static jensen_status next_field(import *in, const char *what)
{
    return in->at && !field_is_last(in) ? JENSEN_OK : field_needed_line(in, what);
}

static jensen_status expect_state(import *in, size_t expected)
{
    size_t state;
    TRY(next_field(in, "the last state"));
    TRY(field_state(in, &state));
    return state == expected
               ? JENSEN_OK
               : BAD_INPUT(in, "expected state %zu here, not state %zu", expected + 1, state + 1);
}

static jensen_status expect_end(import *in)
{
    if (field_is_last(in))
        TRY(field_line(in));
    return in->at ? FIELD_EXPECTED(in, "the end of the file after the last state") : JENSEN_OK;
}

static jensen_status read_row(import *in, size_t from)
{
    TRY(expect_state(in, from));
    for (;;) {
        TRY(next_field(in, "the 0 that ends a state's transitions"));
        if (in->at[0] == '0' && (!in->at[1] || is_blank(in->at[1]))) {
            in->at++;
            return JENSEN_OK;
        }
        size_t to;
        double rate;
        TRY(field_state(in, &to));
        TRY(next_field(in, "a rate"));
        TRY(field_rate(in, &rate, NULL));
        TRY(import_edge(in, from, to, rate));
    }
}

static jensen_status read_names(import *in)
{
    for (;;) {
        TRY(field_needed_line(in, "state 1"));
        if (in->at[0] == '1' && (!in->at[1] || is_blank(in->at[1])))
            return JENSEN_OK;
        for (char *end = in->at + strlen(in->at); is_blank(end[-1]); end--)
            end[-1] = '\0';
        TRY(import_measure(in, in->at, false));
        measure *added = &in->chain->measures[in->chain->measure_count - 1];
        if (!(added->rate = array_zeros(in->states, sizeof *added->rate)))
            return NO_MEMORY(in->error);
    }
}

/* UltraSAN keeps the impulse of the last completion in the state, and defines a variable as the
 * state's rate reward plus that impulse. */
static jensen_status read_variables(import *in)
{
    TRY(read_names(in));
    for (size_t i = 0; i < in->states; i++) {
        TRY(expect_state(in, i));
        for (size_t m = 0; m < in->chain->measure_count; m++) {
            double on_entry, rate;
            TRY(next_field(in, "an impulse reward"));
            TRY(field_number(in, "impulse reward", &on_entry, NULL));
            TRY(next_field(in, "a rate reward"));
            TRY(field_number(in, "rate reward", &rate, NULL));
            if (!isfinite(in->chain->measures[m].rate[i] = on_entry + rate))
                return BAD_INPUT(in, "the reward overflows");
        }
    }
    return expect_end(in);
}

jensen_status read_ultrasan(import *in)
{
    uint64_t initial, states;
    in->first = 1;
    TRY(field_needed_line(in, "the initial state"));
    TRY(field_count(in, "the initial state", &initial));
    TRY(next_field(in, "the number of states"));
    TRY(field_count(in, "the number of states", &states));
    TRY(import_set_states(in, states));
    if (initial < 1 || initial > states)
        return BAD_INPUT(in, "the initial state is out of range: the states are 1 to %zu",
                         in->states);
    for (size_t i = 0; i < in->states; i++)
        TRY(read_row(in, i));
    TRY(expect_end(in));
    TRY(import_build(in));
    in->chain->initial[0] = 0;
    in->chain->initial[initial - 1] = 1;
    in->has_start = true;
    side_name name;
    if (!side_find(in->folder, in->path, SIDE_PERFORMANCE_VARIABLES, 0, 0, name)) {
        side_usual_name(in->path, SIDE_PERFORMANCE_VARIABLES, 0, name);
        import_notice(in, "%s: there are no performance variables in %s", in->path, name);
        return import_label_states(in);
    }
    TRY(import_open(in, name));
    return read_variables(in);
}
