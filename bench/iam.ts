// IAM decisions beside Cedar's, on the same rules and questions.
import * as cedar from '@cedar-policy/cedar-wasm/nodejs';
import { Authorizer } from '../src/policy/authorizer';
import { type Scenario, scenarioOf } from './support/iam-scenario';
import { interleaved, roundsOr } from './support/measure';
import { ratio, report } from './support/results';

const ROUND_MILLISECONDS = 200;

/** Decides all questions of a scenario. */
type Engine = () => boolean[];

function ourEngine({ tree, rules, questions }: Scenario): Engine {
  const statements = rules.map(({ ours }) => ours);
  const authorizer = new Authorizer(tree, [{ name: 'bench', compartmentId: tree.root.id, statements }]);
  return () => questions.map(({ ours }) => authorizer.decide(ours).isAllowed);
}

function cedarEngine({ rules, questions }: Scenario): Engine {
  const preparsedPolicySetId = String(rules.length);
  const parsed = cedar.preparsePolicySet(preparsedPolicySetId, {
    staticPolicies: rules.map((rule) => rule.cedar).join('\n'),
  });
  if (parsed.type !== 'success') throw new Error(`Cedar refused the rules: ${JSON.stringify(parsed)}`);
  const calls = questions.map((question) => ({ ...question.cedar, preparsedPolicySetId }));
  return () =>
    calls.map((call) => {
      const answer = cedar.statefulIsAuthorized(call);
      if (answer.type !== 'success' || answer.response.diagnostics.errors.length > 0)
        throw new Error(`Cedar failed: ${JSON.stringify(answer)}`);
      return answer.response.decision === 'allow';
    });
}

/** Both engines, once they have agreed on every question. */
function enginesFor(statements: number): { ours: Engine; theirs: Engine } {
  const scenario = scenarioOf(statements);
  const engines = { ours: ourEngine(scenario), theirs: cedarEngine(scenario) };
  const [ours, theirs] = [engines.ours(), engines.theirs()];
  const disputed = scenario.questions.find((_, index) => ours[index] !== theirs[index]);
  if (disputed) throw new Error(`the engines disagree on ${JSON.stringify(disputed.ours)}`);
  console.log(`${statements} statements: both allow the same ${ours.filter(Boolean).length} of ${ours.length}`);
  return engines;
}

function microsecondsPerDecision(engine: Engine): number {
  const began = performance.now();
  let decisions = 0;
  while (performance.now() - began < ROUND_MILLISECONDS) decisions += engine().length;
  return ((performance.now() - began) * 1000) / decisions;
}

const [few, many] = [enginesFor(50), enginesFor(500)];
void interleaved(roundsOr(11), {
  atFew: () => microsecondsPerDecision(few.ours),
  ours: () => microsecondsPerDecision(many.ours),
  theirs: () => microsecondsPerDecision(many.theirs),
}).then(({ atFew, ours, theirs }) =>
  report([
    ratio("Cedar's decision beside ours, 500 statements", theirs, ours, 'µs', { atLeast: 100 }),
    ratio('Ours at 500 statements beside 50', ours, atFew, 'µs', { atMost: 1.5 }),
  ]),
);
