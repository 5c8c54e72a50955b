/* What the sample needs from a PC: OpenSSL and the clock. */
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <time.h>

#include "sample.h"

void sample_aes256(const uint8_t key[IOP_KEY_BYTES], uint8_t *blocks, size_t block_count) {
    EVP_CIPHER_CTX *aes = EVP_CIPHER_CTX_new();
    int written = 0;
    if (!aes || EVP_EncryptInit_ex(aes, EVP_aes_256_ecb(), NULL, key, NULL) != 1 ||
        EVP_EncryptUpdate(aes, blocks, &written, blocks, (int)(block_count * SAMPLE_BLOCK_BYTES)) != 1) {
        iop_fail("AES failed in OpenSSL");
    }
    EVP_CIPHER_CTX_free(aes);
}

void sample_sha1(const uint8_t *bytes, size_t length, uint8_t digest[SAMPLE_SHA1_BYTES]) {
    if (EVP_Digest(bytes, length, digest, NULL, EVP_sha1(), NULL) != 1) iop_fail("SHA-1 failed in OpenSSL");
}

uint16_t sample_random(void) {
    uint16_t number = 0;
    if (RAND_bytes((unsigned char *)&number, sizeof number) != 1) iop_fail("OpenSSL has no random numbers");
    return number;
}

int64_t sample_now(void) { return (int64_t)time(NULL); }
