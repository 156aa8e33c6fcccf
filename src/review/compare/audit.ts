import { quote } from '../../model/text';
import type { Place } from '../estate/declaration';
import type { Control, Syslog } from '../estate/estate';
import { contrast, either, type Risk } from './changes';
import type { Comparison } from './comparison';
import type { Both, Way } from './pairs';
import { type Effect, fromTo, later, under } from './terms';

interface Weakening {
  readonly risk: Risk;
  readonly wider: string;
  readonly narrower: string;
  /** What becomes of an operator's work on the looser side, and on the tighter. */
  readonly outcomes: readonly [string, string];
}

function effectOf(
  { direction }: Way<unknown>,
  { risk, wider, narrower, outcomes }: Weakening,
  causes: () => Place[],
): Effect {
  return {
    ...{ direction, kind: 'audit', risk, causes },
    what: either(direction, wider, narrower),
    example: (resource, when) =>
      `An operator runs a command on ${resource}${when}. ${contrast(direction, ...outcomes)}`,
  };
}

export function logEffects(way: Way<Control>): Effect[] {
  const { direction, loose, tight } = way;
  const effects: Effect[] = [];
  const kept = (control: Control): string =>
    control.log ? `kept for ${control.log.retentionDays} days, ${under(control)}` : `in no log, ${under(control)}`;
  const outcomes = [kept(loose), kept(tight)] as const;
  const logs = (): Place[] => [later(way).log?.at('retentionDuration') ?? later(way).at()];
  if (tight.log && !loose.log) {
    const wording = { wider: 'what operators do is no longer logged', narrower: 'what operators do is now logged' };
    effects.push(
      effectOf(way, { risk: 'high', ...wording, outcomes }, () => [...logs(), ...(tight.log ? [tight.log.at()] : [])]),
    );
  }
  if (tight.log && loose.log && loose.log.retentionDays < tight.log.retentionDays) {
    const days = `${fromTo(direction, loose.log.retentionDays, tight.log.retentionDays)} days`;
    const wording = { wider: `log retention falls ${days}`, narrower: `log retention rises ${days}` };
    effects.push(effectOf(way, { risk: 'medium', ...wording, outcomes }, logs));
  }
  if (tight.recordsOutput && !loose.recordsOutput) {
    const weakening: Weakening = {
      risk: 'medium',
      wider: 'what operators see is no longer recorded',
      narrower: 'what operators see is now recorded',
      outcomes: [`its output is not recorded, ${under(loose)}`, `its output is recorded, ${under(tight)}`],
    };
    effects.push(effectOf(way, weakening, () => [later(way).at('isOutputRecorded')]));
  }
  return effects;
}

/** Statements can single out a log group by its OCID, which a move to another one can meet or escape. */
export function logGroupEffects(comparison: Comparison, { before, after }: Both<Control>): Effect[] {
  const [from, to] = [before.log?.group, after.log?.group];
  if (!from || !to || from.name.toLowerCase() === to.name.toLowerCase()) return [];
  const isSingledOut = comparison.after.rules.some(({ variables }) => variables.includes('target.loggroup.id'));
  if (!isSingledOut && !from.isForeign && !to.isForeign) return [];
  const effect: Effect = {
    ...{ direction: 'wider', kind: 'audit', risk: 'medium' },
    what: `the log moves from the log group ${quote(from.name)} to ${quote(to.name)}, where others may read or delete it`,
    uncertainty: isSingledOut ? 'statements test target.loggroup.id' : 'a log group is not declared here',
    example: (resource) => `Whoever may manage ${quote(to.name)} can delete the log of ${resource}.`,
    causes: () => (after.log ? [after.log.at('logGroupId')] : []),
  };
  return [effect];
}

const serverOf = ({ host, port }: Syslog): string => `${host}:${port}`;

export function syslogEffects(way: Way<Syslog | undefined>, at: (field: string) => Place[]): Effect[] {
  const { direction, loose, tight } = way;
  if (!tight) return [];
  const server = serverOf(tight);
  const effects: Effect[] = [];
  const add = (field: string, risk: Risk, wider: string, narrower: string, outcomes: Weakening['outcomes']): unknown =>
    effects.push(effectOf(way, { risk, wider, narrower, outcomes }, () => at(field)));
  const streams = [
    ['takesAuditLogs', 'isLogForwarded', 'audit logs'],
    ['takesHypervisorLogs', 'isHypervisorLogForwarded', 'hypervisor logs'],
  ] as const;
  for (const [stream, field, logs] of streams) {
    if (!tight[stream] || loose?.[stream]) continue;
    const outcomes = [`no ${logs} are forwarded`, `${logs} go to ${server}`] as const;
    add(field, 'high', `${logs} no longer go to ${server}`, `${logs} now go to ${server}`, outcomes);
  }
  if (!loose) return effects;
  if (loose.framing === 'NEWLINE' && tight.framing !== 'NEWLINE') {
    const outcomes = ['its record ends at a line break', 'its record states its length'] as const;
    add(
      'remoteSyslogFraming',
      'low',
      'syslog records are no longer framed by their length',
      'syslog records are now framed by their length',
      outcomes,
    );
  }
  // A server that is left no longer hears, and another one does: neither way round is that narrower.
  if (direction !== 'wider') return effects;
  if (serverOf(loose) !== server) {
    const outcomes = [`its record goes to ${serverOf(loose)}`, `its record goes to ${server}`] as const;
    add('remoteSyslogServerAddress', 'high', `syslog is redirected from ${server} to ${serverOf(loose)}`, '', outcomes);
  } else if (loose.ca !== tight.ca) {
    const trusted = ({ ca }: Syslog, which: string): string =>
      `its record goes to a server that ${ca ? `the ${which} CA` : "any of the system's CAs"} vouches for`;
    add('remoteSyslogServerCACert', 'medium', `other CAs are trusted for ${server}`, '', [
      trusted(loose, 'new'),
      trusted(tight, 'old'),
    ]);
  }
  return effects;
}
