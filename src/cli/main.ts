#!/usr/bin/env node
import { Command, CommanderError, Option } from 'commander';
import { version } from '../../package.json';
import { InputError, messageOf } from '../base/errors.ts';
import { BACKENDS } from '../problem/solve.ts';
import { infoCommand } from './info-command.ts';
import { solveCommand } from './solve-command.ts';
import { complain } from './terminal.ts';

const EXIT = { done: 0, failed: 1, badInput: 2 };
const JSON_FLAG = ['--json', 'print one JSON object'] as const;

const program = new Command('knotwork').description('Isogeometric analysis on the GPU').version(version).exitOverride();

program
  .command('solve')
  .description('solve a problem file')
  .argument('<problem>', 'a problem file (JSON)')
  .addOption(new Option('--backend <name>', 'where to solve').choices(BACKENDS).default('auto'))
  .option(...JSON_FLAG)
  .option('--out <file.vtu>', 'write the fields for ParaView')
  .action(solveCommand);

program
  .command('info')
  .description('describe a geometry file')
  .argument('<geometry>', 'a GeoPDEs, G+Smo, MFEM or JSON geometry')
  .option(...JSON_FLAG)
  .action(infoCommand);

// A reader that stops early, such as `head`, is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? EXIT.done : EXIT.failed));

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) complain(messageOf(error));
  if (error instanceof CommanderError) process.exitCode = error.exitCode ? EXIT.badInput : EXIT.done;
  else process.exitCode = error instanceof InputError ? EXIT.badInput : EXIT.failed;
}
