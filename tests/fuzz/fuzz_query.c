/* Parses any text as a property file, binds it to a model, and compares the two evaluators. */
#include "formats/prism/lang.h"
#include "formats/source_model.h"
#include "model/evaluate_states.h"
#include "query/query.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { STATES = 10 };

static const char model[] = "ctmc const N = 3; const double open; formula f = x + 1;"
                            "module m x : [-1..N]; b : bool;"
                            "  [a] x < N -> 1 : (x'=f); [] true -> 2 : (b'=!b); endmodule "
                            "label \"full\" = x = N; rewards \"r\" true : x; [a] b : 1; endrewards";

static const jensen_chain *the_chain(void)
{
    static jensen_chain *chain;
    if (chain)
        return chain;
    text_reader *reader;
    if (text_open_memory("model", model, strlen(model), &reader, NULL) != JENSEN_OK ||
        load_source_model(lang_read, reader, &(jensen_load_options){0}, NULL, &chain, NULL) !=
            JENSEN_OK ||
        chain->states != STATES)
        abort();
    text_close(reader);
    return chain;
}

static void compare_evaluators(const jensen_chain *chain, const expr *formula, place at)
{
    bool member[STATES];
    jensen_error error;
    bool faulty = false,
         done = evaluate_states(formula, at, chain, member, NULL, &error) == JENSEN_OK;
    for (size_t i = 0; i < STATES; i++) {
        frame now = {.state = chain->packed + i * chain->words, .number = i};
        bool holds = evaluate(formula, &now) != 0;
        faulty = faulty || now.fault;
        if (done && holds != member[i])
            abort();
    }
    if (done == faulty)
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    jensen_error error = {0};
    jensen_queries *queries;
    char *text = strndup((const char *)data, size);
    if (!text || jensen_queries_new(&queries, &error) != JENSEN_OK)
        abort();
    pool memory = {0};
    bound_query *bound = NULL;
    size_t count = 0;
    jensen_status status = jensen_queries_add(queries, text, &error);
    if (status == JENSEN_OK)
        status = bind_queries(&memory, the_chain(), queries, "T=2,t=0.5,on=true",
                              &(jensen_options){0}, &bound, &count, &error);
    if (status != JENSEN_OK && (error.status != status || strchr(error.message, '\n')))
        abort();
    for (size_t q = 0; status == JENSEN_OK && q < count; q++) {
        if (bound[q].right)
            compare_evaluators(the_chain(), bound[q].right, bound[q].written->at);
    }
    pool_release(&memory);
    jensen_queries_free(queries);
    free(text);
    return 0;
}
