/* Flushing subnormal results to zero, which many CPUs otherwise handle a hundred times slower.
 *
 * Subnormal inputs keep their value. Every bound in the library allows for a flush, so on a CPU
 * without this switch it is only the speed that differs. */
#ifndef BASE_FLUSH_H
#define BASE_FLUSH_H

/* Turns flushing on for this thread, and returns what flush_end needs to put things back. */
unsigned flush_begin(void);
/* The same, but turns it off: for code that must keep a subnormal number as it is. */
unsigned flush_pause(void);
void flush_end(unsigned saved);

#endif
