// One pass of a dot product: each thread sums a strided share. There are no barriers or atomics,
// so the order of additions is fixed and software adapters stay fast.

struct Settings {
  // Vectors of four to read; threads; whether to multiply by y; where the sums go.
  sizes: vec4u,
}

@group(0) @binding(0) var<uniform> settings: Settings;
@group(0) @binding(1) var<storage, read> x: array<vec4f>;
@group(0) @binding(2) var<storage, read> y: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> sums: array<f32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let sizes = settings.sizes;
  let thread = threadNumber(id);
  if (thread >= sizes.y) {
    return;
  }
  var total = vec4f(0.0);
  for (var i = thread; i < sizes.x; i += sizes.y) {
    total += x[i] * select(vec4f(1.0), y[i], sizes.z == 1u);
  }
  sums[sizes.w + thread] = (total.x + total.y) + (total.z + total.w);
}
