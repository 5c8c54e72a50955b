/* A boskrypt-iop adapter for a sender and a decoder.
 * It works as it is, on the sample implementation. Replace the calls marked YOUR CODE. */
#include <openssl/crypto.h>
#include <stdio.h>
#include <string.h>

#include "json.h"
#include "sample_codec.h"

enum { LINE_CAPACITY = 1 << 16 };

static bool read_hex(const char *request, const char *name, uint8_t *bytes, size_t size) {
    char digits[80];
    size_t read = 0;
    return json_string(request, name, digits, sizeof digits) &&
           OPENSSL_hexstr2buf_ex(bytes, size, &read, digits, '\0') && read == size;
}

/* Each op prints the fields of its reply, or prints nothing and returns false. */

static bool op_hello(void) {
    /* YOUR CODE: your product's name, and only the roles and features that it has. */
    printf("\"protocol\":1,\"name\":\"Sample implementation (C)\",\"version\":\"1.0\","
           "\"roles\":[\"sender\",\"decoder\"],\"features\":[\"set_time\",\"fixed_iv\",\"fast_text\"]");
    return true;
}

static bool op_encrypt(const char *request) {
    static char text[LINE_CAPACITY];
    uint8_t key[32];
    sample_iv iv = {0};
    long long key_index = 0, padding = 0;
    if (!read_hex(request, "key", key, sizeof key) || !json_string(request, "text", text, sizeof text) ||
        !json_integer(request, "key_index", &key_index) || !json_integer(request, "time", &iv.time)) {
        return false;
    }
    iv.key_index = (uint8_t)key_index;

    /* YOUR CODE: encrypt. `time` comes only with set_time, `random` and `padding` only with fixed_iv. */
    if (!read_hex(request, "random", iv.random, sizeof iv.random)) sample_choose_random(&iv);
    if (!json_integer(request, "padding", &padding) && json_is_true(request, "pad")) {
        padding = (long long)sample_choose_padding(text);
    }
    char message[MESSAGE_CAPACITY];
    if (sample_encrypt(key, iv, text, (size_t)padding, message)) {
        printf("\"message\":");
        json_print_string(message, strlen(message));
    } else {
        printf("\"refused\":\"the text is too long\"");
    }
    return true;
}

static bool op_decrypt(const char *request) {
    static char message[LINE_CAPACITY];
    uint8_t key[32];
    if (!read_hex(request, "key", key, sizeof key) || !json_string(request, "message", message, sizeof message)) {
        return false;
    }

    /* YOUR CODE: decrypt. `time` and `key_index` are optional. */
    sample_decrypted read;
    const sample_status status = sample_decrypt(key, message, &read);
    if (status == SAMPLE_UNDECODABLE) {
        printf("\"status\":\"undecodable\"");
        return true;
    }
    printf("\"status\":\"%s\",\"time\":%lld,\"key_index\":%d,\"text\":", status == SAMPLE_OK ? "ok" : "damaged",
           read.iv.time, read.iv.key_index);
    json_print_string(read.text, read.length);
    return true;
}

static bool answer(const char *request) {
    char op[32];
    if (!json_string(request, "op", op, sizeof op)) return false;
    if (strcmp(op, "hello") == 0) return op_hello();
    if (strcmp(op, "encrypt") == 0) return op_encrypt(request);
    return strcmp(op, "decrypt") == 0 && op_decrypt(request);
}

int main(void) {
    static char request[LINE_CAPACITY];
    while (fgets(request, sizeof request, stdin)) {
        long long id = 0;
        if (!json_integer(request, "id", &id)) {
            fputs("a request has no id, or is too long\n", stderr); /* stdout is for replies only */
            return 1;
        }
        printf("{\"id\":%lld,", id);
        if (!answer(request)) printf("\"error\":\"unknown op or missing field\"");
        puts("}");
        fflush(stdout);
    }
    return 0;
}
