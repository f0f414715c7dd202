# SLOW
# With 64-bit indices hchol builds and passes tests of each kind of matrix. A complex PETSc is refused with a reason.
export PETSC_DIR PETSC_ARCH=
PETSC_DIR=$(echo /usr/lib/petscdir/petsc64-*/*-real)
wide=$BUILD/int64
programs=(plugin/{formats,errors})
env -u MAKEFLAGS make -s -C "$HCHOL_DIR" BUILD="$wide" CFLAGS='-O1 -Werror' "${programs[@]/#/$wide/tests/}" "$wide"/tests/distributed/ranks all
grep -q petsc64 <(ldd "$wide/lib/libhchol.so")
for program in "${programs[@]}"; do "$wide/tests/$program"; done
${MPIEXEC:-mpiexec} -n 2 "$wide/tests/distributed/ranks"

if mpicc -fsyntax-only -DPETSC_USE_COMPLEX -I"$PETSC_DIR/include" "$HCHOL_DIR/src/compat.h" 2>log; then false; fi
grep -q 'hchol needs a PETSc with real double-precision scalars' log
