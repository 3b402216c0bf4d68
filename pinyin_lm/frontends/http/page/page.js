// The keyboard and the candidate bar. Text reaches the page only as text, never as markup.
//
// What a key means is decided on the server, by ime/keys.py, as it is for the desktops.

import { Composition } from "./composition.js";

const [field, bar, keys, candidates, previous, next, status] =
  ["text", "bar", "keys", "candidates", "previous", "next", "status"]
    .map((id) => document.getElementById(id));
const COMMA_PAGES = new URLSearchParams(location.search).has("comma-pages");
const NAMED = /^(Enter|Escape|Backspace|Delete|Home|End|Page(Up|Down)|Arrow\w+)$/;
const CARET_MOVES = {
  ArrowLeft: ["backward", "character"], ArrowRight: ["forward", "character"],
  ArrowUp: ["backward", "line"], ArrowDown: ["forward", "line"],
  Home: ["backward", "lineboundary"], End: ["forward", "lineboundary"],
};
const INPUT_KEYS = { deleteContentBackward: "Backspace", insertLineBreak: "Enter" };

const composition = new Composition();
let queue = Promise.resolve();
let waiting = 0;
let pauseTimer;
let isPausing = false;
let editing = false; // while the script itself changes the field

// What a key means depends on the answer to the one before, so each waits its turn.
function enqueue(step) {
  clearTimeout(pauseTimer);
  waiting += 1;
  bar.setAttribute("aria-busy", true);
  queue = queue
    .then(step)
    .then(() => "", (error) => error.message)
    .then((message) => {
      status.textContent = message;
      waiting -= 1;
      render();
      awaitPause();
    });
}

const isComposing = () => composition.state.keys !== "";
const isActive = () => waiting > 0 || isComposing() || composition.state.predictions.length > 0;
const isCharacter = (key) => [...key].length === 1;
// Enough for the model and for open quotation marks, and never half of a surrogate pair.
const beforeCaret = () =>
  field.value.slice(0, field.selectionStart).slice(-200).replace(/\p{Surrogate}/gu, "");

// Unlike setting the value, a command can be undone.
function edit(command, text) {
  field.focus();
  editing = true;
  document.execCommand(command, false, text);
  editing = false;
}

async function act(action) {
  const { committed, used } = await composition.act(action);
  if (committed) edit("insertText", committed);
  return used;
}

function awaitPause() {
  const { pause } = composition.state;
  if (waiting > 0 || pause === null) return;
  pauseTimer = setTimeout(() => {
    isPausing = true;
    enqueue(() => act({ action: "pause" }).finally(() => { isPausing = false; }));
  }, pause);
}

async function press(key, seenFirst) {
  const pages = COMMA_PAGES && isComposing() && { ",": "PageUp", ".": "PageDown" }[key];
  const name = pages || key.replace("Arrow", "");
  // A pause may have changed the list while this key waited. It takes what was on the screen.
  const place = composition.state.candidates.findIndex(({ text }) => text === seenFirst);
  if (place > 0) return act({ action: "click", index: place });
  if (!await act({ action: "key", key: name, before: beforeCaret() })) applyToField(key);
}

function pressSoon(key) {
  const takesFirst = isPausing && waiting === 1 && (key === " " || key === "1");
  const seenFirst = takesFirst ? composition.state.candidates[0]?.text : undefined;
  enqueue(() => press(key, seenFirst));
}

async function finish() {
  while (isComposing()) await act({ action: "click", index: composition.state.highlight });
}

function applyToField(key) {
  if (isCharacter(key)) {
    edit("insertText", key);
  } else if (key in CARET_MOVES) {
    // This key and those below came while others waited, so the browser was kept from them.
    getSelection().modify("move", ...CARET_MOVES[key]);
  } else if (key === "Enter") {
    edit("insertText", "\n");
  } else if (key === "Backspace" || key === "Delete") {
    edit(key === "Delete" ? "forwardDelete" : "delete");
  }
}

function render() {
  const { state } = composition;
  const caret = document.createElement("span");
  caret.className = "caret";
  const pieces = [state.chosen];
  let position = [...state.keys].length - [...state.syllables.join("")].length;
  for (const syllable of state.syllables) {
    pieces.push(" ");
    for (const key of syllable) pieces.push(...(position++ === state.cursor ? [caret, key] : [key]));
  }
  if (isComposing() && position === state.cursor) pieces.push(caret);
  keys.replaceChildren(...pieces);
  candidates.replaceChildren(...listed().map(candidateButton));
  previous.disabled = state.page === 0;
  next.disabled = !state.more;
  bar.setAttribute("aria-busy", waiting > 0);
}

function listed() {
  const { state } = composition;
  return isComposing() ? state.candidates.map(({ text }) => text) : state.predictions;
}

function candidateButton(text, place) {
  const button = document.createElement("button");
  button.textContent = text;
  button.tabIndex = -1;
  button.dataset.number = place + 1;
  button.setAttribute("aria-current", isComposing() && place === composition.state.highlight);
  // By the time of its turn, the list may be another.
  const click = () => listed().includes(text) && act({ action: "click", index: listed().indexOf(text) });
  button.addEventListener("click", () => enqueue(click));
  return button;
}

field.addEventListener("keydown", (event) => {
  if (event.isComposing || event.ctrlKey || event.metaKey || event.altKey) return;
  if (NAMED.test(event.key) && isActive()) {
    event.preventDefault();
    pressSoon(event.key);
  }
});

// Characters are taken here, since keyboards on a screen send no useful keydown.
field.addEventListener("beforeinput", (event) => {
  if (editing || !event.cancelable) return;
  const { data, inputType } = event;
  if (inputType === "insertText" && data) {
    event.preventDefault();
    for (const key of data) pressSoon(key);
  } else if (isActive() && inputType in INPUT_KEYS) {
    event.preventDefault();
    pressSoon(INPUT_KEYS[inputType]);
  } else if (isActive() && inputType === "insertFromPaste" && data) {
    event.preventDefault();
    enqueue(() => finish().then(() => edit("insertText", data)));
  }
});

bar.addEventListener("mousedown", (event) => event.preventDefault()); // the field keeps the focus
previous.addEventListener("click", () => pressSoon("PageUp"));
next.addEventListener("click", () => pressSoon("PageDown"));
addEventListener("pagehide", () => composition.close());
enqueue(() => composition.open());
