# The build tree has the layout of an installation, so its programs find the library and the Gmsh helper the same way.
PETSC_PC := $(if $(PETSC_DIR),$(firstword $(wildcard $(addprefix $(PETSC_DIR)/$(PETSC_ARCH)/lib/pkgconfig/,PETSc.pc petsc.pc))),PETSc)
ifeq ($(and $(PETSC_PC),$(shell pkg-config --exists $(PETSC_PC) && echo found)),)
$(error PETSc was not found. Install it, or point PETSC_DIR and PETSC_ARCH at a folder that holds lib/pkgconfig/PETSc.pc)
endif
ifeq ($(origin CC),default)
CC := $(shell pkg-config --variable=ccompiler $(PETSC_PC))
endif
comma := ,
with_rpath = $(1) $(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(filter -L%,$(1)))
PETSC_CFLAGS := $(shell pkg-config --cflags $(PETSC_PC))
PETSC_LIBS   := $(call with_rpath,$(shell pkg-config --libs $(PETSC_PC)))
BLAS_CFLAGS  ?= $(shell pkg-config --cflags openblas)
BLAS_LIBS    ?= $(call with_rpath,$(shell pkg-config --libs openblas))
GMSH_CFLAGS  ?=
GMSH_LIBS    ?= -lgmsh

INCLUDES := -Iinclude -Isrc -Itests $(patsubst -I%,-isystem %,$(filter -I%,$(PETSC_CFLAGS) $(BLAS_CFLAGS) $(GMSH_CFLAGS)))
LANGUAGE := -std=c11 -D_GNU_SOURCE -DHCHOL_VERSION='"$(VERSION)"' -fopenmp
WARNINGS := -Wall -Wextra -Wno-missing-field-initializers -Wstrict-prototypes -Wmissing-prototypes
COMPILE   = $(CC) $(LANGUAGE) $(INCLUDES) $(WARNINGS) -fPIC -fno-semantic-interposition -fno-math-errno -ffp-contract=fast $(CPPFLAGS) $(CFLAGS) -MMD -MP
LINK      = $(CC) -fopenmp $(CFLAGS) $(LDFLAGS)
LIBS     := $(BLAS_LIBS) $(PETSC_LIBS) -lm -ldl

# Each *.simd.c is compiled once for each instruction set; see src/dense/simd.h.
SIMD_SETS   := portable $(if $(filter x86_64%,$(shell $(CC) -dumpmachine)),avx2 avx512)
SIMD_avx2   := -mavx2 -mfma
SIMD_avx512 := -mavx512f -mavx512vl -mavx512dq -mfma -mprefer-vector-width=512

objects    = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
SOURCES   := $(wildcard src/*/*.c)
VECTOR    := $(filter %.simd.c,$(SOURCES))
OBJECTS   := $(call objects,$(filter-out $(VECTOR),$(SOURCES))) $(foreach s,$(SIMD_SETS),$(VECTOR:%.simd.c=$(BUILD)/obj/%.$(s).o))
LIBRARY   := $(BUILD)/lib/libhchol.so
INTERNALS := $(BUILD)/lib/libhchol-internals.so
HELPER    := $(BUILD)/libexec/hchol/hchol-gmsh
TOOLS     := $(patsubst tutorials/%/,$(BUILD)/bin/%,$(sort $(dir $(wildcard tutorials/hchol-*/*.c))))
TUTORIALS := $(patsubst %.c,$(BUILD)/%,$(wildcard tutorials/*.c))
BENCHES   := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/bench/*.c))
TESTS     := $(filter-out $(BENCHES),$(patsubst %.c,$(BUILD)/%,$(wildcard tests/*/*.c)))

all: $(LIBRARY) $(HELPER) $(TOOLS) $(TUTORIALS)

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D) && echo "  CC $<"
	@$(COMPILE) -c $< -o $@

define simd_rule
$(BUILD)/obj/%.$(1).o: %.simd.c
	@mkdir -p $$(@D) && echo "  CC $$< ($(1))"
	@$$(COMPILE) $(SIMD_$(1)) -DSIMD_SET=$(1) -c $$< -o $$@
endef
$(foreach s,$(SIMD_SETS),$(eval $(call simd_rule,$(s))))

$(LIBRARY): $(OBJECTS) src/build/exports.map
	@mkdir -p $(@D) && echo "  LD $@"
	@$(LINK) -shared -Wl,-soname,$(@F) -Wl,--version-script=src/build/exports.map -Wl,-z,nodelete $(OBJECTS) $(LIBS) -o $@

# The same objects with every symbol visible, for the tests.
$(INTERNALS): $(OBJECTS)
	@mkdir -p $(@D) && echo "  LD $@"
	@$(LINK) -shared -Wl,-soname,$(@F) -Wl,-Bsymbolic-functions $(OBJECTS) $(LIBS) -o $@

