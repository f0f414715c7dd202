# Long-running programs: their threads, their children, their memory on one rank and on two, and Ctrl-C at any place.
# SLOW
source "$HCHOL_DIR/tests/python/common.bash"

for name in petsc_handler threads drop_during_call funneled fork fork_during_call; do python "$HCHOL_DIR/tests/python/process.py" $name; done
(unset OMP_NUM_THREADS && python "$HCHOL_DIR/tests/python/process.py" default_threads)
ranks=2 python "$HCHOL_DIR/tests/python/process.py" children_of_ranks
PETSC_OPTIONS=-malloc_debug python "$HCHOL_DIR/tests/python/memory.py" one_object likelihoods
PETSC_OPTIONS=-malloc_debug ranks=2 python "$HCHOL_DIR/tests/python/memory.py" at_once new_objects one_object
python "$HCHOL_DIR/tests/python/recovery.py" between_calls interrupts_at_random
ranks=2 python "$HCHOL_DIR/tests/python/module.py" scaled_rows scaled_fits
