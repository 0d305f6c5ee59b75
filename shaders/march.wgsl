// The heart of the matrix-free operator. A thread walks one column of quadrature points along the last axis.
// It keeps a window of the field's coefficients, recomputes the NURBS geometry from the unrefined patch,
// applies the pointwise function and integrates the result into a second window. Nothing is stored per point.
//
// The host lists the points as steps: weight, first geometry function, flags, then a row of each table.
// Every position of the window has a step, so no loop here is ever empty.
// Terms are (channel, table); a geometry channel is a derivative (across x, across y).

struct Job {
  // First thread; columns; columns per row; the patch.
  head: vec4u,
  // Offset, channel stride, component stride; the first function held.
  input: vec4u,
  output: vec4u,
  // The first step, the end of the steps; the last function held in the input; the end of those in the output.
  steps: vec4u,
  // Control points across x, across y and along the march; the first one.
  net: vec4u,
  // Where the geometry's tables across x and y begin; the last point across x; unused.
  across: vec4u,
}

@group(0) @binding(1) var<storage, read> steps: array<vec4f>;
// For each point: the first function, then [function][derivative].
@group(0) @binding(2) var<storage, read> acrossTables: array<f32>;
@group(0) @binding(3) var<storage, read> net: array<vec4f>;
@group(0) @binding(4) var<storage, read> parameters: array<f32>;
@group(0) @binding(5) var<storage, read> input: array<f32>;
@group(0) @binding(6) var<storage, read_write> output: array<f32>;

const ENDS_WINDOW = 1u;
const ENDS_GEOMETRY_SPAN = 2u;
const FIELD_TABLES = 3u;
const GEOMETRY_TABLES = FIELD_TABLES + KINDS * WIDTH;

alias Polygon = array<array<vec4f, GEOMETRY_WIDTH>, GEOMETRY_CHANNELS>;
alias Step = array<vec4f, STEP_VECTORS>;

fn integrand(
  geometry: array<f32, 4u * GEOMETRY_TERM_COUNT>,
  field: array<f32, max(1u, TRIAL_COMPONENTS * TRIAL_TERM_COUNT)>,
  parameter: array<f32, max(1u, PARAMETERS)>,
) -> array<f32, TEST_COMPONENTS * TEST_TERM_COUNT> {
  // POINTWISE
}

// The homogeneous control points that the patch leaves along this column, from `first` on.
fn controlPolygon(job: Job, column: u32, first: u32) -> Polygon {
  let x = job.across.x + min(column % job.head.z, job.across.z) * (1u + ACROSS_X * GEOMETRY_KINDS);
  let y = job.across.y + (column / job.head.z) * (1u + ACROSS_Y * GEOMETRY_KINDS);
  let corner = vec2u(u32(acrossTables[x]), u32(acrossTables[y]));
  var polygon: Polygon;
  var n = 0u;
  loop {
    let local = vec2u(n % ACROSS_X, n / ACROSS_X);
    var factors: array<vec2f, GEOMETRY_KINDS>;
    for (var kind = 0u; kind < GEOMETRY_KINDS; kind++) {
      let at = vec2u(x, y) + 1u + local * GEOMETRY_KINDS + kind;
      factors[kind] = vec2f(acrossTables[at.x], acrossTables[at.y]);
    }
    let index = min(corner + local, job.net.xy - 1u);
    for (var k = 0u; k < GEOMETRY_WIDTH; k++) {
      let point = net[job.net.w + index.x + job.net.x * (index.y + job.net.y * min(first + k, job.net.z - 1u))];
      for (var channel = 0u; channel < GEOMETRY_CHANNELS; channel++) {
        polygon[channel][k] += factors[ACROSS[channel].x].x * factors[ACROSS[channel].y].y * point;
      }
    }
    continuing {
      n++;
      break if n == ACROSS_X * ACROSS_Y;
    }
  }
  return polygon;
}

