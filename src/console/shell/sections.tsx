import type { VNode } from 'preact';
import type { Ability } from '../../model/console/views';
import { AccessPage } from '../access/page';
import type { Viewer } from '../lib/viewer';
import { LogsPage } from '../logs/page';
import { NotificationsPage } from '../notifications/page';
import { RulePage } from '../notifications/rule';
import { TopicPage } from '../notifications/topic';
import { RaisePage } from '../operator/raise';
import { AssignmentPage } from '../policy/assignment';
import { AssignmentForm } from '../policy/assignment-form';
import { AssignmentList } from '../policy/assignments';
import { ControlPage } from '../policy/control';
import { ControlForm } from '../policy/control-form';
import { ControlList } from '../policy/controls';
import { NodeList } from '../policy/nodes';
import { RequestList } from '../requests/list';
import { RequestPage } from '../requests/page';
import { JobPage } from '../stacks/job';
import { StackList } from '../stacks/list';
import { StackPage } from '../stacks/stack';

/** The pages under one entry of the menu. */
export interface Section {
  readonly path: string;
  readonly title: string;
  /** The menu has it only for those with one of these. Its pages open for anyone, and the API decides. */
  readonly needs?: readonly Ability[];
  page(...segments: string[]): VNode | undefined;
}

function editable(
  List: () => VNode,
  Item: (props: { id: string }) => VNode,
  Editor: (props: { id?: string }) => VNode,
): Section['page'] {
  return (id?: string, verb?: string) => {
    if (!id) return <List />;
    if (id === 'new') return <Editor />;
    return verb === 'edit' ? <Editor id={id} /> : <Item id={id} />;
  };
}

function notifications(kind?: string, id?: string): VNode | undefined {
  if (!kind) return <NotificationsPage />;
  if (kind === 'rules' && id) return <RulePage id={id === 'new' ? undefined : id} />;
  return kind === 'topics' && id ? <TopicPage id={id} /> : undefined;
}

function stacks(id?: string, part?: string, jobId?: string): VNode | undefined {
  if (!id) return <StackList />;
  if (!part) return <StackPage id={id} />;
  return part === 'jobs' && jobId ? <JobPage id={jobId} /> : undefined;
}

const requests = (id?: string): VNode => (id ? <RequestPage id={id} /> : <RequestList />);

const FOR_OPERATORS: readonly Section[] = [
  { path: 'requests', title: 'My requests', page: requests },
  { path: 'raise', title: 'Raise a request', page: () => <RaisePage /> },
];

const FOR_USERS: readonly Section[] = [
  { path: 'requests', title: 'Requests', page: requests },
  { path: 'logs', title: 'Logs', needs: ['searchLogs'], page: () => <LogsPage /> },
  {
    path: 'controls',
    title: 'Controls',
    needs: ['listControls'],
    page: editable(ControlList, ControlPage, ControlForm),
  },
  {
    path: 'assignments',
    title: 'Assignments',
    needs: ['listAssignments'],
    page: editable(AssignmentList, AssignmentPage, AssignmentForm),
  },
  { path: 'access', title: 'Access matrix', needs: ['listResources'], page: () => <AccessPage /> },
  { path: 'nodes', title: 'Nodes', needs: ['listNodes'], page: () => <NodeList /> },
  { path: 'notifications', title: 'Notifications', needs: ['listTopics', 'listRules'], page: notifications },
  { path: 'stacks', title: 'Stacks', needs: ['listStacks'], page: stacks },
];

export function sectionsFor({ isOperator }: Viewer): readonly Section[] {
  return isOperator ? FOR_OPERATORS : FOR_USERS;
}
