# SLOW
# PETSc's own KSP tutorials, compiled unchanged and not linked to hchol, get it from the options file.
sources=$(echo /usr/share/petsc/*/share/petsc/examples/src/ksp/ksp/tutorials)
[ -z "${PETSC_DIR:-}" ] || [ ! -d "$PETSC_DIR/src/ksp/ksp/tutorials" ] || sources=$PETSC_DIR/src/ksp/ksp/tutorials
petsc=${PETSC_DIR:+$PETSC_DIR/${PETSC_ARCH:-}/lib/pkgconfig/}PETSc${PETSC_DIR:+.pc}
sed "s|\${HCHOL_DIR}/build|$BUILD|" "$HCHOL_DIR/petsc-plugin.conf" >plugin.conf

run() {
  [ -x "$1" ] || $(pkg-config --variable=ccompiler "$petsc") "$sources/$1.c" -o "$1" $(pkg-config --cflags --libs "$petsc") -lm \
    -Wl,-rpath,"$(pkg-config --variable=libdir "$petsc")"
  ${launch:-} "./$1" -options_file plugin.conf -ksp_type cg -ksp_rtol 1e-8 -ksp_converged_reason -ksp_view "${@:2}" >log 2>&1
}

converges() {
  run "$@" || { cat log && false; }
  iterations=$(sed -n 's/.*converged due to CONVERGED_.TOL iterations //p' log | sort -n | tail -n 1)
  echo "$*: $iterations iterations"
  grep -q 'H-matrix Cholesky factor' log
  ((iterations > 0 && iterations <= 25))
}

converges ex2 -m 300 -n 300
converges ex23
converges ex23 -n 100000
converges ex34
converges ex34 -da_refine 1
converges ex50
converges ex50 -da_grid_x 200 -da_grid_y 200
converges ex56 -ne 15
launch="${MPIEXEC:-mpiexec} -n 2" converges ex2 -m 100 -n 100

if run ex45; then false; fi
grep -q 'not symmetric' log

run ex2 -help -log_view
for word in -pc_hchol_{type,tol,rank,precision,saddle,leaf_size,threads,view} HChol{Cluster,Factor,Check,Solve}; do grep -q -e "$word" log; done
for option in "tol -1" "tol 1" "rank 0" "leaf_size 0" "threads 0" "type lu"; do
  if run ex2 -pc_hchol_$option; then false; fi
  grep -q -e "PETSC ERROR: .*-pc_hchol_${option% *}" log
done
