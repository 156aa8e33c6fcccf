import type { VNode } from 'preact';
import { Page, Tabs } from '../components/layout';
import { pageUrl, useQuery } from '../lib/router';
import { Machines } from './machines';
import { Permissions } from './permissions';

export function AccessPage(): VNode {
  const [{ view }] = useQuery();
  const isOfPeople = view === 'people';
  const tabs = [
    { label: 'Machines', href: pageUrl(['access']), isCurrent: !isOfPeople },
    { label: 'People', href: pageUrl(['access'], { view: 'people' }), isCurrent: isOfPeople },
  ];
  return (
    <Page title="Access matrix" lead="What all controls, assignments and policies add up to, from now on.">
      <Tabs label="Views" tabs={tabs} />
      {isOfPeople ? <Permissions /> : <Machines />}
    </Page>
  );
}
