/* The library names a setting as `name` or `name=value`. The command's user knows it by its flag.
 */
#ifndef CLI_FLAGS_H
#define CLI_FLAGS_H

#include <stddef.h>

/* Copies as much of the message as fits, with a flag in place of each setting that has one. */
void flags_for_settings(const char *message, char *text, size_t size);

#endif
