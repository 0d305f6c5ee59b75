// B-splines by the Cox–de Boor recurrence. The including kernel binds `knots`; MOST_DEGREE bounds `degree`.

// (value, slope) of the functions span - degree .. span; zeros beyond them.
alias BasisRow = array<vec2f, MOST_DEGREE + 1u>;

// `span` is the position in `knots` of the knot at or before t.
fn basisAt(span: u32, degree: u32, t: f32) -> BasisRow {
  var row: BasisRow;
  row[0] = vec2f(1.0, 0.0);
  for (var below = 0u; below < MOST_DEGREE; below++) {
    if (below < degree) {
      var carried = vec2f(0.0);
      for (var j = 0u; j < MOST_DEGREE; j++) {
        if (j <= below) {
          let left = knots[span + j - below];
          let right = knots[span + j + 1u];
          let share = row[j].x / (right - left);
          let slope = f32(below + 1u) * share;
          row[j] = carried + vec2f((right - t) * share, -slope);
          carried = vec2f((t - left) * share, slope);
        }
      }
      row[below + 1u] = carried;
    }
  }
  return row;
}
