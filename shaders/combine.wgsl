// y = a x + b y, or entry by entry y = x y or y = √(y / x). A factor is a constant or one of the scalars.

struct Settings {
  // Vectors of four to do; which of the three; the slots of a and b.
  choices: vec4u,
  constants: vec4f,
}

@group(0) @binding(0) var<uniform> settings: Settings;
@group(0) @binding(1) var<storage, read> scalars: array<f32>;
@group(0) @binding(2) var<storage, read> x: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> y: array<vec4f>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let choices = settings.choices;
  let stored = vec2f(scalars[min(choices.z, NO_SLOT - 1u)], scalars[min(choices.w, NO_SLOT - 1u)]);
  let factors = select(stored, settings.constants.xy, choices.zw == vec2u(NO_SLOT));
  let thread = threadNumber(id);
  let first = (thread / WORKGROUP_SIZE) * WORKGROUP_SIZE * PER_THREAD + thread % WORKGROUP_SIZE;
  for (var k = 0u; k < PER_THREAD; k++) {
    let i = first + k * WORKGROUP_SIZE;
    if (i < choices.x) {
      let given = x[i];
      let old = y[i];
      let sum = factors.x * given + select(factors.y * old, vec4f(0.0), factors.y == 0.0);
      let root = select(sqrt(old / given), vec4f(0.0), old == vec4f(0.0));
      y[i] = select(select(sum, given * old, choices.y == 1u), root, choices.y == 2u);
    }
  }
}
