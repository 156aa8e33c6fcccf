import { createHash } from 'node:crypto';
import { markup } from './markup';

// In `code`, text always runs left to right and stays in its cell, whatever characters an operator chose.
export const STYLE = markup`
body { font: 14px/1.45 system-ui, sans-serif; color: #1b1f24; background: #fff; max-width: 84rem; margin: 2rem auto; padding: 0 1.5rem }
h1 { font-size: 1.7rem; margin: 0 }
h2 { font-size: 1.25rem; margin: 2.2rem 0 .6rem; padding-bottom: .2rem; border-bottom: 2px solid #1b1f24 }
h3 { font-size: 1.05rem; margin: 1.5rem 0 .4rem }
h2, h3, h2 + p, h3 + p { break-after: avoid }
p, ul { margin: .4rem 0 }
a { color: #0b4f9e }
table { width: 100%; border-collapse: collapse; table-layout: fixed }
th, td { text-align: left; vertical-align: top; padding: .25rem .5rem; border-bottom: 1px solid #d9dde2; overflow: hidden }
td, li, p, pre { overflow-wrap: anywhere }
thead th { background: #f0f2f5 }
tr { break-inside: avoid }
.facts th { width: 15em }
.number { width: 4.6em } .time { width: 11.6em } .short { width: 7.5em } .name { width: 14em }
code, pre { font: .95em/1.45 ui-monospace, monospace; white-space: pre-wrap; direction: ltr; unicode-bidi: isolate-override }
pre { margin: 0; overflow: hidden }
kbd { font: .85em system-ui, sans-serif; padding: 0 .3em; margin: 0 .1em; border: 1px solid #7b8591; border-radius: 3px; background: #f0f2f5; white-space: nowrap }
small, .note { color: #4f5964 }
small { display: block; font-size: .88em }
summary { cursor: pointer }
details[open] > summary > code { display: none }
.verdict { margin: 1.2rem 0; padding: .6rem 1rem; border: 1px solid; border-left-width: 8px }
.good { border-color: #1a7f37; background: #effaf1 }
.bad { border-color: #b3261e; background: #fdf0ef }
.mark { background: #f6f8fa }
.raised { background: #fff8e5 }
@page { size: landscape; margin: 12mm }
@media print {
  body { font-size: 9pt; max-width: none; margin: 0; padding: 0 }
  nav { display: none }
  details::details-content { content-visibility: visible }
  tr:has(details) { break-inside: auto }
}
`;

const STYLE_HASH = createHash('sha256').update(STYLE.source).digest('base64');

export const CONTENT_POLICY = `default-src 'none'; style-src 'sha256-${STYLE_HASH}'; base-uri 'none'; form-action 'none'`;
