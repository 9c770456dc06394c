/* Expressions: as parsed, with names; and as bound, with types, values and packed variables. */
#ifndef EXPR_EXPR_H
#define EXPR_EXPR_H

#include "expr/source.h"

/* The size counts every use of a formula in full, as evaluation does. */
enum { EXPR_MAX_DEPTH = 1000, EXPR_MAX_SIZE = 10000000 };

/* Below the least normal double, a number loses its digits and then becomes 0. */
#define TOO_SMALL "too small for a double (it is not 0, but below 2.2e-308)"

typedef enum expr_type { TYPE_UNKNOWN, TYPE_BOOL, TYPE_INT, TYPE_DOUBLE } expr_type;

typedef enum expr_op {
    OP_VALUE,
    OP_NAME,       /* parsed only */
    OP_LABEL_NAME, /* parsed only */
    OP_VARIABLE,
    OP_LABEL,
    OP_FAULT, /* has no value: to evaluate it is an error, whose cause is `name` */
    OP_QUERY, /* in a query, another one; only the query layer can evaluate it */
    OP_NOT,
    OP_NEGATE,
    OP_FLOOR,
    OP_CEIL,
    OP_ROUND,
    /* From here to OP_ATANH, the real functions of one operand. */
    OP_ABS,
    OP_EXP,
    OP_LOG10,
    OP_FACTORIAL,
    OP_SIN,
    OP_COS,
    OP_TAN,
    OP_ASIN,
    OP_ACOS,
    OP_ATAN,
    OP_SINH,
    OP_COSH,
    OP_TANH,
    OP_ASINH,
    OP_ACOSH,
    OP_ATANH,
    OP_CHOICE, /* a ? b : c */
    OP_IMPLIES,
    OP_IFF,
    OP_EQUAL,
    OP_UNEQUAL,
    OP_LESS,
    OP_AT_MOST,
    OP_GREATER,
    OP_AT_LEAST,
    OP_POW,
    OP_MOD,
    OP_LOG,
    /* These take any number of operands, and work from the left. */
    OP_AND,
    OP_OR,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_MIN,
    OP_MAX
} expr_op;

static inline bool is_real_function(expr_op op)
{
    return op >= OP_ABS && op <= OP_ATANH;
}

/* A variable's value is `low` plus these bits of a state. */
typedef struct field {
    uint32_t word, shift;
    uint64_t mask;
    int64_t low;
} field;

/* Every value is a double: a truth value is 0 or 1, and integers are exact up to 2^53. */
typedef struct expr {
    expr_op op;
    expr_type type;
    uint32_t count, depth, size;
    /* It reads only variables from `first` up to but not including `end`; none if `end` is 0. */
    uint32_t first, end;
    bool has_query; /* it is an OP_QUERY, or has one below it */
    place at;
    union {
        double value;
        const char *name; /* a front end may also keep that of a called function here */
        struct {
            const bool *member;
            const char *label; /* its name, if a scope declared it */
        };
        field bits;
        const struct query *query;
        const struct bound_query *bound_query;
    };
    const struct expr *operands[];
} expr;

/* A leaf has no operands, and its maker fills in the union. */
jensen_status expr_new(pool *memory, expr_op op, place at, const expr *const *operands,
                       size_t count, expr **made, jensen_error *error);
jensen_status expr_value(pool *memory, expr_type type, double value, place at, const expr **made,
                         jensen_error *error);
/* An OP_FAULT, parsed or bound. It passes for an integer, or as the last operand of OP_CHOICE for
 * anything. `cause` must last as long as it does. */
jensen_status expr_fault(pool *memory, const char *cause, place at, const expr **made,
                         jensen_error *error);
/* Applies an operator to bound operands: checks their types, and folds what is constant. */
jensen_status expr_apply(pool *memory, expr_op op, place at, const expr *const *operands,
                         size_t count, const expr **made, jensen_error *error);

typedef struct function_spec {
    expr_op op;
    size_t least, most; /* arguments */
    const char *takes;
} function_spec;

/* NULL if there is none. */
const function_spec *function_named(const char *name, size_t length);
jensen_status function_takes(const function_spec *called, size_t arguments, place at,
                             jensen_error *error);

/* As written: "+" or "floor". */
const char *op_name(expr_op op);
/* With its article: "an integer". */
const char *type_name(expr_type type);

static inline bool type_fits(expr_type given, expr_type wanted)
{
    return given == wanted || (given == TYPE_INT && wanted == TYPE_DOUBLE);
}

static inline field field_of(const jensen_variable *variable)
{
    uint64_t mask = variable->bits < 64 ? ((uint64_t)1 << variable->bits) - 1 : UINT64_MAX;
    return (field){variable->offset / 64, variable->offset % 64, mask, variable->low};
}

static inline uint64_t field_bits(const field *bits, const uint64_t *state)
{
    return state[bits->word] >> bits->shift & bits->mask;
}

static inline int64_t field_value(const field *bits, const uint64_t *state)
{
    return (int64_t)((uint64_t)bits->low + field_bits(bits, state));
}

#endif
