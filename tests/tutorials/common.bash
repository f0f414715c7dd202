# What the tests of the tools and the tutorials share.
# shellcheck disable=SC2034
here=$HCHOL_DIR/tests/tutorials meshes=$HCHOL_DIR/tests/meshes

# run PROGRAM OPTIONS...: on $ranks ranks if that is set. The output goes to the file `out`, and to the runner, which looks for leaks.
run() {
  echo "+ ${ranks:+on $ranks ranks: }$*"
  # shellcheck disable=SC2086
  ${ranks:+${MPIEXEC:-mpiexec} -n $ranks} "$@" -malloc_debug -malloc_dump 2>&1 | tee out
}

# solve NAME MESH OPTIONS...: leaves NAME.json.
solve() {
  run "$BUILD/bin/hchol-solve" -json "$1.json" -mesh "$meshes/$2" "${@:3}"
}

# refuses PATTERN PROGRAM OPTIONS...: the program must end with a PETSc error that matches, and not by a signal or a sanitizer.
refuses() {
  echo "+ ${ranks:+on $ranks ranks: }${*:2}" | cut -c 1-300
  # shellcheck disable=SC2086
  if ${ranks:+${MPIEXEC:-mpiexec} -n $ranks} "${@:2}" >out 2>&1 || ! grep -Eq -e "PETSC ERROR: .*$1" <(sed '/Option Table entries/,/End of Error/d' out) ||
    grep -Eq 'Caught signal|Sanitizer|runtime error' out; then
    cat out
    echo "expected an error that matches: $1"
    return 1
  fi
}

# says PATTERN, lacks PATTERN: of the last output.
says() {
  grep -Eq -e "$1" out || { echo "the output lacks: $1" && return 1; }
}
lacks() {
  ! grep -E -e "$1" out || { echo "the output should not have: $1" && return 1; }
}

# Runs the Python statements on its input, with the names of checks.py at hand.
verify() {
  { echo 'from checks import *' && cat; } | PYTHONPATH=$here PYTHONDONTWRITEBYTECODE=1 /usr/bin/python3 -
}
