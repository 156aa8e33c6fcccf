import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { SESSION_PATHS, type SignInOptions } from '../../model/console/sign-in';
import { Copyable } from '../components/copy';
import { ActionButton } from '../components/form';
import { Notice, Page } from '../components/layout';
import { Loaded } from '../components/loaded';
import { Typed } from '../components/text';
import { get } from '../lib/api';
import { useLoad } from '../lib/load';
import { useStore } from '../lib/store';
import { signInNotice } from '../lib/token';
import { Brand } from './brand';
import { goToProvider, rememberWantedPage } from './session';

export function SignIn(): VNode {
  const loading = useLoad(() => get<SignInOptions>(SESSION_PATHS.options), []);
  const notice = useStore(signInNotice);
  useEffect(rememberWantedPage, []);
  return (
    <main class="sign-in">
      <Brand />
      <div class="card">
        <Page title="Sign in">
          {notice && (
            <Notice tone={notice.isProblem ? 'bad' : 'info'}>
              <Typed text={notice.text} />
            </Notice>
          )}
          <Loaded from={loading}>
            {(options) => (
              <>
                {options.provider && (
                  <ActionButton look="primary" onPress={() => goToProvider(options)}>
                    Sign in with {options.provider}
                  </ActionButton>
                )}
                <p>
                  {options.provider ? 'Or, if you have an API key, run' : 'Run'} this and open the link that it prints:
                </p>
                <Copyable text="opctl console" what="the command" />
                <p class="muted">
                  To sign in as another user, or as an operator, add <code>--profile NAME</code>.
                </p>
              </>
            )}
          </Loaded>
        </Page>
      </div>
    </main>
  );
}
