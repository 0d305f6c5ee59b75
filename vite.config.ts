import { defineConfig } from 'vitest/config';

// The library and the command line. Their dependencies stay in node_modules.
export default defineConfig({
  build: {
    ssr: true,
    target: 'es2023',
    rollupOptions: {
      input: { index: 'src/index.ts', node: 'src/node.ts', cli: 'src/cli/main.ts' },
      output: { chunkFileNames: 'chunks/[name]-[hash].js' },
    },
  },
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    pool: 'forks',
    maxWorkers: 2,
  },
});
