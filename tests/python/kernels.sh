# Kernel functions in Python: rare entries, the warning of a long check, and white noise; then a part of that on several ranks.
source "$HCHOL_DIR/tests/python/common.bash"

python "$HCHOL_DIR/tests/python/kernels.py" 2>errors || { cat errors && exit 1; }
if grep 'Checking every entry' errors; then exit 1; fi
ranks=2 python "$HCHOL_DIR/tests/python/kernels.py" long_check white_noise
