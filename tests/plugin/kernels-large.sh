# SLOW
# The same kernels and point sets as in kernels.c, at the size where their conditioning bites.
"$BUILD/tests/plugin/kernels" -sizes 20000 -mat_hchol_kernel_thread_safe
