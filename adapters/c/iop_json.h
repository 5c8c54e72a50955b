/* Part of the glue: reads and writes JSON byte by byte, so that a line of any length needs no buffer. */
#ifndef IOP_JSON_H
#define IOP_JSON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* After a syntax error, each reading function returns at once, and iop_json_end_line reports the error. */

/* Starts on the next request. Returns false when the input has ended. */
bool iop_json_begin_line(void);
/* Skips the rest of the line. Returns whether the line was well-formed. */
bool iop_json_end_line(void);

/* Reads the '{' or '[' that starts an object or an array. */
void iop_json_open(char bracket);
/* Reads the name of the next field. Returns false at the end of the object. A name that does not fit becomes "". */
bool iop_json_next_field(char *name, size_t capacity);
/* Moves to the next item. Returns false at the end of the array. */
bool iop_json_next_item(void);

/* Reads a null, if that is the next value. */
bool iop_json_take_null(void);
bool iop_json_read_bool(void);
int64_t iop_json_read_integer(void);
/* Returns the whole length in bytes. If that is `capacity` or more, the string did not fit and was cut. */
size_t iop_json_read_string(char *bytes, size_t capacity);
/* Hands a string to `take` in small pieces. */
void iop_json_stream_string(void (*take)(const char *bytes, size_t length));
void iop_json_skip_value(void);

/* Writes `json` as it is. */
void iop_json_write(const char *json);
/* Writes a comma and the name of a field. The value must follow. */
void iop_json_write_name(const char *name);
void iop_json_write_integer(int64_t number);
void iop_json_write_string(const char *bytes, size_t length);
/* Writes an array with names[i] for each bit i that is set in `bits`. */
void iop_json_write_flags(unsigned bits, const char *const *names, size_t count);

#endif
