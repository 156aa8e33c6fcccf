import type { Argument, Command, Option } from 'commander';
import { type Fact, fact } from './facts';

function valuesOf({ argChoices }: Argument | Option): string[] {
  return argChoices?.map((choice) => JSON.stringify(choice)) ?? ['string'];
}

function traitsOf({ variadic, defaultValue }: Argument | Option): Fact[] {
  const traits = [variadic && 'takes several', defaultValue !== undefined && `default ${JSON.stringify(defaultValue)}`];
  return traits.flatMap((trait) => (trait ? [fact(trait)] : []));
}

function optionFact(option: Option): Fact {
  const { long, short, mandatory, required: needsValue, optional: takesValue } = option;
  const types = [...(needsValue ? [] : ['switch']), ...(needsValue || takesValue ? valuesOf(option) : [])];
  const parts = [...traitsOf(option), ...(long && short ? [fact(short)] : [])];
  return fact(long ?? short ?? '', parts, mandatory ? 'required' : 'optional', types);
}

/** A command's arguments, flags and subcommands. */
export function commandFacts({ registeredArguments, options, commands }: Command): Fact[] {
  return [
    ...registeredArguments.map((each, index) =>
      fact(`argument ${index + 1}`, traitsOf(each), each.required ? 'required' : 'optional', valuesOf(each)),
    ),
    ...options.map(optionFact),
    ...commands.flatMap((command) =>
      [command.name(), ...command.aliases()].map((name) => fact(name, commandFacts(command))),
    ),
  ];
}
