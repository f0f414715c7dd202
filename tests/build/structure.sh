# The layers of src/: each folder uses only those above it, no files depend on each other in a circle, no type is defined twice,
# and only one file sees PETSc's private fields.
check() { /usr/bin/python3 "$HCHOL_DIR/tests/build/structure.py" "$@"; }

check "$HCHOL_DIR/src" "$BUILD/obj/src"

# The checker finds each kind of fault in a small tree that has them all.
mkdir -p src/{dense,mat,elsewhere} obj/{dense,mat}
echo 'typedef struct { int a; } Twin;' >src/mat/a.h
echo 'typedef int (*Twin)(void); int B(void); int A(void) { return B(); }' >src/mat/b.c
echo 'int A(void); int B(void) { return A(); }' >src/mat/c.c
echo 'int A(void); int Low(void) { return A(); }' >src/dense/calls.c
echo '#include "mat/a.h"' >src/dense/includes.h
echo '#include "two.h"' >src/dense/one.h
echo '#include "dense/one.h"' >src/dense/two.h
touch src/elsewhere/lost.h
echo '#include <petsc/private/matimpl.h>' >src/mat/nosy.h
for file in mat/b mat/c dense/calls; do "${CC:-cc}" -c src/$file.c -o obj/$file.o; done
check src obj >out && exit 1
for fault in 'dense/calls.c uses mat/b.c' 'dense/includes.h uses mat/a.h' 'circle: .*mat/c.c' 'circle: .*dense/two.h' \
  'Twin is defined in mat/a.h and mat/b.c' 'elsewhere/lost.h is in no layer' 'mat/nosy.h touches private'; do
  grep -q "$fault" out || { cat out && echo "not found: $fault" && exit 1; }
done
[[ $(wc -l <out) == 7 ]]
