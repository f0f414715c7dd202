# On any number of ranks hchol-solve gives the same result, in as many iterations, and writes once.
source "$HCHOL_DIR/tests/tools/common.bash"

for count in 1 2 3 4 7; do ranks=$count solve "$count" torus.msh -degree 2; done
[[ $(grep -c 'Added mass' out) == 1 ]]
[[ $(grep -c osc_ucx out) == 0 ]] # Open MPI 5 would print this for each window
ranks=3 solve saddle two-bodies.msh -formulation saddle -output saddle.vtu
ranks=2 refuses 'missing.msh' "$BUILD/bin/hchol-solve" -mesh missing.msh
ranks=2 refuses '-json' "$BUILD/bin/hchol-solve" -mesh "$meshes/cube.msh" -json missing/result.json
verify <<'END'
one = load("1")
for count in 2, 3, 4, 7:
    many = load(count)
    equal(many["ranks"], count)
    same_mass(many, one, 1e-6)
    below(max(many["residuals"]), 1e-8)
    below(max(abs(a - b) for a, b in zip(many["iterations"], one["iterations"])), 2)
    for part in "operator", "factor", "peak_resident":
        assert many["megabytes"][part] / count <= many["megabytes_fullest_rank"][part] < many["megabytes"][part], part
as_expected(load("saddle"), "two-bodies.msh")
below(max(abs(value) for row in load("saddle")["multipliers"] for value in row), 1e-7)
equal(elements("saddle.vtu", "Piece")[0].get("NumberOfCells"), "312")
END
