/* Just enough JSON for the adapter protocol. Texts are UTF-8. */
#ifndef JSON_H
#define JSON_H

#include <stdbool.h>
#include <stddef.h>

/* Each looks for a field of the outermost object, and is false if there is no such value. */
bool json_string(const char *object, const char *name, char *value, size_t capacity);
bool json_integer(const char *object, const char *name, long long *value);
bool json_is_true(const char *object, const char *name);

/* Prints the text in quotes. It may hold NULs. */
void json_print_string(const char *text, size_t length);

#endif
