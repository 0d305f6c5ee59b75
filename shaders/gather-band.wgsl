// Adds element matrices to a band matrix. A thread gathers one entry, so no atomics are needed.

struct Job {
  // First thread; the element matrices' offset; the band's offset and channel stride.
  head: vec4u,
  elements: vec4u,
  degrees: vec4u,
  // The first row, and the number of rows, along each axis.
  first: vec4u,
  rows: vec4u,
  // Where each axis begins in `supports` and in `firstFunctions`.
  supports: vec4u,
  firstFunctions: vec4u,
}

// For each function, with `degree` absent ones before and after: its first element and the end of its elements.
@group(0) @binding(1) var<storage, read> supports: array<vec2u>;
@group(0) @binding(2) var<storage, read> firstFunctions: array<u32>;
@group(0) @binding(3) var<storage, read> matrices: array<f32>;
@group(0) @binding(4) var<storage, read_write> band: array<f32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadNumber(id);
  if (thread >= jobs.threads) {
    return;
  }
  let job = jobs.items[jobOf(thread)];
  let degrees = job.degrees.xyz;
  let spans = 2u * degrees + 1u;
  let extent = job.rows.xyz * spans;
  let count = extent.x * extent.y * extent.z;
  let pair = (thread - job.head.x) / count;
  let position = unflatten((thread - job.head.x) % count, extent);
  let row = job.first.xyz + position / spans;
  let column = row + position % spans - degrees;

  let ofRow = job.supports.xyz + row + degrees;
  let ofColumn = job.supports.xyz + column + degrees;
  var low: vec3u;
  var high: vec3u;
  for (var d = 0u; d < AXES; d++) {
    low[d] = max(supports[ofRow[d]].x, supports[ofColumn[d]].x);
    high[d] = min(supports[ofRow[d]].y, supports[ofColumn[d]].y);
  }

  let widths = degrees + 1u;
  let size = widths.x * widths.y * widths.z;
  let rows = size * job.elements.x * job.elements.y * job.elements.z;
  let strides = vec3u(1u, widths.x, widths.x * widths.y);
  var total = 0.0;
  for (var z = low.z; z < high.z; z++) {
    for (var y = low.y; y < high.y; y++) {
      let above = vec2u(firstFunctions[job.firstFunctions.y + y], firstFunctions[job.firstFunctions.z + z]);
      for (var x = low.x; x < high.x; x++) {
        let first = vec3u(firstFunctions[job.firstFunctions.x + x], above);
        let element = x + job.elements.x * (y + job.elements.y * z);
        total += matrices[job.head.y + (pair * size + dot(column - first, strides)) * rows + element * size + dot(row - first, strides)];
      }
    }
  }
  band[job.head.z + pair * job.head.w + position.x + ((extent.x + 3u) & ~3u) * (position.y + extent.y * position.z)] += total;
}
