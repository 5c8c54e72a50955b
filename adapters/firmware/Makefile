# `make` builds firmware.elf. `make qemu` runs it, and prints the name of its serial port.
CC = arm-none-eabi-gcc
CPU = -mcpu=cortex-m3 -mthumb
CFLAGS ?= -std=c11 -Os -g -Wall -Wextra

# The folder with the sources of Mbed TLS 2.28. On Debian, `apt-get source mbedtls` puts them here.
MBEDTLS ?= $(firstword $(wildcard mbedtls*/.) mbedtls)

# YOUR CODE: your own sources in place of the sample's.
SOURCES = product.c $(wildcard sample_*.c)
INCLUDES = -I.

# Only the sample needs Mbed TLS.
ifneq ($(filter sample_platform.c,$(SOURCES)),)
LIBRARY = aes.o sha1.o platform_util.o
INCLUDES += -isystem $(MBEDTLS)/include -DMBEDTLS_CONFIG_FILE='"sample_mbedtls.h"'
endif

GLUE = iop.c iop_hello.c iop_json.c iop_line.c iop_request.c
OBJECTS = $(patsubst %.c,%.o,main.c startup.c $(GLUE) $(SOURCES)) $(LIBRARY)
COMPILE = $(CC) $(CPU) -ffunction-sections -fdata-sections $(INCLUDES) -c -o $@ $<

firmware.elf: $(LIBRARY) $(OBJECTS) board.ld
	$(CC) $(CPU) -nostartfiles --specs=nano.specs -T board.ld -Wl,--gc-sections -o $@ $(OBJECTS)

%.o: %.c $(wildcard *.h)
	$(COMPILE) $(CFLAGS)

$(LIBRARY): %.o: $(MBEDTLS)/library/%.c sample_mbedtls.h
	$(COMPILE) -Os

$(MBEDTLS)/library/%.c:
	$(error The sources of Mbed TLS are not in "$(MBEDTLS)". Run `apt-get source mbedtls` here, or `make MBEDTLS=FOLDER`)

.PHONY: qemu
qemu: firmware.elf
	qemu-system-arm -machine mps2-an385 -display none -monitor none -semihosting -serial pty -kernel firmware.elf
