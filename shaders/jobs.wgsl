// One dispatch serves many jobs. The kernel defines `Job`, whose `head.x` is the job's first thread.

struct Jobs {
  count: u32,
  threads: u32,
  items: array<Job>,
}

@group(0) @binding(0) var<storage, read> jobs: Jobs;

fn jobOf(thread: u32) -> u32 {
  var low = 0u;
  var size = jobs.count;
  loop {
    let half = size / 2u;
    low += select(0u, half, jobs.items[low + half].head.x <= thread);
    size -= half;
    continuing {
      break if size <= 1u;
    }
  }
  return low;
}
