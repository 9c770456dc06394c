/* Labels and rewards under names that PRISM accepts, and the comments that give their true ones. */
#include "formats/explicit/identifiers.h"

#include "formats/explicit/fields.h"

#include <stdio.h>
#include <string.h>

/* Those of PRISM's manual, and the further model types that its parser knows. */
static const char keywords[] =
    " A bool C clock const csg ctmc ctmdp double dtmc E endinit endinvariant endmodule"
    " endobservables endplayer endrewards endsystem F false filter formula func G global I idtmc"
    " imdp init int invariant ipomdp label lts max mdp min module nondeterministic observable"
    " observables of P player Pmax Pmin pomdp popta prob probabilistic pta R rate rewards Rmax Rmin"
    " S smg stochastic system true U W X ";

static bool is_identifier_character(char c)
{
    return is_digit(c) || c == '_' || ((c | ' ') >= 'a' && (c | ' ') <= 'z');
}

bool is_identifier(const char *name)
{
    size_t length = 0;
    while (is_identifier_character(name[length]))
        length++;
    if (length == 0 || name[length] || is_digit(*name))
        return false;
    for (const char *found = keywords; (found = strstr(found + 1, name));) {
        if (found[-1] == ' ' && found[length] == ' ')
            return false;
    }
    return true;
}

jensen_status identifier_add(name_table *taken, const char *name, size_t *number,
                             jensen_error *error)
{
    char *text = array_new(strlen(name) + DECIMAL_SIZE, 1), *end = text;
    if (!text)
        return NO_MEMORY(error);
    if (is_digit(*name))
        *end++ = '_';
    for (; *name; name++) {
        if (is_identifier_character(*name))
            *end++ = *name;
        else if (end == text || end[-1] != '_')
            *end++ = '_';
    }
    *end = '\0';
    if (!is_identifier(text))
        end = stpcpy(end, "_");
    for (size_t copy = 2; names_number(taken, text) != NO_SUCH_NAME; copy++)
        *decimal_put_count(copy, stpcpy(end, end[-1] == '_' ? "" : "_")) = '\0';
    jensen_status status = names_add(taken, text, number, error);
    free(text);
    return status;
}

jensen_status measure_rename(import *in, measure *renamed, const char *name)
{
    if (chain_find_measure(in->chain, name, renamed->is_label))
        return FAIL(in->error, JENSEN_BAD_MODEL, "%s: there are two %s named \"%s\"", in->path,
                    renamed->is_label ? "labels" : "rewards", name);
    char *copy = array_copy(name, strlen(name) + 1, 1);
    if (!copy)
        return NO_MEMORY(in->error);
    free(renamed->name);
    renamed->name = copy;
    return JENSEN_OK;
}

jensen_status read_true_name(import *in)
{
    static const char link[] = "\" stands for \"";
    char *text = in->at + strspn(in->at, "#/ \t"), *label = after_text(text, "label \"");
    char *written = label ? label : after_text(text, "reward \"");
    char *end = written && is_comment(in->at) ? strstr(written, link) : NULL;
    char *last = end ? strchr(end + strlen(link), '"') : NULL;
    if (!last)
        return JENSEN_OK;
    *end = *last = '\0';
    const measure *found = chain_find_measure(in->chain, written, label);
    return found ? measure_rename(in, (measure *)found, end + strlen(link)) : JENSEN_OK;
}

jensen_status field_line_with_names(import *in)
{
    for (;;) {
        TRY(field_raw_line(in));
        if (!in->at || !is_comment(in->at))
            return JENSEN_OK;
        TRY(read_true_name(in));
    }
}
