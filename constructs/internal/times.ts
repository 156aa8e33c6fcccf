import type { Construct } from 'constructs';
import { toUtc, typedTimeProblem, type Window } from '../../src/model/time';
import { Token } from '../cdktf';
import { refuse } from './declare';

/** A span of time. A string must state its time zone. */
export interface TimeWindow {
  /** The start, included. */
  readonly from: Date | string;
  /** The end, excluded. */
  readonly to: Date | string;
}

export function toWindow(scope: Construct, { from, to }: TimeWindow): Window {
  function spell(time: Date | string): string {
    if (typeof time !== 'string') return time.toJSON() ?? refuse(scope, 'a window has an invalid Date');
    const problem = Token.isUnresolved(time) ? undefined : typedTimeProblem(time);
    return problem ? refuse(scope, problem) : toUtc(time);
  }
  return { from: spell(from), to: spell(to) };
}
