// Threads are numbered through a grid of workgroups, since one dimension holds only 65,535 of them.

fn threadNumber(id: vec3u) -> u32 {
  return id.x + id.y * THREADS_PER_ROW;
}

// The position in a grid of the entry numbered `flat`, first direction fastest.
fn unflatten(flat: u32, sizes: vec3u) -> vec3u {
  let line = flat / sizes.x;
  return vec3u(flat % sizes.x, line % sizes.y, line / sizes.y);
}
