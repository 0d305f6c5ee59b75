// Evaluates the NURBS geometry at the points of tensor grids, and a pointwise function of it into one channel per output.

struct Job {
  // First thread; the patch; output offset and channel stride.
  head: vec4u,
  // Points along each axis.
  counts: vec4u,
  // Where each axis' points begin.
  points: vec4u,
  degrees: vec4u,
  // Control points along each axis; the first one.
  net: vec4u,
}

// The parameter, the position of its span in `knots`, its first function; unused.
@group(0) @binding(1) var<storage, read> points: array<vec4f>;
@group(0) @binding(2) var<storage, read> knots: array<f32>;
@group(0) @binding(3) var<storage, read> net: array<vec4f>;
@group(0) @binding(4) var<storage, read> parameters: array<f32>;
@group(0) @binding(5) var<storage, read_write> output: array<f32>;

fn outputsAt(geometry: array<f32, 16>, parameter: array<f32, max(1u, PARAMETERS)>) -> array<f32, OUTPUTS> {
  // POINTWISE
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadNumber(id);
  if (thread >= jobs.threads) {
    return;
  }
  let job = jobs.items[jobOf(thread)];
  let local = thread - job.head.x;
  let pitch = (job.counts.x + 3u) & ~3u;
  let line = local / pitch;
  let at = job.points.xyz + vec3u(min(local % pitch, job.counts.x - 1u), line % job.counts.y, line / job.counts.y);
  let u = points[at.x];
  let v = points[at.y];
  let w = points[at.z];
  let alongU = basisAt(u32(u.y), job.degrees.x, u.x);
  var alongV = basisAt(u32(v.y), job.degrees.y, v.x);
  var alongW = basisAt(u32(w.y), job.degrees.z, w.x);
  let first = vec3u(vec3f(u.z, v.z, w.z));

  // The homogeneous point and its derivatives along u, v and w.
  var sums = mat4x4f();
  for (var k = 0u; k <= job.degrees.z; k++) {
    for (var j = 0u; j <= job.degrees.y; j++) {
      let start = job.net.w + job.net.x * (first.y + j + job.net.y * (first.z + k));
      var value = vec4f(0.0);
      var slope = vec4f(0.0);
      for (var i = 0u; i < MOST_WIDTH; i++) {
        let point = net[start + min(first.x + i, job.net.x - 1u)];
        value += alongU[i].x * point;
        slope += alongU[i].y * point;
      }
      let b = alongV[j];
      let c = alongW[k];
      sums += mat4x4f(b.x * c.x * value, b.x * c.x * slope, b.y * c.x * value, b.x * c.y * value);
    }
  }

  var geometry: array<f32, 16>;
  for (var i = 0u; i < GEOMETRY_INPUTS; i++) {
    geometry[i] = sums[i / 4u][i % 4u];
  }
  var parameter: array<f32, max(1u, PARAMETERS)>;
  for (var i = 0u; i < PARAMETERS; i++) {
    parameter[i] = parameters[job.head.y * PARAMETERS + i];
  }
  let values = outputsAt(geometry, parameter);
  for (var channel = 0u; channel < OUTPUTS; channel++) {
    output[job.head.z + channel * job.head.w + local] = values[channel];
  }
}
