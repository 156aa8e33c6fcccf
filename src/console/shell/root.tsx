import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { type Overview, OVERVIEW_PATH } from '../../model/console/views';
import { LoadedPage } from '../components/loaded';
import { Toast } from '../components/toast';
import { get } from '../lib/api';
import { setBackendTime } from '../lib/clock';
import { useLoad } from '../lib/load';
import { useStore } from '../lib/store';
import { token } from '../lib/token';
import { Viewer, ViewerContext } from '../lib/viewer';
import { Frame } from './frame';
import { reportActivity, signInFromAddress } from './session';
import { SignIn } from './sign-in';

async function loadViewer(): Promise<Viewer> {
  const overview = await get<Overview>(OVERVIEW_PATH);
  setBackendTime(overview.time);
  return new Viewer(overview);
}

function SignedIn(): VNode {
  // Asked again so that new permissions show, and so that an ended session takes its page off the screen.
  const viewer = useLoad(loadViewer, [], 30);
  useEffect(reportActivity, []);
  if (!viewer.value) {
    return (
      <main class="sign-in">
        <LoadedPage title="Operator access" from={viewer}>
          {() => null}
        </LoadedPage>
      </main>
    );
  }
  return (
    <ViewerContext.Provider value={viewer.value}>
      <Frame />
    </ViewerContext.Provider>
  );
}

export function Root(): VNode | null {
  const [isReady, setReady] = useState(false);
  const session = useStore(token);
  useEffect(() => {
    const look = (): void => void signInFromAddress().then(() => setReady(true));
    // A link that differs from the address only in its fragment does not load the page anew.
    addEventListener('hashchange', look);
    look();
  }, []);
  if (!isReady) return null;
  return (
    <>
      {session ? <SignedIn key={session} /> : <SignIn />}
      <Toast />
    </>
  );
}
