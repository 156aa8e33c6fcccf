import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useRef, useState } from 'preact/hooks';
import { CONSOLE_PATH } from '../../model/console/sign-in';
import { messageOf } from '../../model/errors';
import { ActionButton } from '../components/form';
import { Empty, Notice, Page } from '../components/layout';
import { Typed } from '../components/text';
import { followLink, pageUrl, useUrl } from '../lib/router';
import { useStore } from '../lib/store';
import { signInNotice } from '../lib/token';
import { useViewer } from '../lib/viewer';
import { Brand } from './brand';
import { type Section, sectionsFor } from './sections';
import { signOut } from './session';

function Content({ section, segments }: { section?: Section; segments: readonly string[] }): VNode {
  const [error] = useErrorBoundary() as [unknown, unknown];
  if (error) {
    return (
      <Page title="This page has failed">
        <Notice tone="bad">Reload it to try again. The cause: {messageOf(error)}</Notice>
      </Page>
    );
  }
  return (
    section?.page(...segments.map(decodeURIComponent)) ?? (
      <Page title="No such page">
        <Empty title="There is nothing at this address">
          <a href={CONSOLE_PATH}>Go to the requests</a>
        </Empty>
      </Page>
    )
  );
}

/** What surrounds every page: the menu, and who is signed in. */
export function Frame(): VNode {
  const [viewer, { pathname }, notice] = [useViewer(), useUrl(), useStore(signInNotice)];
  const [name = 'requests', ...segments] = pathname.slice(CONSOLE_PATH.length).split('/').filter(Boolean);
  const sections = sectionsFor(viewer);
  const [isMenuOpen, setMenuOpen] = useState(false);
  const [main, firstPath] = [useRef<HTMLElement>(null), useRef<string | undefined>(pathname)];
  useEffect(() => {
    if (firstPath.current === pathname) return;
    firstPath.current = undefined;
    signInNotice.set(undefined);
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [pathname]);

  return (
    <div class="frame" onClick={followLink}>
      <header class={isMenuOpen ? 'open' : undefined}>
        <a class="skip" href="#main">
          Skip to the page
        </a>
        <a href={CONSOLE_PATH}>
          <Brand />
        </a>
        <button type="button" class="narrow-only" aria-expanded={isMenuOpen} onClick={() => setMenuOpen(!isMenuOpen)}>
          Menu
        </button>
        <nav aria-label="Sections" onClick={() => setMenuOpen(false)}>
          {sections
            .filter(({ needs }) => !needs || needs.some((ability) => viewer.may(ability)))
            .map(({ path, title }) => (
              <a key={path} href={pageUrl([path])} aria-current={path === name ? 'page' : undefined}>
                {title}
              </a>
            ))}
        </nav>
        <div class="account">
          <div>
            <small>{viewer.isOperator ? 'Signed in as the operator' : 'Signed in as'}</small>
            <strong>{viewer.overview.caller.name}</strong>
          </div>
          <ActionButton onPress={signOut}>Sign out</ActionButton>
        </div>
      </header>
      <main id="main" ref={main} tabIndex={-1}>
        {notice?.isProblem && (
          <Notice tone="bad">
            <Typed text={notice.text} /> You are still signed in as {viewer.overview.caller.name}.
          </Notice>
        )}
        <Content key={pathname} section={sections.find(({ path }) => path === name)} segments={segments} />
      </main>
    </div>
  );
}
