/* Stands in for a vendor's command-line encrypter: `encrypter KEY INDEX < text`. A refusal has the exit code 10. */
#include <openssl/crypto.h>
#include <stdio.h>
#include <stdlib.h>

#include "codec.h"

int main(int argc, char **argv) {
    uint8_t key[32];
    char text[2048];
    char message[2048];
    if (argc != 3 || !OPENSSL_hexstr2buf_ex(key, sizeof key, NULL, argv[1], '\0')) return 2;
    text[fread(text, 1, sizeof text - 1, stdin)] = '\0';
    if (codec_encrypt(key, (uint8_t)atoi(argv[2]), text, message, sizeof message) != 0) return 10;
    puts(message);
    return 0;
}
