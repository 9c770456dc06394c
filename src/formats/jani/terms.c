/* Putting terms together. */
#include "formats/jani/reader.h"

#include <math.h>
#include <stdarg.h>

jensen_status jani_charge(jani_reader *r, size_t terms, place at)
{
    if (r->status == JENSEN_OK && (r->terms += terms) > r->max_terms)
        r->status = LIMIT_AT(r->error, at,
                             "with its functions, arrays and automata written out, the model "
                             "passes the limit of %zu terms",
                             r->max_terms);
    return r->status;
}

static const expr *literal(jani_reader *r, expr_type type, double value, place at)
{
    const expr *made = NULL;
    if (jani_charge(r, 1, at) == JENSEN_OK)
        r->status = expr_value(r->memory, type, value, at, &made, r->error);
    return made;
}

/* As in JSON, 2.0 is the same number as 2. */
const expr *jani_number(jani_reader *r, double value, place at)
{
    bool whole = value == floor(value) && fabs(value) <= 0x1p53;
    return literal(r, whole ? TYPE_INT : TYPE_DOUBLE, value, at);
}

const expr *jani_truth(jani_reader *r, bool value, place at)
{
    return literal(r, TYPE_BOOL, value, at);
}

const expr *jani_name(jani_reader *r, expr_op op, const char *name, expr_type type,
                      uint32_t depends_on, place at)
{
    expr *leaf;
    if (jani_charge(r, 1, at) != JENSEN_OK ||
        (r->status = expr_new(r->memory, op, at, NULL, 0, &leaf, r->error)) != JENSEN_OK)
        return NULL;
    leaf->name = name;
    leaf->type = type;
    leaf->end = depends_on;
    return leaf;
}

const expr *jani_apply(jani_reader *r, expr_op op, place at, const expr *const *operands,
                       size_t count)
{
    const expr *made = NULL;
    if (jani_charge(r, 1, at) == JENSEN_OK)
        r->status = expr_apply(r->memory, op, at, operands, count, &made, r->error);
    return r->status == JENSEN_OK ? made : NULL;
}

const expr *jani_unary(jani_reader *r, expr_op op, const expr *a, place at)
{
    return jani_apply(r, op, at, &a, 1);
}

/* Converters write many a factor of 1, and this front end many a condition that is true. */
static bool is_neutral(expr_op op, const expr *one, const expr *other)
{
    if (op == OP_AND || op == OP_OR)
        return is_literal(one, op == OP_AND) && one->type == TYPE_BOOL && other->type == TYPE_BOOL;
    return op == OP_MULTIPLY && is_literal(one, 1) && one->type == TYPE_INT &&
           other->type != TYPE_BOOL;
}

const expr *jani_binary(jani_reader *r, expr_op op, const expr *a, const expr *b, place at)
{
    if (r->status != JENSEN_OK)
        return NULL;
    if (is_neutral(op, a, b))
        return b;
    return is_neutral(op, b, a) ? a : jani_apply(r, op, at, (const expr *[]){a, b}, 2);
}

const expr *jani_choice(jani_reader *r, const expr *condition, const expr *a, const expr *b)
{
    if (r->status != JENSEN_OK)
        return NULL;
    return jani_apply(r, OP_CHOICE, condition->at, (const expr *[]){condition, a, b}, 3);
}

const expr *jani_require(jani_reader *r, const expr *condition, const expr *value, place at,
                         const char *cause)
{
    const expr *fault = NULL;
    if (r->status == JENSEN_OK)
        r->status = expr_fault(r->memory, cause, at, &fault, r->error);
    return jani_choice(r, condition, value, fault);
}

static const expr *select_from(jani_reader *r, const expr *index, const expr *const *terms,
                               size_t first, size_t end)
{
    if (end - first == 1 || r->status != JENSEN_OK)
        return terms[first];
    size_t middle = first + (end - first) / 2;
    const expr *below = select_from(r, index, terms, first, middle);
    const expr *above = select_from(r, index, terms, middle, end);
    if (below == above)
        return below;
    const expr *limit = jani_number(r, (double)middle, index->at);
    return jani_choice(r, jani_binary(r, OP_LESS, index, limit, index->at), below, above);
}

const expr *jani_select(jani_reader *r, const expr *index, const expr *const *terms, size_t count)
{
    const expr *chosen = select_from(r, index, terms, 0, count);
    return r->status == JENSEN_OK ? chosen : NULL;
}

/* A power is real in JANI, but Storm gives PRISM's integer powers to integers. */
const expr *jani_typed(jani_reader *r, const expr *term, expr_type wanted, place at)
{
    if (r->status != JENSEN_OK)
        return NULL;
    if (wanted == TYPE_UNKNOWN || type_fits(term->type, wanted))
        return term;
    if (wanted == TYPE_INT && term->type == TYPE_DOUBLE) {
        const expr *whole = jani_unary(r, OP_FLOOR, term, at);
        return jani_require(r, jani_binary(r, OP_EQUAL, term, whole, at), whole, at,
                            "an integer is needed, and this is not a whole number");
    }
    r->status =
        FAIL_AT(r->error, at, "type error: this must be %s, and is %s",
                wanted == TYPE_DOUBLE ? "a number" : type_name(wanted), type_name(term->type));
    return NULL;
}

const char *jani_format(jani_reader *r, const char *format, ...)
{
    if (r->status != JENSEN_OK)
        return NULL;
    va_list arguments;
    va_start(arguments, format);
    char *text = pool_format(r->memory, format, arguments);
    va_end(arguments);
    if (!text)
        r->status = pool_failure(r->memory, r->error);
    return text;
}
