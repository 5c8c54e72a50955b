CFLAGS ?= -std=c11 -O2 -Wall -Wextra
LDLIBS ?= -lcrypto

# YOUR CODE: your own sources in place of sample_codec.c.
SOURCES = adapter.c json.c sample_codec.c

adapter: $(SOURCES) $(wildcard *.h)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(SOURCES) $(LDLIBS)