fn geometryAt(step: Step, polygon: Polygon) -> array<f32, 4u * GEOMETRY_TERM_COUNT> {
  var geometry: array<f32, 4u * GEOMETRY_TERM_COUNT>;
  for (var t = 0u; t < GEOMETRY_TERM_COUNT; t++) {
    var total = vec4f(0.0);
    for (var k = 0u; k < GEOMETRY_WIDTH; k++) {
      const at = GEOMETRY_TABLES + GEOMETRY_TERMS[t].y * GEOMETRY_WIDTH + k;
      total += step[at / 4u][at % 4u] * polygon[GEOMETRY_TERMS[t].x][k];
    }
    geometry[4u * t] = total.x;
    geometry[4u * t + 1u] = total.y;
    geometry[4u * t + 2u] = total.z;
    geometry[4u * t + 3u] = total.w;
  }
  return geometry;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadNumber(id);
  if (thread >= jobs.threads) {
    return;
  }
  let job = jobs.items[jobOf(thread)];
  let column = thread - job.head.x;
  var parameter: array<f32, max(1u, PARAMETERS)>;
  for (var i = 0u; i < PARAMETERS; i++) {
    parameter[i] = parameters[job.head.w * PARAMETERS + i];
  }

  // [component][channel][function]: coefficients and sums of the functions base .. base + DEGREE.
  var window: array<array<array<f32, WIDTH>, max(1u, TRIAL_CHANNELS)>, max(1u, TRIAL_COMPONENTS)>;
  var sums: array<array<array<f32, WIDTH>, TEST_CHANNELS>, TEST_COMPONENTS>;
  var base = job.input.w;
  for (var k = 0u; k < DEGREE; k++) {
    let at = job.input.x + column + min(k, job.steps.z - base) * job.head.y;
    for (var c = 0u; c < TRIAL_COMPONENTS; c++) {
      for (var channel = 0u; channel < TRIAL_CHANNELS; channel++) {
        window[c][channel][k] = input[at + c * job.input.z + channel * job.input.y];
      }
    }
  }

  var next = job.steps.x;
  var flags = 0u;
  loop {
    let polygon = controlPolygon(job, column, u32(steps[next * STEP_VECTORS].y));
    loop {
      let newest = job.input.x + column + (min(base + DEGREE, job.steps.z) - job.input.w) * job.head.y;
      for (var c = 0u; c < TRIAL_COMPONENTS; c++) {
        for (var channel = 0u; channel < TRIAL_CHANNELS; channel++) {
          window[c][channel][DEGREE] = input[newest + c * job.input.z + channel * job.input.y];
        }
      }
      loop {
        var step: Step;
        for (var v = 0u; v < STEP_VECTORS; v++) {
          step[v] = steps[next * STEP_VECTORS + v];
        }
        var field: array<f32, max(1u, TRIAL_COMPONENTS * TRIAL_TERM_COUNT)>;
        for (var t = 0u; t < TRIAL_TERM_COUNT; t++) {
          for (var k = 0u; k < WIDTH; k++) {
            const at = FIELD_TABLES + TRIAL_TERMS[t].y * WIDTH + k;
            for (var c = 0u; c < TRIAL_COMPONENTS; c++) {
              field[t * TRIAL_COMPONENTS + c] += step[at / 4u][at % 4u] * window[c][TRIAL_TERMS[t].x][k];
            }
          }
        }
        let result = integrand(geometryAt(step, polygon), field, parameter);
        for (var t = 0u; t < TEST_TERM_COUNT; t++) {
          for (var k = 0u; k < WIDTH; k++) {
            const at = FIELD_TABLES + TEST_TERMS[t].y * WIDTH + k;
            for (var c = 0u; c < TEST_COMPONENTS; c++) {
              sums[c][TEST_TERMS[t].x][k] += step[at / 4u][at % 4u] * (step[0].x * result[t * TEST_COMPONENTS + c]);
            }
          }
        }
        flags = u32(step[0].z);
        continuing {
          next++;
          break if flags != 0u;
        }
      }
      if ((flags & ENDS_WINDOW) != 0u) {
        let oldest = job.output.x + column + (base - job.output.w) * job.head.y;
        for (var c = 0u; c < TEST_COMPONENTS; c++) {
          for (var channel = 0u; channel < TEST_CHANNELS; channel++) {
            if (base >= job.output.w) {
              output[oldest + c * job.output.z + channel * job.output.y] = sums[c][channel][0];
            }
            for (var k = 0u; k < DEGREE; k++) {
              sums[c][channel][k] = sums[c][channel][k + 1u];
            }
            sums[c][channel][DEGREE] = 0.0;
          }
        }
        for (var c = 0u; c < TRIAL_COMPONENTS; c++) {
          for (var channel = 0u; channel < TRIAL_CHANNELS; channel++) {
            for (var k = 0u; k < DEGREE; k++) {
              window[c][channel][k] = window[c][channel][k + 1u];
            }
          }
        }
        base++;
      }
      continuing {
        break if (flags & ENDS_GEOMETRY_SPAN) != 0u || next == job.steps.y;
      }
    }
    continuing {
      break if next == job.steps.y;
    }
  }

  for (var k = 0u; k < DEGREE; k++) {
    if (base + k >= job.output.w && base + k < job.steps.w) {
      let at = job.output.x + column + (base + k - job.output.w) * job.head.y;
      for (var c = 0u; c < TEST_COMPONENTS; c++) {
        for (var channel = 0u; channel < TEST_CHANNELS; channel++) {
          output[at + c * job.output.z + channel * job.output.y] = sums[c][channel][k];
        }
      }
    }
  }
}
