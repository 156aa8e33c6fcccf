import { Command } from 'commander';
import { VERSION } from '../model/release';
import { addCommonOptions, reportFailure } from './output';
import { addAgentCommands } from './usage/agent';

// The one file that nodes need: `opctl` with its `agent` commands alone.
const program = new Command('opctl').version(VERSION);
addCommonOptions(program);
addAgentCommands(program);
program.parseAsync().catch(reportFailure);
