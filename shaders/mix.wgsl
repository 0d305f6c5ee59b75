// Linear combinations of the rows of x. A thread makes four entries of four rows.

// Vectors of four in a row; rows of the result; rows of x; unused.
@group(0) @binding(0) var<uniform> sizes: vec4u;
@group(0) @binding(1) var<storage, read> factors: array<f32>;
@group(0) @binding(2) var<storage, read> x: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> result: array<vec4f>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadNumber(id);
  let first = 4u * (thread / sizes.x);
  let i = thread % sizes.x;
  if (first >= sizes.y) {
    return;
  }
  var sums: mat4x4f;
  for (var j = 0u; j < sizes.z; j++) {
    let value = x[j * sizes.x + i];
    for (var k = 0u; k < TILE; k++) {
      sums[k] += factors[min(first + k, sizes.y - 1u) * sizes.z + j] * value;
    }
  }
  for (var k = 0u; k < TILE; k++) {
    if (first + k < sizes.y) {
      result[(first + k) * sizes.x + i] = sums[k];
    }
  }
}
