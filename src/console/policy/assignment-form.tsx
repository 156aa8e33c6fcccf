import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Values } from '../../model/fields';
import { Check } from '../components/checks';
import { RadioField, SelectField, TextField } from '../components/fields';
import { usePlaceChoices } from '../components/filters';
import { type Entries, Form } from '../components/form';
import { Empty, Page } from '../components/layout';
import { LoadedPage } from '../components/loaded';
import { readTime, TimeField } from '../components/time-fields';
import { announce } from '../components/toast';
import { post } from '../lib/api';
import { useLoad } from '../lib/load';
import { type Assignment, type Control, isLive, type Resource } from '../lib/objects';
import { apiPath } from '../lib/paths';
import { navigate, pageUrl, useQuery } from '../lib/router';
import { useViewer } from '../lib/viewer';
import { byName, type Choice, typeTitle } from '../lib/words';
import { type Held, hold } from './held';
import { readSyslog, SyslogFields } from './syslog-fields';
import { TerraformWarning } from './terraform';

interface Props {
  readonly held?: Held<Assignment>;
  readonly controls: readonly Control[];
  readonly resources: readonly Resource[];
}

function readChanges(entries: Entries): Values {
  return {
    operatorControlId: entries.text('operatorControlId'),
    isEnforcedAlways: entries.text('isEnforcedAlways') === 'yes',
    timeAssignmentFrom: readTime(entries, 'timeAssignmentFrom') ?? null,
    timeAssignmentTo: readTime(entries, 'timeAssignmentTo') ?? null,
    isAutoApproveDuringMaintenance: entries.has('isAutoApproveDuringMaintenance'),
    comment: entries.optional('comment') ?? null,
    ...readSyslog(entries),
  };
}

function Editor({ held, controls, resources }: Props): VNode {
  const assignment: Partial<Assignment> = held?.object ?? {};
  const [viewer, [query], places] = [useViewer(), useQuery(), usePlaceChoices('createAssignment')];
  const [resource, setResource] = useState<Resource>();
  const [isAlways, setAlways] = useState(assignment.isEnforcedAlways ?? true);
  const wanted = controls.find(({ id }) => id === query.control);
  const type = assignment.resourceType ?? resource?.resourceType ?? wanted?.resourceType;
  const labelled = (name: string, compartmentId: string): string => `${name} (${viewer.placeName(compartmentId)})`;
  const machines = resources.map(({ id, name, compartmentId }): Choice => [id, labelled(name, compartmentId)]);
  const fitting = controls
    .filter(({ resourceType }) => !type || resourceType === type)
    .map(({ id, operatorControlName, compartmentId }): Choice => [id, labelled(operatorControlName, compartmentId)]);
  const { operatorControlId: present = '', opControlName = 'Choose…' } = assignment;
  const backUrl = pageUrl(['assignments', ...(assignment.id ? [assignment.id] : [])]);

  async function save(entries: Entries): Promise<void> {
    const body = readChanges(entries);
    const machine = resource && {
      resourceId: resource.id,
      resourceName: resource.name,
      resourceType: resource.resourceType,
      resourceCompartmentId: resource.compartmentId,
    };
    const saving = held
      ? held.write('PUT', { body })
      : post(apiPath('operatorControlAssignments'), {
          ...body,
          ...machine,
          compartmentId: entries.text('compartmentId'),
        });
    const { id } = (await saving) as Assignment;
    announce('Saved the assignment.');
    navigate(pageUrl(['assignments', id]));
  }

  return (
    <Page
      title={held ? `Edit the assignment of ${assignment.resourceName}` : 'Assign a control'}
      back={[held ? 'Assignment' : 'Assignments', backUrl]}
    >
      {!held && resources.length === 0 ? (
        <Empty title="There is no machine that you may see">
          Machines are registered under “resources” in a manifest.
        </Empty>
      ) : (
        <div class="card narrow">
          <Form
            verb={held ? 'Save' : 'Assign the control'}
            onSubmit={save}
            beside={
              <a class="button" href={backUrl}>
                Cancel
              </a>
            }
          >
            <TerraformWarning terraform={held?.terraform} asks />
            {!held && (
              <SelectField
                name="resourceId"
                label="Machine"
                choices={[['', 'Choose…'], ...machines]}
                onChange={(id) => setResource(resources.find((each) => each.id === id))}
                isRequired
              />
            )}
            <SelectField
              name="operatorControlId"
              label="Control"
              hint={type && `Those for the type ${typeTitle(type)}.`}
              initial={present || wanted?.id}
              choices={fitting.some(([id]) => id === present) ? fitting : [[present, opControlName], ...fitting]}
              isRequired
            />
            {!held && (
              <SelectField
                key={resource?.id}
                name="compartmentId"
                label="Keep the assignment in"
                choices={places}
                initial={resource?.compartmentId}
                isRequired
              />
            )}
            <RadioField
              name="isEnforcedAlways"
              label="In force"
              hint="A machine needs a permanent assignment before it can have windows."
              choices={[
                ['yes', 'Always'],
                ['no', 'During a window'],
              ]}
              initial={isAlways ? 'yes' : 'no'}
              onChange={(value) => setAlways(value === 'yes')}
            />
            {!isAlways && (
              <TimeField name="timeAssignmentFrom" label="From" initial={assignment.timeAssignmentFrom} isRequired />
            )}
            {!isAlways && (
              <TimeField name="timeAssignmentTo" label="Until" initial={assignment.timeAssignmentTo} isRequired />
            )}
            <Check
              name="isAutoApproveDuringMaintenance"
              label="Approve automatically during maintenance"
              hint="Every action, root included, in the machine's maintenance windows."
              initial={assignment.isAutoApproveDuringMaintenance}
            />
            <TextField name="comment" label="Comment" initial={assignment.comment} rows={2} />
            {isAlways && <SyslogFields assignment={assignment} />}
          </Form>
        </div>
      )}
    </Page>
  );
}

/** Without an id, for a new one. */
export function AssignmentForm({ id }: { id?: string }): VNode {
  const viewer = useViewer();
  async function load(): Promise<Props> {
    const [held, controls, resources] = await Promise.all([
      id ? hold<Assignment>('operatorControlAssignments', id) : undefined,
      viewer.listEverywhere<Control>('listControls', 'operatorControls'),
      id ? [] : viewer.listEverywhere<Resource>('listResources', 'resources'),
    ]);
    return {
      held,
      controls: controls.filter(isLive).sort(byName((each) => each.operatorControlName)),
      resources: resources.sort(byName(({ name }) => name)),
    };
  }
  return (
    <LoadedPage title="Assignment" from={useLoad(load, [id])}>
      {(props) => <Editor {...props} />}
    </LoadedPage>
  );
}
