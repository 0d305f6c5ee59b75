// Updates a Krylov method's scalars, its stopping flag included, without a word to the host.

@group(0) @binding(0) var<storage, read_write> scalars: array<f32, COUNT>;

fn next(parameter: array<f32, COUNT>) -> array<f32, COUNT> {
  // POINTWISE
}

@compute @workgroup_size(1)
fn main() {
  scalars = next(scalars);
}
