// Fetches views and sends commands. The token comes in the link's fragment, which a browser never sends anywhere.

import { byId, draw, setText } from './draw.js';

const PAUSE_MS = 500;
const main = document.querySelector('main');
const slider = byId('moment');
let view;
let moment = 0;
let playing = false;
let wake = () => {};

async function ask(path, options) {
  const headers = { 'Authorization': `Bearer ${sessionStorage.token}`, 'Content-Type': 'application/json' };
  const response = await fetch(path, { ...options, headers });
  if (response.ok) return response.json();
  const { error } = await response.json().catch(() => ({ error: response.statusText }));
  throw Object.assign(new Error(error), { status: response.status });
}

function report(trouble) {
  setText(byId('trouble'), trouble);
  byId('trouble').hidden = trouble === '';
  main.classList.toggle('stale', trouble !== '');
}

function useToken(token) {
  sessionStorage.token = token.trim().replace(/[^!-~]/g, '');
  wake();
}

function takeTokenFromLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get('token');
  if (token === null) return;
  history.replaceState(null, '', location.pathname);
  useToken(token);
}

const chosenNodes = () => [...byId('processes').querySelectorAll(':checked')].map(box => box.value);

function showChoice() {
  const nodes = chosenNodes();
  byId('on-nodes').disabled = nodes.length === 0;
  setText(byId('chosen'), nodes.length === 0 ? 'On nodes: tick some above' : `On ${nodes.join(', ')}`);
}

function show() {
  const { replay } = view;
  main.hidden = false;
  main.classList.toggle('replaying', replay !== null);
  byId('unlock').hidden = true;
  byId('faults').hidden = replay !== null;
  byId('replay').hidden = replay === null;
  draw(view);
  showChoice();
  if (replay === null || replay.at_ms !== moment) return;
  slider.value = replay.end_ms === 0 ? 0 : slider.max * moment / replay.end_ms;
  slider.ariaValueText = view.now;
  playing &&= replay.next_ms !== null;
  setText(byId('play'), playing ? 'Pause' : 'Play');
}

async function refresh() {
  try {
    view = await ask(`view?at=${moment}`);
    report('');
    show();
  } catch (failure) {
    const locked = failure.status === 401;
    byId('unlock').hidden = !locked;
    main.hidden ||= locked;
    if (locked) report(sessionStorage.token ? 'That is not the control token.' : '');
    else report(`No view (${failure.message}). What is shown may be out of date; trying again.`);
  }
}

// One request at a time: a drag of the slider asks only for where it has got to.
async function follow() {
  for (;;) {
    const woken = new Promise(resolve => { wake = resolve; });
    await refresh();
    const still = view?.replay && !playing && byId('trouble').hidden;
    await Promise.race([woken, new Promise(resolve => still || setTimeout(resolve, PAUSE_MS))]);
    if (playing && view.replay.at_ms === moment) moment = view.replay.next_ms ?? moment;
  }
}

function goTo(milliseconds) {
  playing = false;
  moment = milliseconds ?? moment;
  wake();
}

async function run(line) {
  setText(byId('answer'), `> ${line}`);
  const answer = await ask('/_control/commands', { method: 'POST', body: JSON.stringify({ command: line }) })
    .then(done => done.text, failure => `error: ${failure.message}`);
  setText(byId('answer'), `> ${line}\n${answer}`);
  wake();
}

function onSubmit(id, handle) {
  byId(id).addEventListener('submit', event => {
    event.preventDefault();
    handle();
  });
}

onSubmit('unlock', () => useToken(byId('token').value));
onSubmit('console', () => run(byId('line').value));
for (const button of document.querySelectorAll('[data-line]')) {
  button.addEventListener('click', () => run(button.dataset.line.replace('NODES', chosenNodes().join(','))));
}
byId('processes').addEventListener('change', showChoice);
byId('with-files').addEventListener('change', () => draw(view));
slider.addEventListener('input', () => goTo(Math.round(view.replay.end_ms * (slider.value / slider.max))));
byId('previous').addEventListener('click', () => goTo(view.replay.previous_ms));
byId('next').addEventListener('click', () => goTo(view.replay.next_ms));
byId('play').addEventListener('click', () => {
  playing = !playing;
  if (playing && view.replay.next_ms === null) moment = 0;
  wake();
});
addEventListener('hashchange', takeTokenFromLink);

takeTokenFromLink();
follow();
