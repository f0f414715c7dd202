# make [all | run | test | bench | lint | sanitize | install | dist | clean]; docs/building.md describes the variables.
VERSION := 0.1.0
PREFIX  ?= /usr/local
BUILD   ?= build
CFLAGS  ?= -O2 -g

.PHONY: all run test bench lint sanitize install dist clean FORCE
.DELETE_ON_ERROR:
.SECONDARY:
MAKEFLAGS += --no-print-directory

ifndef CONFIGURED
# The rules below ask pkg-config as they are read, so what is missing is installed first and make starts again.
JOBS := $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
all run test bench lint sanitize install:
	@src/build/packages $@
	@$(MAKE) $(JOBS) CONFIGURED=1 $@
$(BUILD)/%: FORCE
	@$(MAKE) $(JOBS) CONFIGURED=1 $@
FORCE:
else
include src/build/rules.mk
endif

dist:
	git archive --prefix=hchol-$(VERSION)/ -o hchol-$(VERSION).tar.gz HEAD

clean:
	rm -rf $(BUILD) hchol-$(VERSION).tar.gz
