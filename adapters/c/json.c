#include "json.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *skip_blanks(const char *at) { return at + strspn(at, " \t\r\n"); }

/* From an opening quote to just after the closing one. */
static const char *skip_string(const char *at) {
    for (at++; *at && *at != '"'; at++) {
        if (*at == '\\' && at[1]) at++;
    }
    return *at ? at + 1 : at;
}

static const char *find_value(const char *at, const char *name) {
    const size_t length = strlen(name);
    int depth = 0;
    while (*at) {
        if (*at != '"') {
            depth += (*at == '{' || *at == '[') - (*at == '}' || *at == ']');
            at++;
            continue;
        }
        const bool is_name = strncmp(at + 1, name, length) == 0 && at[length + 1] == '"';
        at = skip_blanks(skip_string(at));
        if (depth == 1 && is_name && *at == ':') return skip_blanks(at + 1);
    }
    return NULL;
}

/* Writes the character after a backslash, and moves `at` to its last byte. Returns 0 on error. */
static size_t unescape(const char **at, char *out) {
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    const char *letter = **at ? strchr(letters, **at) : NULL;
    if (letter) {
        *out = meanings[letter - letters];
        return 1;
    }
    if (**at != 'u' || strspn(*at + 1, "0123456789abcdefABCDEF") < 4) return 0;
    const char digits[5] = {(*at)[1], (*at)[2], (*at)[3], (*at)[4], 0};
    const unsigned long code = strtoul(digits, NULL, 16);
    *at += 4;
    /* The harness escapes control characters only, and no BOSKRYPT character is above FF. */
    if (code >= 0x80 && code <= 0xFF) {
        out[0] = (char)(0xC0 | code >> 6);
        out[1] = (char)(0x80 | (code & 0x3F));
        return 2;
    }
    *out = code == 0 || code > 0xFF ? '?' : (char)code;
    return 1;
}

bool json_string(const char *object, const char *name, char *value, size_t capacity) {
    const char *at = find_value(object, name);
    if (!at || *at != '"') return false;
    size_t length = 0;
    for (at++; *at != '"'; at++) {
        if (!*at || length + 3 > capacity) return false;
        size_t added = 1;
        value[length] = *at;
        if (*at == '\\') {
            at++;
            added = unescape(&at, value + length);
        }
        if (!added) return false;
        length += added;
    }
    value[length] = 0;
    return true;
}

bool json_integer(const char *object, const char *name, long long *value) {
    const char *at = find_value(object, name);
    if (!at || !*at || !strchr("-0123456789", *at)) return false;
    *value = strtoll(at, NULL, 10);
    return true;
}

bool json_is_true(const char *object, const char *name) {
    const char *at = find_value(object, name);
    return at && strncmp(at, "true", 4) == 0;
}

void json_print_string(const char *text, size_t length) {
    putchar('"');
    for (size_t i = 0; i < length; i++) {
        const unsigned char byte = (unsigned char)text[i];
        if (byte < 0x20 || byte == '"' || byte == '\\') {
            printf("\\u%04x", (unsigned)byte);
        } else {
            putchar(byte);
        }
    }
    putchar('"');
}
