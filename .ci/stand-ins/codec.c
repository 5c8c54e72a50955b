/* The stand-in borrows the C sample, and hides it behind an interface of its own. */
#include "codec.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sample.h"

/* The sample calls these two functions of the glue, which is no part of this library. */
void iop_fail(const char *reason) {
    fprintf(stderr, "%s\n", reason);
    abort();
}

void iop_append(iop_text *text, const char *bytes, size_t length) {
    if (text->length + length >= sizeof text->bytes) iop_fail("a text is too long");
    memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

static void copy_out(const iop_text *text, char *buffer, size_t capacity) {
    if (text->length >= capacity) iop_fail("a buffer is too small");
    memcpy(buffer, text->bytes, text->length + 1);
}

int codec_encrypt(const uint8_t key[32], uint8_t key_index, const char *text, char *message, size_t capacity) {
    iop_text input = {0};
    iop_text output = {0};
    iop_append(&input, text, strlen(text));
    const iop_alarm alarm = {.key = key, .key_index = key_index, .text = &input, .pad = true};
    if (sample_sender.encrypt(&alarm, &output)) return 1;
    copy_out(&output, message, capacity);
    return 0;
}

int codec_decrypt(const uint8_t key[32], const char *message, char *text, size_t capacity, size_t *length) {
    iop_text input = {0};
    iop_decrypted output = {0};
    iop_append(&input, message, strlen(message));
    const iop_status status = sample_decrypt(key, &input, &output);
    if (status == IOP_UNDECODABLE) return 2;
    copy_out(&output.text, text, capacity);
    *length = output.text.length;
    return status == IOP_OK ? 0 : 1;
}
