// A band matrix times a vector, a row to a thread.

struct Job {
  // First thread; the patch's first slot; the matrix's offset and channel stride.
  head: vec4u,
  // Functions along each axis; slots per component.
  sizes: vec4u,
  degrees: vec4u,
  // The first row, and the number of rows, along each axis.
  first: vec4u,
  rows: vec4u,
}

@group(0) @binding(1) var<storage, read> band: array<f32>;
@group(0) @binding(2) var<storage, read> input: array<f32>;
@group(0) @binding(3) var<storage, read_write> output: array<f32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadNumber(id);
  if (thread >= jobs.threads) {
    return;
  }
  let job = jobs.items[jobOf(thread)];
  let count = job.rows.x * job.rows.y * job.rows.z;
  let component = (thread - job.head.x) / count;
  let local = unflatten((thread - job.head.x) % count, job.rows.xyz);
  let row = job.first.xyz + local;
  let degrees = job.degrees.xyz;
  let extent = job.rows.xyz * (2u * degrees + 1u);
  let bandPitch = (extent.x + 3u) & ~3u;
  let pitch = (job.sizes.x + 3u) & ~3u;
  let low = max(row, degrees) - degrees;
  let high = min(row + degrees + 1u, job.sizes.xyz);
  // Column j has the position origin + j.
  let origin = local * (2u * degrees + 1u) + degrees - row;

  var total = 0.0;
  for (var z = low.z; z < high.z; z++) {
    for (var y = low.y; y < high.y; y++) {
      let entries = job.head.z + origin.x + bandPitch * (origin.y + y + extent.y * (origin.z + z));
      let slots = job.head.y + pitch * (y + job.sizes.y * z);
      for (var x = low.x; x < high.x; x++) {
        for (var c = 0u; c < COMPONENTS; c++) {
          total += band[entries + (component * COMPONENTS + c) * job.head.w + x] * input[slots + c * job.sizes.w + x];
        }
      }
    }
  }
  output[job.head.y + component * job.sizes.w + row.x + pitch * (row.y + job.sizes.y * row.z)] = total;
}
