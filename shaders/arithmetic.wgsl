// Multiplies and adds, and next to nothing else: the benchmark's measure of an adapter's arithmetic rate.

@group(0) @binding(0) var<storage, read_write> values: array<vec4f>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadNumber(id);
  let factor = values[thread];
  var first = factor + 0.1;
  var second = factor + 0.2;
  for (var turn = 0; turn < i32(TURNS); turn++) {
    for (var k = 0u; k < UNROLLED; k++) {
      first = first * factor + 0.25;
      second = second * factor - 0.25;
    }
  }
  values[thread] = 0.01 * (first - second);
}
