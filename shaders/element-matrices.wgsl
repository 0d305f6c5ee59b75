// Element matrices from samples of a form's tangent. A thread makes one row of one element for one pair of
// components, by sum factorisation. DERIVATIVES lists how often each entry of the form differentiates along each axis.
// The result is [pair of components][column][element][row], and is added to one plane of points after another.

struct Job {
  // First thread; output offset; samples' offset and channel stride.
  head: vec4u,
  elements: vec4u,
  // Functions, and points, of an element along each axis.
  widths: vec4u,
  // Where each axis' first point is in `tables`.
  tables: vec4u,
}

// For each point: the weight, then (value, slope) of MOST_WIDTH functions.
@group(0) @binding(1) var<storage, read> tables: array<vec2f>;
@group(0) @binding(2) var<storage, read> samples: array<f32>;
@group(0) @binding(3) var<storage, read_write> output: array<f32>;

fn tableRow(start: u32, point: u32) -> u32 {
  return start + point * (MOST_WIDTH + 1u) + 1u;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadNumber(id);
  if (thread >= jobs.threads) {
    return;
  }
  let job = jobs.items[jobOf(thread)];
  let widths = job.widths.xyz;
  let size = widths.x * widths.y * widths.z;
  let rows = size * job.elements.x * job.elements.y * job.elements.z;
  let pair = (thread - job.head.x) / rows;
  let row = (thread - job.head.x) % rows;
  let corner = unflatten(row / size, job.elements.xyz) * widths;
  let own = unflatten(row % size, widths);
  let counts = job.elements.xyz * widths;
  let pitch = (counts.x + 3u) & ~3u;

  for (var qz = 0u; qz < widths.z; qz++) {
    let atZ = tableRow(job.tables.z, corner.z + qz);
    let testZ = tables[atZ - 1u].x * tables[atZ + own.z];
    // [column y][column x], by the column's derivative along z.
    var plane: array<array<vec2f, MOST_WIDTH>, MOST_WIDTH>;
    for (var qy = 0u; qy < widths.y; qy++) {
      let atY = tableRow(job.tables.y, corner.y + qy);
      let testY = tables[atY - 1u].x * tables[atY + own.y];
      // [derivative along y][column x], likewise.
      var line: array<array<vec2f, MOST_WIDTH>, 2>;
      for (var qx = 0u; qx < widths.x; qx++) {
        let atX = tableRow(job.tables.x, corner.x + qx);
        let testX = tables[atX - 1u].x * tables[atX + own.x];
        let point = job.head.z + corner.x + qx + pitch * (corner.y + qy + counts.y * (corner.z + qz));
        var fluxes: array<f32, ENTRIES>;
        for (var a = 0u; a < ENTRIES; a++) {
          let test = testX[DERIVATIVES[a].x] * testY[DERIVATIVES[a].y] * testZ[DERIVATIVES[a].z];
          for (var b = 0u; b < ENTRIES; b++) {
            fluxes[b] += test * samples[point + ((pair * ENTRIES + a) * ENTRIES + b) * job.head.w];
          }
        }
        for (var i = 0u; i < MOST_WIDTH; i++) {
          let trial = tables[atX + i];
          for (var b = 0u; b < ENTRIES; b++) {
            line[DERIVATIVES[b].y][i][DERIVATIVES[b].z] += fluxes[b] * trial[DERIVATIVES[b].x];
          }
        }
      }
      for (var j = 0u; j < MOST_WIDTH; j++) {
        let trial = tables[atY + j];
        for (var i = 0u; i < MOST_WIDTH; i++) {
          plane[j][i] += trial.x * line[0][i] + trial.y * line[1][i];
        }
      }
    }
    for (var k = 0u; k < widths.z; k++) {
      let trial = tables[atZ + k];
      for (var j = 0u; j < MOST_WIDTH; j++) {
        for (var i = 0u; i < MOST_WIDTH; i++) {
          if (i < widths.x && j < widths.y) {
            let at = job.head.y + (pair * size + i + widths.x * (j + widths.y * k)) * rows + row;
            output[at] = select(output[at], 0.0, qz == 0u) + dot(trial, plane[j][i]);
          }
        }
      }
    }
  }
}
