// Arithmetic at quadrature points, four to a thread, on coefficients that the host has stored. Arrays are [entry][point].

// Vectors of four in an entry; the rest is unused.
@group(0) @binding(0) var<uniform> sizes: vec4u;
@group(0) @binding(1) var<storage, read> stored: array<vec4f>;
@group(0) @binding(2) var<storage, read> input: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> output: array<vec4f>;

fn outputsAt(geometry: array<vec4f, STORED>, field: array<vec4f, INPUTS>) -> array<vec4f, OUTPUTS> {
  // POINTWISE
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadNumber(id);
  if (thread >= sizes.x) {
    return;
  }
  var geometry: array<vec4f, STORED>;
  for (var k = 0u; k < STORED; k++) {
    geometry[k] = stored[thread + k * sizes.x];
  }
  var field: array<vec4f, INPUTS>;
  for (var k = 0u; k < INPUTS; k++) {
    field[k] = input[thread + k * sizes.x];
  }
  let values = outputsAt(geometry, field);
  for (var k = 0u; k < OUTPUTS; k++) {
    output[thread + k * sizes.x] = values[k];
  }
}
