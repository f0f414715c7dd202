# The module keeps the signals, frees its memory, and survives a fork and Ctrl-C.
source "$HCHOL_DIR/tests/python/common.bash"

python "$HCHOL_DIR/tests/python/process.py" signals
python "$HCHOL_DIR/tests/python/process.py" session_folder
[[ -z $(find session -name 'hchol-*') ]]
python "$HCHOL_DIR/tests/python/process.py" fork_two_threads
PETSC_OPTIONS=-malloc_debug python "$HCHOL_DIR/tests/python/memory.py" at_once new_objects
python "$HCHOL_DIR/tests/python/recovery.py" errors_in_a_row interrupts_in_a_row
