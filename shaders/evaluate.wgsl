// Turns parameter points into vertices to draw. It reads the solver's own field, and the exact NURBS geometry.

// Along each axis, and in w: the degrees and unused; the first knots and the distance between components;
// the numbers of functions and the first coefficient.
struct Spline {
  degrees: vec4u,
  knots: vec4u,
  sizes: vec4u,
}

// The position and the value to colour; the displacement; the outward normal.
struct Vertex {
  position: vec4f,
  displacement: vec4f,
  normal: vec4f,
}

// Parameters, and 8 × patch + side. A side of 6 is none.
@group(0) @binding(0) var<storage, read> points: array<vec4f>;
// For each patch: its geometry, and its field.
@group(0) @binding(1) var<storage, read> splines: array<Spline>;
@group(0) @binding(2) var<storage, read> knots: array<f32>;
@group(0) @binding(3) var<storage, read> net: array<vec4f>;
@group(0) @binding(4) var<storage, read> coefficients: array<f32>;
// The number of points, and then [patch][parameter].
@group(0) @binding(5) var<storage, read> parameters: array<f32>;
@group(0) @binding(6) var<storage, read_write> vertices: array<Vertex>;

// The position, the value, the displacement and the normal; the last parameter is the side.
fn outputsAt(geometry: array<f32, 16>, field: array<f32, 16>, parameter: array<f32, PARAMETERS + 1u>) -> array<f32, 10> {
  // POINTWISE
}

fn spanOf(first: u32, degree: u32, size: u32, t: f32) -> u32 {
  var low = degree;
  var high = size;
  while (high - low > 1u) {
    let middle = (low + high) / 2u;
    let below = knots[first + middle] <= t;
    low = select(low, middle, below);
    high = select(middle, high, below);
  }
  return low;
}

// The value, and its derivatives along u, v and w.
fn evaluate(spline: Spline, isField: bool, at: vec3f) -> mat4x4f {
  var rows: array<BasisRow, 3>;
  var first: vec3u;
  for (var d = 0; d < 3; d++) {
    let span = spanOf(spline.knots[d], spline.degrees[d], spline.sizes[d], at[d]);
    rows[d] = basisAt(spline.knots[d] + span, spline.degrees[d], at[d]);
    first[d] = span - spline.degrees[d];
  }
  let pitch = select(spline.sizes.x, (spline.sizes.x + 3u) & ~3u, isField);
  var sums: mat4x4f;
  for (var k = 0u; k <= spline.degrees.z; k++) {
    for (var j = 0u; j <= spline.degrees.y; j++) {
      let start = spline.sizes.w + first.x + pitch * (first.y + j + spline.sizes.y * (first.z + k));
      var line: mat2x4f;
      for (var i = 0u; i <= spline.degrees.x; i++) {
        var point: vec4f;
        if (isField) {
          for (var c = 0u; c < COMPONENTS; c++) {
            point[c] = coefficients[start + i + c * spline.knots.w];
          }
        } else {
          point = net[start + i];
        }
        line += mat2x4f(rows[0][i].x * point, rows[0][i].y * point);
      }
      let b = rows[1][j];
      let c = rows[2][k];
      sums += mat4x4f(b.x * c.x * line[0], b.x * c.x * line[1], b.y * c.x * line[0], b.x * c.y * line[0]);
    }
  }
  return sums;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadNumber(id);
  if (thread >= u32(parameters[0])) {
    return;
  }
  let point = points[thread];
  let owner = u32(point.w) / 8u;
  var sums: array<mat4x4f, 2>;
  for (var which = 0u; which <= min(1u, COMPONENTS); which++) {
    sums[which] = evaluate(splines[2u * owner + which], which == 1u, point.xyz);
  }
  var geometry: array<f32, 16>;
  var field: array<f32, 16>;
  for (var d = 0u; d < FOUR; d++) {
    for (var c = 0u; c < FOUR; c++) {
      geometry[4u * d + c] = sums[0][d][c];
    }
    for (var c = 0u; c < COMPONENTS; c++) {
      field[COMPONENTS * d + c] = sums[1][d][c];
    }
  }
  var parameter: array<f32, PARAMETERS + 1u>;
  for (var i = 0u; i < PARAMETERS; i++) {
    parameter[i] = parameters[1u + owner * PARAMETERS + i];
  }
  parameter[PARAMETERS] = f32(u32(point.w) % 8u);
  let v = outputsAt(geometry, field, parameter);
  vertices[thread] = Vertex(vec4f(v[0], v[1], v[2], v[3]), vec4f(v[4], v[5], v[6], 0.0), vec4f(v[7], v[8], v[9], 0.0));
}
