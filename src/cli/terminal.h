/* Standard error: messages, and a progress line that they do not collide with. */
#ifndef CLI_TERMINAL_H
#define CLI_TERMINAL_H

#include "cli/command.h"

/* Sends the call's notices to standard error, and its progress too if that is a terminal. */
void terminal_attach(invocation *call);
/* From now on the progress line is of a whole sweep, which has come to this point. */
void terminal_begin_point(size_t point, size_t points);
/* False if it has been asked about this message before. A sweep would repeat some at each point. */
bool terminal_is_news(const char *message);
void terminal_clear_progress(void);

/* While it is silent, nothing is said or drawn: for the ranks that leave that to the first. */
void terminal_set_silent(bool is_silent);

#endif
