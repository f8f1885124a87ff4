// Fills the page from the node's report. All that comes from the node is set as text.

import { drawNetwork, perSecond, tone } from './network.js';

const maxProblems = 9;
const byId = (id) => document.getElementById(id);
const count = (value) => value.toLocaleString('en');

function element(name, className, ...children) {
  const made = document.createElement(name);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

const state = (name) => element('span', `state ${tone(name)}`, name);
const quiet = (text) => element('span', 'quiet', ` ${text}`);

// A table with no rows says `otherwise`, or without that is hidden.
function fillTable(id, headings, rows, otherwise) {
  const row = (cell, cells) => element('tr', '', ...cells.map((content) => element(cell, '', ...[content].flat())));
  byId(id).closest('section').hidden = rows.length === 0 && !otherwise;
  byId(id).replaceChildren(...(rows.length ? [row('th', headings), ...rows.map((cells) => row('td', cells))] : [row('th', [otherwise ?? ''])]));
}

function showVerdict(text, toneName) {
  byId('verdict').textContent = text;
  byId('verdict').className = `state ${toneName}`;
}

function showSummary({ name, networks, snapshot, problems, messages }) {
  document.title = `${name} · Siete`;
  byId('name').textContent = name || 'Siete';
  byId('identity').textContent = [...networks.map((n) => `point code ${n.localCode} in ${n.name}`), `configuration ${snapshot.slice(0, 12)}`].join(' · ');
  if (problems.length) showVerdict(problems.length === 1 ? '1 problem' : `${count(problems.length)} problems`, 'bad');
  else showVerdict('All in service', 'good');

  const shown = problems.length > maxProblems ? [...problems.slice(0, maxProblems - 1), `and ${count(problems.length - maxProblems + 1)} more`] : problems;
  byId('problems').hidden = problems.length === 0;
  byId('problems').replaceChildren(...shown.map((problem) => element('li', '', problem)));

  const alarming = { returned: 'warn', discarded: 'bad' };
  byId('totals').replaceChildren(...Object.entries(messages).map(([what, { rate, total }]) => element('div', rate > 0 && alarming[what],
    element('dt', '', what[0].toUpperCase() + what.slice(1)), element('dd', 'rate', perSecond(rate)), element('dd', 'quiet', `${count(total)} in all`))));
}

function show(report) {
  showSummary(report);
  byId('omitted').textContent = drawNetwork(byId('network'), report);
  fillTable('rules', ['Rule', 'Rate', 'In all'],
    report.rules.map((rule) => [rule.name, perSecond(rule.rate), count(rule.total)]), 'No rule has had a message yet');
  fillTable('failures', ['Reason', 'Last minute', 'In all'],
    report.failures.map((f) => [[f.reason, quiet(f.outcome)], count(f.recent), count(f.total)]), 'None');
  fillTable('trunks', ['Group', 'State', 'Idle', 'Busy', 'Blocked'],
    report.trunkGroups.map((g) => [g.name, state(g.state), count(g.idle), count(g.busy), count(g.blocked)]));
  fillTable('numbers', ['Table', 'State', 'Entries'], report.numberTables.map((t) => [t.name, state(t.state), count(t.entries)]));
  fillTable('services', ['Service', 'State', 'CPU', 'Queue'], report.instances.map((i) => [
    [i.service, quiet(i.host)], state(i.congestion ? 'Congested' : i.state),
    `${Math.round(100 * i.utilisation)}%`, `${(i.queueDelay / 1e6).toFixed(1)} ms`,
  ]), 'None is running');
}

async function refresh() {
  try {
    const response = await fetch('status', { signal: AbortSignal.timeout(10_000) });
    if (!response.ok) throw new Error(await response.text());
    show(await response.json());
    document.body.className = '';
  } catch (error) {
    showVerdict(`The node does not answer: ${error.message}`, 'bad');
    document.body.className = 'stale';
  }
  setTimeout(refresh, 1000);
}

async function explain(event) {
  event.preventDefault();
  const { digits, origin, tt, np, nai } = Object.fromEntries(new FormData(event.target));
  const answer = byId('explanation');
  try {
    const body = JSON.stringify({ digits: digits.trim(), origin: origin.trim(), tt: Number(tt), np: Number(np), nai: Number(nai) });
    const response = await fetch('explain', { method: 'POST', headers: { 'Content-Type': 'application/json' }, body });
    answer.textContent = await response.text();
    answer.className = response.ok ? '' : 'bad';
  } catch (error) {
    answer.textContent = `The node does not answer: ${error.message}`;
    answer.className = 'bad';
  }
  answer.hidden = false;
}

const form = byId('explain');
form.addEventListener('submit', explain);
// A link can ask the question: /#explain=34600111222. A fragment stays out of servers' logs.
form.elements.digits.value = new URLSearchParams(location.hash.slice(1)).get('explain') ?? '';
if (form.elements.digits.value) form.requestSubmit();
refresh();
