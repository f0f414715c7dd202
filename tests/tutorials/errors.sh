# Bad options and files end in an error that names them, and before the long work.
source "$HCHOL_DIR/tests/tutorials/common.bash"

program=$BUILD/bin/hchol-solve
cp "$meshes/cube.msh" .

early() {
  refuses "$1" "$program" -mesh cube.msh "${@:2}"
  lacks '^Mesh'
}
early '-alpha .* not -1' -alpha -1
early '-alpha .* not nan' -alpha nan
early '-alpha needs a value' -alpha
early '-degree .* not 0' -degree 0
early '-refine .* not -1' -refine -1
early '-dim .* not 4' -dim 4
early '-mesh_size .* not -1' -mesh_size -1
early 'mixed for -formulation' -formulation mixed
early '-output must end in .*result.txt' -output result.txt
early '-output .*missing/result.vtu' -output missing/result.vtu
early '-output .*replace the mesh' -output ./cube.msh
early '-json .*directory' -json .
early '-json .*too long' -json "$(printf '%05000d' 0)"
early '-json needs a value' -json
refuses '-mesh FILE' "$program"
refuses 'missing.msh' "$program" -mesh missing.msh
refuses 'hull' "$program" -mesh cube.msh -mesh_groups hull
refuses 'degree.*99' "$program" -mesh cube.msh -degree 99
refuses '-mat_hchol_leaf_size' "$program" -mesh cube.msh -mat_hchol_leaf_size 0
refuses '-pc_hchol_tol' "$program" -mesh cube.msh -pc_hchol_tol -1

for file in script.msh moebius-strip.msh; do refuses $file "$program" -mesh "$meshes/bad/$file" -json result.json; done

refuses 'did not converge .DIVERGED_ITS' "$program" -mesh cube.msh -pc_type none -ksp_max_it 3 -json result.json
# Here rounding holds the true residual far above the one that CG sees.
refuses 'did not converge' "$program" -mesh cube.msh -alpha 1e13 -json result.json
[[ $(ls) == $'cube.msh\nout' ]]
