/* What the sample needs from the board: Mbed TLS, and stand-ins for a clock and a source of random numbers. */
#include <mbedtls/aes.h>
#include <mbedtls/sha1.h>
#include <mbedtls/version.h>
#include <string.h>

#include "sample.h"

/* Mbed TLS 3 renamed this function. */
#if MBEDTLS_VERSION_MAJOR < 3
#define mbedtls_sha1 mbedtls_sha1_ret
#endif

void sample_aes256(const uint8_t key[IOP_KEY_BYTES], uint8_t *blocks, size_t block_count) {
    mbedtls_aes_context aes;
    mbedtls_aes_init(&aes);
    int error = mbedtls_aes_setkey_enc(&aes, key, 8 * IOP_KEY_BYTES);
    for (size_t i = 0; i < block_count && error == 0; i++) {
        uint8_t *block = blocks + i * SAMPLE_BLOCK_BYTES;
        error = mbedtls_aes_crypt_ecb(&aes, MBEDTLS_AES_ENCRYPT, block, block);
    }
    mbedtls_aes_free(&aes);
    if (error != 0) iop_fail("AES failed in Mbed TLS");
}

void sample_sha1(const uint8_t *bytes, size_t length, uint8_t digest[SAMPLE_SHA1_BYTES]) {
    if (mbedtls_sha1(bytes, length, digest) != 0) iop_fail("SHA-1 failed in Mbed TLS");
}

/* The board has no random number generator, so this hashes the moments at which it is called. That is good enough
 * for a sample. A real sender uses the generator of its hardware. */
uint16_t sample_random(void) {
    static uint8_t pool[SAMPLE_SHA1_BYTES + sizeof(uint32_t)];
    const uint32_t cycles = *(const volatile uint32_t *)0x40028018u; /* This is the board's cycle counter. */
    memcpy(pool + SAMPLE_SHA1_BYTES, &cycles, sizeof cycles);
    sample_sha1(pool, sizeof pool, pool);
    return (uint16_t)(pool[0] << 8 | pool[1]);
}

/* The board has no real-time clock, so this asks the debugger or QEMU by semihosting. The sender calls it only if
 * product.c does not declare IOP_SET_TIME. */
int64_t sample_now(void) {
    enum { SYS_TIME = 0x11 };
    uint32_t seconds;
    __asm__ volatile("movs r0, %1\n movs r1, #0\n bkpt 0xAB\n mov %0, r0"
                     : "=r"(seconds)
                     : "I"(SYS_TIME)
                     : "r0", "r1", "cc", "memory");
    return seconds;
}
