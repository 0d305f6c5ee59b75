// A sparse matrix times a vector, a row to a thread. It joins patches, holds supports and solves the coarsest level.

struct Settings {
  // Rows; whether to add to the targets; whether to read from the output itself; unused.
  choices: vec4u,
}

struct Entry {
  column: u32,
  value: f32,
}

@group(0) @binding(0) var<uniform> settings: Settings;
// The target, the first entry, the end of the entries; unused.
@group(0) @binding(1) var<storage, read> rows: array<vec4u>;
@group(0) @binding(2) var<storage, read> entries: array<Entry>;
@group(0) @binding(3) var<storage, read> input: array<f32>;
@group(0) @binding(4) var<storage, read_write> output: array<f32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let choices = settings.choices;
  let thread = threadNumber(id);
  if (thread >= choices.x) {
    return;
  }
  let row = rows[thread];
  var total = select(0.0, output[row.x], choices.y == 1u);
  for (var k = row.y; k < row.z; k++) {
    let entry = entries[k];
    if (choices.z == 1u) {
      total += entry.value * output[entry.column];
    } else {
      total += entry.value * input[entry.column];
    }
  }
  output[row.x] = total;
}
