// Draws a view. Whatever comes from the cluster is set as text, never as markup.

const MOST_NODES = 600;
const SIGNS = {
  active: '●', spare: '○', installing: '◐', crashed: '✕', unreachable: '?',
  healthy: '✓', recovering: '◐', paused: '‖', collapsed: '✕', degraded: '!', checking: '◌', 'files-lost': '!',
};

export const byId = id => document.getElementById(id);

// Left alone when it is the same, so that a selection survives and a screen reader stays quiet.
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// Keeps each item's element from one view to the next, and with it the focus and the ticks.
function fill(parent, template, items, keyOf, drawItem) {
  const keys = new Set(items.map(keyOf));
  const kept = new Map();
  for (const child of [...parent.children]) {
    if (keys.has(child.key)) kept.set(child.key, child);
    else child.remove();
  }
  items.forEach((item, index) => {
    const element = kept.get(keyOf(item, index)) ?? byId(template).content.firstElementChild.cloneNode(true);
    element.key = keyOf(item, index);
    if (parent.children[index] !== element) parent.insertBefore(element, parent.children[index] ?? null);
    drawItem(element, item);
  });
}

function fillPairs(id, template, rows) {
  fill(byId(id), template, rows, (_, index) => index, (element, [first, second, kind]) => {
    setText(element.firstElementChild, first);
    setText(element.lastElementChild, second);
    element.dataset.kind = kind ?? '';
  });
}

function size(bytes) {
  const unit = Math.min(5, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${+(bytes / 1000 ** unit).toFixed(1)} ${['B', 'kB', 'MB', 'GB', 'TB', 'PB'][unit]}`;
}

function drawShare(row, share) {
  row.querySelector('meter').value = share ?? 0;
  setText(row.lastElementChild, share === null ? '–' : `${(100 * share).toFixed(1)}%`);
}

function drawNode(card, node) {
  card.id = node.id;
  card.dataset.state = node.state;
  card.querySelector('input').value = node.id;
  setText(card.querySelector('b'), node.id);
  setText(card.querySelector('.state'), `${SIGNS[node.state]} ${node.state}`);
  drawShare(card.querySelector('.fill'), node.fill);
  drawShare(card.querySelector('.wear'), node.wear);
  setText(card.querySelector('p'), node.place === null ? 'no place' : `place ${node.place}, ${size(node.stored_bytes)} of files`);
}

function drawNodes({ status, processes }) {
  // In a large cluster, the nodes in trouble are the last to be left out.
  const calm = node => node.state === 'active' || node.state === 'spare';
  const shown = new Set(status.nodes.toSorted((a, b) => calm(a) - calm(b)).slice(0, MOST_NODES));
  const leftOut = status.nodes.length - shown.size;
  setText(byId('left-out'), leftOut > 0 ? `${leftOut} more nodes are not shown.` : '');
  fill(byId('processes'), 'process', processes, process => process.name, (section, process) => {
    setText(section.querySelector('h3'), process.label);
    section.querySelector('.supernode').classList.toggle('elsewhere', !process.supernode);
    if (!process.supernode) section.querySelector('.supernode input').checked = false;
    const hosted = new Set(process.nodes);
    const nodes = status.nodes.filter(node => shown.has(node) && hosted.has(node.id));
    const racks = [...Map.groupBy(nodes, node => node.rack)].sort(([a], [b]) => a - b);
    fill(section.querySelector('.racks'), 'rack', racks, ([rack]) => rack, (shelf, [rack, members]) => {
      setText(shelf.querySelector('h4'), `rack${rack}`);
      fill(shelf.querySelector('.nodes'), 'node', members, node => node.id, drawNode);
    });
  });
}

function drawSummary({ title, now, verdict, status }) {
  setText(byId('title'), title);
  byId('verdict').dataset.state = verdict;
  setText(byId('verdict'), `${SIGNS[verdict]} ${verdict}${status.collapse_cause ? ` (${status.collapse_cause})` : ''}`);
  const figures = {
    'Cluster time': now,
    'Crashes': status.crashes,
    'Recoveries': status.recoveries,
    'Free spares': status.nodes.filter(node => node.state === 'spare').length,
    'Files': status.files_stored,
    'At risk': status.files_at_risk,
    'Lost': status.files_lost,
  };
  fillPairs('figures', 'figure', Object.entries(figures).map(([name, value]) => [name, value.toLocaleString('en')]));
}

function riskOf(file, dispersals) {
  const margin = file.dispersals - file.needed;
  return `${file.dispersals} of ${dispersals}, ${margin < 0 ? 'unreadable' : `${margin} to spare`}`;
}

export function draw(view) {
  const { status } = view;
  drawSummary(view);
  drawNodes(view);
  fillPairs('recoveries', 'row', status.under_way.map(recovery => [
    `recovery ${recovery.number} of ${recovery.lost}`,
    recovery.phase.replaceAll('-', ' ') + (recovery.spare ? ` on ${recovery.spare}` : ''),
  ]));
  const unlisted = status.files_at_risk - status.at_risk.length;
  fillPairs('risk', 'row', [
    ...status.at_risk.map(file => [riskOf(file, view.dispersals), file.name]),
    ...(unlisted > 0 ? [['', `and ${unlisted} more`]] : []),
  ]);
  const lines = view.timeline.filter(line => byId('with-files').checked || !line.about_files);
  fillPairs('timeline', 'row', lines.toReversed().map(line => [line.at, line.text, line.kind]));
}
