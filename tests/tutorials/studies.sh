# hchol-study: its tables against what theory gives, and its plots.
source "$HCHOL_DIR/tests/tutorials/common.bash"

program=$BUILD/bin/hchol-study

study() {
  run "$program" -csv "$1.csv" -plot "$1.svg" -mesh "$meshes/$2" "${@:3}"
  lacks Warning
  cp out "$1.txt"
}
study inverse torus.msh -mat_hchol_leaf_size 12 -study inverse -ranks 1,2,4,7
study inverse-saddle square.msh -refine 4 -degree 2 -study inverse -ranks 1,2,4,7 -formulation saddle
study cholesky square.msh -refine 4 -degree 2 -study cholesky -ranks 7,4,2,1 -alpha 1
ranks=2 study lu two-bodies.msh -mat_hchol_leaf_size 8 -study cholesky -ranks 1,2,4,7 -formulation saddle
study single cube.msh -ranks 50
says 'No fit'
study ksp square.msh -study ksp -refinements 2,4 -degrees 1,2 -tolerances 0.1,1e-6
study minres cube.msh -study ksp -formulation saddle -ksp_type minres -ksp_max_it 10

verify <<'END'
import math
import statistics

for name in "inverse", "inverse-saddle", "cholesky", "lu":
    rows = table(f"{name}.csv")
    equal([row["rank"] for row in rows], [1, 2, 4, 7])
    for coarse, fine in zip(rows, rows[1:]):
        assert 0 < fine["error"] < coarse["error"] and fine["megabytes"] > coarse["megabytes"], name
    fitted = [row for row in rows if row["max_rank"] == row["rank"]]
    b = -statistics.linear_regression([row["rank"] ** 0.5 for row in fitted], [math.log(row["error"]) for row in fitted]).slope
    close(float(open(f"{name}.txt").read().split("b = ")[1].split()[0]), b, 0.005)
    below(2.2, b)
    equal(len(elements(f"{name}.svg", "circle")), 2 * len(rows) + 2)
    assert any(f"{b:.2f}" in text.text for text in elements(f"{name}.svg", "text"))
below(table("single.csv")[0]["error"], 1e-9)

# W has order one, so its condition number grows like 1 / h; that with hchol does not grow.
rows = {(row["refine"], row["degree"], row["pc"], row["tolerance"]): row for row in table("ksp.csv")}
equal(len(rows), 2 * 2 * 5)
for (refine, degree, pc, _), row in rows.items():
    equal(row["unknowns"], 20 * 2 ** refine * degree)
    below(row["residual"], 1e-8)
    below(row["iterations"], 20 if pc == "hchol" else 500)
for degree in 1, 2:
    close(rows[4, degree, "none", ""]["condition"] / rows[2, degree, "none", ""]["condition"], 4, 0.15)
    close(rows[4, degree, "hchol", 1e-6]["condition"], 1, 1e-3)
equal(len(elements("ksp.svg", "polyline")), 3 * 2 * 5)
equal([row["reason"] for row in table("minres.csv")], 2 * ["DIVERGED_ITS"] + 3 * ["CONVERGED_RTOL"])

for name in "inverse", "single", "ksp", "minres":
    page = elements(f"{name}.svg", "svg")[0]
    for mark in elements(f"{name}.svg", "circle"):
        assert 0 < float(mark.get("cx")) < float(page.get("width")) and 0 < float(mark.get("cy")) < float(page.get("height"))
END

cube=(-mesh "$meshes/cube.msh")
refuses 'best for -study' "$program" "${cube[@]}" -study best
refuses '-ranks .* not 0' "$program" "${cube[@]}" -ranks 4,0
refuses '-ranks takes' "$program" "${cube[@]}" -ranks "$(seq -s , 70)"
refuses '-tolerances .* not 2' "$program" "${cube[@]}" -study ksp -tolerances 2
refuses '-plot .*plot.png' "$program" "${cube[@]}" -plot plot.png
refuses '-csv .*missing' "$program" "${cube[@]}" -csv missing/table.csv
refuses '-alpha 0' "$program" "${cube[@]}" -alpha 0
ranks=2 refuses 'one rank' "$program" "${cube[@]}" -study inverse
