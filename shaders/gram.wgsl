// Dot products of each row of x with each row of y. A thread does one strided part of a tile of them;
// the host adds up the parts in f64.

// Vectors of four in a row; rows of x; rows of y; parts.
@group(0) @binding(0) var<uniform> sizes: vec4u;
@group(0) @binding(1) var<storage, read> x: array<vec4f>;
@group(0) @binding(2) var<storage, read> y: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> sums: array<f32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = unflatten(threadNumber(id), vec3u(sizes.w, (sizes.z + 3u) / 4u, 1u));
  if (4u * at.z >= sizes.y) {
    return;
  }
  let rows = min(4u * at.z + vec4u(0u, 1u, 2u, 3u), vec4u(sizes.y - 1u)) * sizes.x;
  let columns = min(4u * at.y + vec4u(0u, 1u, 2u, 3u), vec4u(sizes.z - 1u)) * sizes.x;
  var tile: mat4x4f;
  for (var i = at.x; i < sizes.x; i += sizes.w) {
    let left = mat4x4f(x[rows.x + i], x[rows.y + i], x[rows.z + i], x[rows.w + i]);
    tile += transpose(left) * mat4x4f(y[columns.x + i], y[columns.y + i], y[columns.z + i], y[columns.w + i]);
  }
  for (var row = 0u; row < TILE; row++) {
    for (var column = 0u; column < TILE; column++) {
      if (4u * at.z + row < sizes.y && 4u * at.y + column < sizes.z) {
        sums[(at.x * sizes.y + 4u * at.z + row) * sizes.z + 4u * at.y + column] = tile[column][row];
      }
    }
  }
}