$(HELPER): $(call objects,$(wildcard src/mesh/gmsh/*.c))
	@mkdir -p $(@D) && echo "  LD $@"
	@$(LINK) -Wl,--as-needed $^ $(GMSH_LIBS) -lm -o $@

.SECONDEXPANSION:
$(TOOLS): $(BUILD)/bin/%: $$(call objects,$$(wildcard tutorials/$$*/*.c tutorials/common/*.c)) $(LIBRARY)
	@mkdir -p $(@D) && echo "  LD $@"
	@$(LINK) $^ -Wl,-rpath,'$$ORIGIN/../lib' $(PETSC_LIBS) -lm -o $@

$(TUTORIALS): $(BUILD)/%: $(BUILD)/obj/%.o $(LIBRARY)
	@mkdir -p $(@D) && echo "  LD $@"
	@$(LINK) $^ -Wl,-rpath,'$$ORIGIN/../lib' $(PETSC_LIBS) -lm -o $@

$(BENCHES): LIBS += -Wl,--as-needed -lhmat
$(TESTS) $(BENCHES): $(BUILD)/%: $(BUILD)/obj/%.o $(INTERNALS)
	@mkdir -p $(@D)
	@$(LINK) $^ -Wl,-rpath,'$$ORIGIN/../../lib' $(LIBS) -o $@

run: all
	$(BUILD)/bin/hchol-solve -mesh tutorials/crankshaft.geo -degree 2 -output $(BUILD)/crankshaft.vtu -json $(BUILD)/crankshaft.json

test: all $(TESTS)
	@BUILD=$(BUILD) tests/run $(ONLY)

bench: all $(BENCHES)
	@BUILD=$(BUILD) tests/bench/run $(ONLY)

sanitize:
	@QUICK=1 ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 $(MAKE) BUILD=$(BUILD)/sanitize \
	  CFLAGS='-O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all' test

ALL_C  := $(shell find src include tests tutorials -name '*.[ch]')
PYTHON := $(shell find src tests tutorials -name '*.py') tests/bench/run
lint: $(addprefix tidy/,$(filter %.c,$(ALL_C)))
	clang-format --dry-run --Werror $(ALL_C)
	/usr/bin/python3 -m flake8 --max-line-length 120 $(PYTHON)
	/usr/bin/python3 -m mypy --strict --ignore-missing-imports --cache-dir $(BUILD)/mypy $(filter-out tests/%,$(PYTHON))
	@$(MAKE) BUILD=$(BUILD)/werror CFLAGS='-O2 -Werror' all $(patsubst $(BUILD)/%,$(BUILD)/werror/%,$(TESTS) $(BENCHES))

tidy/%:
	@echo "  TIDY $*"
	@clang-tidy --quiet $* -- $(LANGUAGE) $(INCLUDES) $(patsubst -I%,-isystem %,$(shell $(CC) --showme:compile)) $(WARNINGS) \
	  $(if $(filter %.simd.c,$*),$(SIMD_$(lastword $(SIMD_SETS))) -DSIMD_SET=$(lastword $(SIMD_SETS))) 2>/dev/null

ROOT = $(DESTDIR)$(abspath $(PREFIX))
install: all
	install -d "$(ROOT)"/bin "$(ROOT)"/include "$(ROOT)"/lib/pkgconfig "$(ROOT)"/libexec/hchol "$(ROOT)"/share/hchol
	install $(TOOLS) "$(ROOT)"/bin
	install $(LIBRARY) "$(ROOT)"/lib
	install $(HELPER) "$(ROOT)"/libexec/hchol
	install -m 644 include/*.h "$(ROOT)"/include
	install -m 644 tutorials/*.opts tutorials/crankshaft.geo LICENSE "$(ROOT)"/share/hchol
	sed -e '/^#.*HCHOL_DIR/d' -e 's|$${HCHOL_DIR}/build|$(abspath $(PREFIX))|' petsc-plugin.conf > "$(ROOT)"/share/hchol/petsc-plugin.conf
	sed -e 's|@PREFIX@|$(abspath $(PREFIX))|' -e 's|@VERSION@|$(VERSION)|' -e 's|@CC@|$(CC)|' \
	  -e 's|@CFLAGS@|$(filter -I%,$(PETSC_CFLAGS) $(shell $(CC) --showme:compile 2>/dev/null))|' \
	  -e 's|@LIBS@|$(PETSC_LIBS) $(shell $(CC) --showme:link 2>/dev/null)|' src/build/hchol.pc.in > "$(ROOT)"/lib/pkgconfig/hchol.pc

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
