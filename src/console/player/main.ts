import { create } from 'asciinema-player';
import './player.css';

const LONGEST_PAUSE_SECONDS = 2;

// This page is sandboxed and can fetch nothing, so the console hands it the recording.
addEventListener('message', ({ source, data }: MessageEvent<unknown>) => {
  const stage = document.querySelector('main');
  if (source !== parent || typeof data !== 'string' || !stage || stage.hasChildNodes()) return;
  create({ data }, stage, { autoPlay: true, controls: true, fit: 'both', idleTimeLimit: LONGEST_PAUSE_SECONDS });
});
