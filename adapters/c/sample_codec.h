/* A sample of the BOSKRYPT message format. Delete it once your own code is in place. */
#ifndef SAMPLE_CODEC_H
#define SAMPLE_CODEC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Longer than any POCSAG page. */
#define MESSAGE_CAPACITY 1024

typedef struct {
    long long time; /* Unix seconds */
    uint8_t key_index;
    uint8_t random[2];
} sample_iv;

typedef enum { SAMPLE_OK, SAMPLE_DAMAGED, SAMPLE_UNDECODABLE } sample_status;

typedef struct {
    sample_iv iv;
    char text[2 * MESSAGE_CAPACITY]; /* UTF-8; a damaged text may hold NULs */
    size_t length;
} sample_decrypted;

void sample_choose_random(sample_iv *iv);
size_t sample_choose_padding(const char *text);

/* False if text and padding exceed 180 characters. */
bool sample_encrypt(const uint8_t key[32], sample_iv iv, const char *text, size_t padding,
                    char message[MESSAGE_CAPACITY]);

sample_status sample_decrypt(const uint8_t key[32], const char *message, sample_decrypted *out);

#endif
