CFLAGS ?= -std=c11 -O2 -Wall -Wextra

# YOUR CODE: your own sources and libraries in place of the sample's. Only the sample needs OpenSSL.
SOURCES = product.c $(wildcard sample_*.c)
LDLIBS ?= -lcrypto

GLUE = main.c iop.c iop_hello.c iop_json.c iop_line.c iop_request.c

adapter: $(SOURCES) $(GLUE) $(wildcard *.h)
	$(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $(SOURCES) $(GLUE) $(LDLIBS)
