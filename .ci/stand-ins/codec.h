/* Stands in for a vendor's own code in the examples of the adapter guide. Texts are UTF-8. */
#ifndef CODEC_H
#define CODEC_H

#include <stddef.h>
#include <stdint.h>

/* Returns 0, or 1 if the text is too long. */
int codec_encrypt(const uint8_t key[32], uint8_t key_index, const char *text, char *message, size_t capacity);
/* Returns 0 for an intact text, 1 for a damaged one, and 2 if the message cannot be decrypted. */
int codec_decrypt(const uint8_t key[32], const char *message, char *text, size_t capacity, size_t *length);

#endif
