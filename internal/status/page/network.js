// Draws the node, its peers, and the point codes behind them.

const maxRows = 30;
const width = 780, rowHeight = 58, boxHeight = 46;
const columns = { node: { x: 1, width: 130 }, peer: { x: 215, width: 235 }, point: { x: 544, width: 235 } };

const tones = {
  good: ['Active', 'Reachable', 'Allowed', 'Ready', 'Available', 'Serving'],
  warn: ['Pending', 'Restricted', 'Draining', 'Behind', 'Loading', 'Congested'],
};

export function tone(state) {
  return Object.keys(tones).find((name) => tones[name].includes(state)) ?? 'bad';
}

export function perSecond(rate) {
  return `${rate.toLocaleString('en', { maximumFractionDigits: rate < 10 ? 1 : 0 })}/s`;
}

function shape(name, attributes, ...children) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

const clip = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

// detail is a list of texts, each with a state to colour it by or without.
function box(column, y, { kind, name, state = '', detail, more = '' }) {
  const left = column.x + 10;
  const words = detail.map(([text, of]) => shape('tspan', of ? { class: `state ${tone(of)}` } : {}, `${text}  `));
  return shape('g', { class: `${kind} ${state && tone(state)}`, 'data-name': name, 'data-state': state },
    shape('title', {}, `${name}\n${more}`.trim()),
    shape('rect', { x: column.x, y: y - boxHeight / 2, width: column.width, height: boxHeight, rx: 8 }),
    shape('text', { x: left, y: y - 4 }, clip(name, state ? 16 : 13)),
    shape('text', { x: column.x + column.width - 10, y: y - 4, class: 'state', 'text-anchor': 'end' }, state),
    shape('text', { x: left, y: y + 14, class: 'detail' }, ...words));
}

function edge(from, fromY, to, toY, state, rate, backup = false) {
  const start = from.x + from.width, middle = (start + to.x) / 2;
  return shape('path', {
    d: `M${start} ${fromY}C${middle} ${fromY} ${middle} ${toY} ${to.x} ${toY}`,
    class: `${tone(state)} ${backup ? 'backup' : ''}`,
    'stroke-width': 1.2 + Math.log10(1 + rate),
  });
}

const peerState = (peer) => (peer.congestion && peer.state === 'Active' ? 'Congested' : peer.state);

function pointState(point) {
  if (point.state !== 'Reachable') return point.state;
  if (point.sccpUnavailable) return 'No SCCP';
  return point.congestion || point.restriction ? 'Congested' : point.state;
}

// choose keeps what is in trouble, and then the busiest, in the order given.
function choose(all, stateOf) {
  const weight = (item) => (tone(stateOf(item)) === 'good' ? item.received.recent + item.sent.recent : Number.MAX_SAFE_INTEGER);
  const kept = new Set(all.toSorted((a, b) => weight(b) - weight(a)).slice(0, maxRows));
  return all.filter((item) => kept.has(item));
}

function subsystemsAt(report, pointCode) {
  const there = report.subsystems.filter((s) => s.pointCode === pointCode);
  const troubledFirst = there.toSorted((a, b) => b.state.localeCompare(a.state));
  return {
    detail: troubledFirst.slice(0, pointCode ? 2 : 1).map((s) => [`SSN ${s.ssn}${s.state === 'Allowed' ? '' : ' ✕'}`, s.state]),
    more: there.map((s) => `SSN ${s.ssn} ${s.state}`).join('\n'),
  };
}

// drawNetwork returns a note on what it had no room for.
export function drawNetwork(svg, report) {
  const peers = choose(report.peers, peerState);
  const row = new Map(peers.map((peer, i) => [peer.name, i]));
  const rowOfFirst = (point) => row.get(point.routes[0]?.peer) ?? maxRows;
  const points = choose(report.pointCodes, pointState).toSorted((a, b) => rowOfFirst(a) - rowOfFirst(b));
  const height = rowHeight * Math.max(peers.length, points.length, 1);
  const y = (i, count) => height / 2 + (i - (count - 1) / 2) * rowHeight;
  const nodeY = Math.min(height / 2, 4 * rowHeight);

  const local = subsystemsAt(report, undefined);
  const codes = report.networks.map((network) => network.localCode).join(', ');
  const edges = [];
  const boxes = [box(columns.node, nodeY, { kind: 'node', name: report.name, detail: [[`PC ${clip(codes, 12)}`], ...local.detail], more: local.more })];
  peers.forEach((peer, i) => {
    const state = peerState(peer), at = y(i, peers.length);
    const rates = `in ${perSecond(peer.received.rate)} · out ${perSecond(peer.sent.rate)}`;
    const more = `${peer.role}, ${peer.active} of ${peer.up} ASPs active\n${peer.error ?? ''}`;
    edges.push(edge(columns.node, nodeY, columns.peer, at, state, peer.received.rate + peer.sent.rate));
    boxes.push(box(columns.peer, at, { kind: 'peer', name: peer.name, state, detail: [[rates]], more }));
  });
  points.forEach((point, i) => {
    const { detail, more } = subsystemsAt(report, point.name), at = y(i, points.length);
    const rate = point.received.rate + point.sent.rate;
    const ways = point.routes.filter((via) => row.has(via.peer)).map((via) => ({ ...via, state: peers[row.get(via.peer)].state }));
    const inUse = ways.find((via) => via.state === 'Active')?.priority;
    for (const via of ways) {
      const carries = via.state === 'Active' && via.priority === inUse;
      edges.push(edge(columns.peer, y(row.get(via.peer), peers.length), columns.point, at,
        point.state === 'Unreachable' ? point.state : via.state, carries ? rate : 0, !carries));
    }
    boxes.push(box(columns.point, at, {
      kind: 'point', name: point.name, state: pointState(point), detail: [[`PC ${point.code} · ${perSecond(rate)}`], ...detail], more,
    }));
  });
  svg.setAttribute('viewBox', `0 0 ${width} ${height}`);
  svg.replaceChildren(...edges, ...boxes);

  if (peers.length + points.length === report.peers.length + report.pointCodes.length) return 'peers, and the point codes behind them';
  return `${peers.length} of ${report.peers.length} peers and ${points.length} of ${report.pointCodes.length} point codes: those in trouble, then the busiest`;
}
