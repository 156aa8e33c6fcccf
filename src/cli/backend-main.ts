import { Command } from 'commander';
import { VERSION } from '../model/release';
import { addCommonOptions, reportFailure } from './output';
import { addServeCommand } from './usage/serve';

// What a backend's host needs, beside SQLite's native library: `opctl` with `serve` alone.
const program = new Command('opctl').version(VERSION);
addCommonOptions(program);
addServeCommand(program);
program.parseAsync().catch(reportFailure);
