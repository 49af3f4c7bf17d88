# Builds and installs the C library on Linux. docs/c.md describes the targets.

PREFIX ?= /usr/local
CARGO_FLAGS ?= --package prejudge-c
CARGO_TARGET_DIR ?= ../../target
OBJCOPY ?= objcopy

built := $(CARGO_TARGET_DIR)/release
sealed := $(built)/sealed
version := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
sources := $(shell find src ../../src -name '*.rs') include/prejudge.h Cargo.toml \
  ../../Cargo.toml ../../Cargo.lock

.PHONY: all install header
.DELETE_ON_ERROR:

all: $(sealed)/libprejudge.a $(sealed)/libprejudge.so

# Cargo's archive shows every symbol of the CaDiCaL, zstd and Rust library inside it, and a program
# with its own CaDiCaL would get a mixture of the two. Here they become private to one object.
# Cargo runs only if a source has changed, so that `sudo make install` after `make` needs no Rust.
$(sealed)/prejudge.o: $(sources)
	cargo build --locked --release $(CARGO_FLAGS)
	mkdir -p $(sealed)
	$(LD) -r --force-group-allocation --gc-sections --strip-debug -o $@ \
	  $$(grep -o 'prejudge_[a-z_]*(' include/prejudge.h | sed 's/^/-u/; s/(//') $(built)/libprejudge.a
	$(OBJCOPY) --remove-section=.llvmbc --remove-section=.llvmcmd \
	  --wildcard --keep-global-symbol='prejudge_*' $@

$(sealed)/libprejudge.a: $(sealed)/prejudge.o
	$(AR) rcs $@ $<

$(sealed)/libprejudge.so: $(sealed)/prejudge.o
	$(CXX) -shared -Wl,-soname,libprejudge.so,--no-undefined -o $@ $< -lpthread -ldl

install: all
	install -D -m 644 -t $(DESTDIR)$(PREFIX)/include include/prejudge.h
	install -D -m 644 -t $(DESTDIR)$(PREFIX)/lib $(sealed)/libprejudge.a $(sealed)/libprejudge.so
	install -D -m 644 -t $(DESTDIR)$(PREFIX)/share/doc/libprejudge ../python/licenses/*
	mkdir -p $(DESTDIR)$(PREFIX)/lib/pkgconfig
	sed 's|@PREFIX@|$(PREFIX)|; s|@VERSION@|$(version)|' prejudge.pc.in \
	  > $(DESTDIR)$(PREFIX)/lib/pkgconfig/prejudge.pc

header:
	cbindgen --quiet --config cbindgen.toml --output include/prejudge.h src/lib.rs
