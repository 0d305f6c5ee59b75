// Multiplies arrays [outer][axis][inner] by banded matrices along the axis. Sum factorisation, fast diagonalisation,
// grid transfer and row-wise matrix formation are all chains of this.
//
// Matrices come in 4 × 4 blocks, and a thread makes TILES tiles of 4 × 4 results for each output channel.
// ALONG_ROWS: the axis is the fastest one, and a tile is four lines of it. Otherwise a tile is four `inner` wide.
// TERMS lists (input channel, matrix, output channel). Offsets and strides count vectors of four.

struct Job {
  // First thread; the matrices' first entry in `blockRows`; their rows; their columns.
  head: vec4u,
  // Input offset and channel stride; output offset and channel stride.
  places: vec4u,
  // Outer size; inner size; tiles across the axis; shares in a group.
  sizes: vec4u,
}

// For four rows: their first column, their number of blocks, and where those begin.
@group(0) @binding(1) var<storage, read> blockRows: array<vec4u>;
// [block][matrix]
@group(0) @binding(2) var<storage, read> blocks: array<mat4x4f>;
@group(0) @binding(3) var<storage, read> input: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> output: array<vec4f>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let thread = threadNumber(id);
  if (thread >= jobs.threads) {
    return;
  }
  let job = jobs.items[jobOf(thread)];
  let local = thread - job.head.x;
  let rows = job.head.z;
  let columns = job.head.w;
  let inner = job.sizes.y;
  let rowBlocks = (rows + 3u) / 4u;
  let shares = (job.sizes.z + TILES - 1u) / TILES;

  // Neighbouring threads go along whichever index is fastest in memory.
  var rowBlock = local % rowBlocks;
  var share = local / rowBlocks;
  if (!ALONG_ROWS) {
    // A group of shares goes through all rows before the next one starts, so that its input stays in the cache.
    let group = job.sizes.w;
    rowBlock = (local / group) % rowBlocks;
    share = (local / (group * rowBlocks)) * group + local % group;
    if (share >= shares) {
      return;
    }
  }
  let band = blockRows[job.head.y + rowBlock];

  // The four vectors of each tile, at the start of the axis. A tile past the end repeats the last one.
  var sources: array<vec4u, TILES>;
  var targets: array<vec4u, TILES>;
  for (var tile = 0u; tile < TILES; tile++) {
    let number = min(share + tile * shares, job.sizes.z - 1u);
    if (ALONG_ROWS) {
      let lines = min(4u * number + vec4u(0u, 1u, 2u, 3u), vec4u(job.sizes.x - 1u));
      sources[tile] = job.places.x + lines * ((columns + 3u) / 4u);
      targets[tile] = job.places.z + lines * rowBlocks + rowBlock;
    } else {
      let outer = number / inner;
      let across = number - outer * inner;
      sources[tile] = vec4u(job.places.x + outer * columns * inner + across);
      targets[tile] = job.places.z + (outer * rows + 4u * rowBlock + vec4u(0u, 1u, 2u, 3u)) * inner + across;
    }
  }

  var sums: array<array<mat4x4f, OUTPUTS>, TILES>;
  var block = 0u;
  loop {
    var matrices: array<mat4x4f, MATRICES>;
    for (var m = 0u; m < MATRICES; m++) {
      matrices[m] = blocks[(band.z + block) * MATRICES + m];
    }
    var along = vec4u(band.x / 4u + block);
    if (!ALONG_ROWS) {
      along = min(band.x + 4u * block + vec4u(0u, 1u, 2u, 3u), vec4u(columns - 1u)) * inner;
    }
    for (var tile = 0u; tile < TILES; tile++) {
      var data: array<mat4x4f, INPUTS>;
      for (var channel = 0u; channel < INPUTS; channel++) {
        let at = sources[tile] + along + channel * job.places.y;
        data[channel] = mat4x4f(input[at.x], input[at.y], input[at.z], input[at.w]);
      }
      for (var t = 0u; t < TERM_COUNT; t++) {
        if (ALONG_ROWS) {
          sums[tile][TERMS[t].z] += matrices[TERMS[t].y] * data[TERMS[t].x];
        } else {
          sums[tile][TERMS[t].z] += data[TERMS[t].x] * matrices[TERMS[t].y];
        }
      }
    }
    continuing {
      block++;
      break if block >= band.y;
    }
  }

  for (var tile = 0u; tile < TILES; tile++) {
    let number = share + tile * shares;
    for (var k = 0u; k < TILE_SIZE; k++) {
      if (number < job.sizes.z && select(4u * rowBlock + k < rows, 4u * number + k < job.sizes.x, ALONG_ROWS)) {
        for (var channel = 0u; channel < OUTPUTS; channel++) {
          output[targets[tile][k] + channel * job.places.w] = sums[tile][channel][k];
        }
      }
    }
  }
}
