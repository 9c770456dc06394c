/* Parsing queries and property files. */
#include "formats/prism/parser.h"
#include "query/query.h"

#include <string.h>

static jensen_status parse_relation(parser *p, query *made)
{
    static const expr_op relations[] = {OP_LESS, OP_AT_MOST, OP_GREATER, OP_AT_LEAST};
    /* A chain leaves no choices, so its minimum and maximum are the same. */
    p->next += peek_among(p, 0, "min max");
    if (accept_token(p, "="))
        return expect(p, "?");
    for (size_t i = 0; i < COUNT_OF(relations); i++) {
        made->relation = relations[i];
        if (accept_token(p, op_name(relations[i])))
            return parse_arithmetic(p, &made->threshold);
    }
    return UNEXPECTED(p, "'=?' or a threshold such as '>=0.99'");
}

static jensen_status parse_times(parser *p, query *made)
{
    if (accept_token(p, "[")) {
        TRY(parse_expr(p, &made->from));
        TRY(expect(p, ","));
        TRY(parse_expr(p, &made->to));
        return expect(p, "]");
    }
    if (peek_among(p, 0, "{ ^"))
        return FAIL_AT(p->error, parser_place(p), "reward bounds on a path are not supported");
    if (!peek_among(p, 0, "< <= > >= ="))
        return JENSEN_OK;
    bool lower = peek_among(p, 0, "> >= ="), upper = peek_among(p, 0, "< <= =");
    made->from_strict = peek_is(p, 0, ">");
    made->to_strict = peek_is(p, 0, "<");
    p->next++;
    const expr *time;
    TRY(parse_arithmetic(p, &time));
    made->from = lower ? time : NULL;
    made->to = upper ? time : NULL;
    return JENSEN_OK;
}

static jensen_status refuse_path_operator(const parser *p)
{
    place at = parser_place(p);
    return FAIL_AT(p->error, at, "the path operator %c is not supported, only F, G and U",
                   at.source->text[at.offset]);
}

static jensen_status parse_path(parser *p, query *made)
{
    made->kind = peek_is(p, 0, "G") ? QUERY_ALWAYS : QUERY_UNTIL;
    if (peek_is(p, 0, "X") && (peek(p, 1)->kind != TOKEN_SYMBOL || peek_among(p, 1, "! ( [")))
        return refuse_path_operator(p);
    if (!peek_among(p, 0, "F G")) {
        TRY(parse_expr(p, &made->left));
        if (peek_among(p, 0, "W R"))
            return refuse_path_operator(p);
        if (!peek_is(p, 0, "U"))
            return UNEXPECTED(p, "'U' (a path is F goal, G condition, or condition U goal)");
    }
    p->next++;
    TRY(parse_times(p, made));
    return parse_expr(p, &made->right);
}

static jensen_status parse_goal(parser *p, query *made)
{
    TRY(expect(p, "F"));
    if (peek_among(p, 0, "< <= > >= = ["))
        return FAIL_AT(p->error, parser_place(p),
                       "a time bound on a reward until a goal is not supported");
    return parse_expr(p, &made->right);
}

static jensen_status parse_reward_path(parser *p, query *made)
{
    if (peek_is(p, 0, "F")) {
        made->kind = QUERY_REWARD_UNTIL;
        return parse_goal(p, made);
    }
    if (accept_token(p, "S")) {
        made->kind = QUERY_REWARD_LONG_RUN;
        return JENSEN_OK;
    }
    if (peek_is(p, 0, "C") && peek_is(p, 1, "]"))
        return FAIL_AT(p->error, parser_place(p),
                       "the total reward C is not supported; use C<=t, or F and a goal");
    if (!peek_among(p, 0, "I C"))
        return UNEXPECTED(p, "I=t, C<=t, F or S");
    made->kind = peek_is(p, 0, "I") ? QUERY_REWARD_AT : QUERY_REWARD_UP_TO;
    p->next++;
    TRY(expect(p, made->kind == QUERY_REWARD_AT ? "=" : "<="));
    return parse_expr(p, &made->to);
}

static jensen_status parse_reward_choice(parser *p, query *made)
{
    if (!accept_token(p, "{"))
        return JENSEN_OK;
    TRY(peek(p, 0)->kind == TOKEN_STRING ? parse_string(p, "a name", &made->reward_name)
                                         : parse_expr(p, &made->reward_number));
    return expect(p, "}");
}

