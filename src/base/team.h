/* A few threads that share the chunks of a loop.
 *
 * There is no barrier. A thread that the system has set aside delays nobody unless it is inside a
 * chunk, and when that happens often the caller's thread works alone for a while. */
#ifndef BASE_TEAM_H
#define BASE_TEAM_H

#include <stddef.h>

typedef struct team team;
typedef void team_work(void *context, size_t chunk);

/* `threads` counts the caller; 0 is the cores available. The others start when first needed. NULL
 * is a valid team of one, and is also what a lack of memory gives. */
team *team_new(int threads);
void team_free(team *crew);
size_t team_size(const team *crew);

/* Calls work(context, chunk) once for each chunk, in any order, and returns when all are done.
 * The other threads flush subnormal results, so the caller should too. */
void team_run(team *crew, team_work *work, void *context, size_t chunks);

#endif