static jensen_status parse_inside(parser *p, char letter, query *made)
{
    if (letter == 'P')
        return parse_path(p, made);
    if (letter == 'R')
        return parse_reward_path(p, made);
    made->kind = letter == 'S' ? QUERY_LONG_RUN : QUERY_TIME_UNTIL;
    return letter == 'S' ? parse_expr(p, &made->right) : parse_goal(p, made);
}

static jensen_status parse_operator(parser *p, query *made)
{
    made->at = parser_place(p);
    if (peek_among(p, 0, "filter multi A E"))
        return FAIL_AT(p->error, made->at, "the operator %.*s is not supported",
                       (int)peek(p, 0)->length, p->source->text + made->at.offset);
    if (peek(p, 0)->kind == TOKEN_STRING || peek_among(p, 0, "( !")) {
        /* As in "init" => P>=1 [ F "done" ], which gets the refusal of nested operators. */
        size_t start = p->next;
        TRY(parse_expr(p, &made->left));
        p->next = start;
    }
    if (!peek_among(p, 0, "P Pmin Pmax S R Rmin Rmax T Tmin Tmax"))
        return UNEXPECTED(p, "a query that starts with P, S or R");
    char letter = p->source->text[made->at.offset];
    p->next++;
    if (letter == 'R')
        TRY(parse_reward_choice(p, made));
    TRY(parse_relation(p, made));
    TRY(expect(p, "["));
    TRY(parse_inside(p, letter, made));
    if (peek_is(p, 0, "{"))
        return FAIL_AT(p->error, parser_place(p), "a filter in braces is not supported");
    if (peek_among(p, 0, "U W R"))
        return FAIL_AT(p->error, parser_place(p),
                       "nested temporal operators (LTL) are not supported");
    TRY(expect(p, "]"));
    if (peek_among(p, 0, "+ - * / & | => <=> < <= > >= = != ?"))
        return FAIL_AT(p->error, parser_place(p),
                       "a probability operator nested in an expression is not supported");
    return JENSEN_OK;
}

/* The text of the tokens since `first`, on one line and without comments. */
static jensen_status name_by_text(parser *p, size_t first, const char **name)
{
    const token *last = &p->tokens[p->next - 1];
    char *out;
    POOL_NEW(p->memory, out, last->offset + last->length - p->tokens[first].offset + 1, p->error);
    *name = out;
    for (const token *t = &p->tokens[first]; t <= last; t++) {
        const char *text = p->source->text + t->offset;
        size_t gap = t < last ? t[1].offset - t->offset - t->length : 0;
        out = mempcpy(out, text, t->length);
        if (gap > strspn(text + t->length, " "))
            gap = 1;
        memset(out, ' ', gap);
        out += gap;
    }
    return JENSEN_OK;
}

static jensen_status parse_entry(parser *p, jensen_queries *into)
{
    bool found;
    TRY(parse_definition(p, &into->defined, &found));
    if (found) {
        definition *last = &into->defined.items[into->defined.count - 1];
        if (last->kind != DEFINES_CONSTANT)
            return JENSEN_OK;
        return names_set(p->memory, &into->mentioned, last->name, last, p->error);
    }
    query made = {0};
    if (peek(p, 0)->kind == TOKEN_STRING && peek_is(p, 1, ":")) {
        TRY(parse_string(p, "a name", &made.name));
        p->next++;
    }
    size_t first = p->next;
    TRY(parse_operator(p, &made));
    if (!made.name)
        TRY(name_by_text(p, first, &made.name));
    POOL_APPEND(p->memory, into->items, into->count, made, p->error);
    return JENSEN_OK;
}

jensen_status parse_queries(jensen_queries *into, const source *text, jensen_error *error)
{
    size_t queries = into->count, defined = into->defined.count;
    parser p;
    jensen_status status = parser_open(&p, &into->memory, text, error);
    p.in_query = true;
    p.mentioned = &into->mentioned;
    while (status == JENSEN_OK && peek(&p, 0)->kind != TOKEN_END) {
        if (!accept_token(&p, ";"))
            status = parse_entry(&p, into);
    }
    parser_close(&p);
    if (status != JENSEN_OK) {
        into->count = queries;
        into->defined.count = defined;
    }
    return status;
}
