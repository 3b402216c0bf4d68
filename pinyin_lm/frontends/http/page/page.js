// The keyboard and the candidate bar. Text reaches the page only as text, never as markup.
//
// The desktops share one key state machine, ime/keys.py, which this page cannot use. The server
// may drop a composition at any time, so the page has to hold the state that rebuilds it, and the
// routes take actions, not keys. tests/frontends/test_http_page.py types the same keys into both.

import { Composition, PAGE } from "./composition.js";

const [field, bar, keys, candidates, previous, next, status] =
  ["text", "bar", "keys", "candidates", "previous", "next", "status"]
    .map((id) => document.getElementById(id));
const PUNCTUATION = /^[,.?!:;"'()<>[\]\\^_]$/;
const COMMA_PAGES = new URLSearchParams(location.search).has("comma-pages");
const NAMED = /^(Enter|Escape|Backspace|Delete|Home|End|Page(Up|Down)|Arrow\w+)$/;
const CARET_MOVES = {
  ArrowLeft: ["backward", "character"], ArrowRight: ["forward", "character"],
  ArrowUp: ["backward", "line"], ArrowDown: ["forward", "line"],
  Home: ["backward", "lineboundary"], End: ["forward", "lineboundary"],
};
const INPUT_KEYS = { deleteContentBackward: "Backspace", insertLineBreak: "Enter" };

const composition = new Composition();
let offset = 0; // of the page of candidates
let highlight = 0; // within the page
let queue = Promise.resolve();
let waiting = 0;
let afterHyphen = false; // no page comes before the first, so it may be that of e-mail
let editing = false; // while the script itself changes the field

// What a key means depends on the answer to the one before, so each waits its turn.
function enqueue(step) {
  waiting += 1;
  bar.setAttribute("aria-busy", true);
  queue = queue
    .then(step)
    .then(() => "", (error) => error.message)
    .then((message) => {
      status.textContent = message;
      waiting -= 1;
      render();
    });
}

const isComposing = () => composition.state.keys !== "";
const isActive = () => waiting > 0 || isComposing();
const isCharacter = (key) => [...key].length === 1;
const beforeCaret = () => field.value.slice(0, field.selectionStart);

// Unlike setting the value, a command can be undone.
function edit(command, text) {
  field.focus();
  editing = true;
  document.execCommand(command, false, text);
  editing = false;
}

async function act(action) {
  const { committed } = await composition.act(action);
  offset = action.offset ?? 0;
  highlight = 0;
  if (committed) edit("insertText", committed);
}

async function type(key) {
  if (!isComposing()) await composition.follow(beforeCaret());
  await act({ action: "type", keys: key });
}

async function choose(place) {
  if (composition.state.candidates[place]) await act({ action: "select", index: offset + place });
}

async function finish() {
  if (isComposing()) await choose(highlight);
  if (isComposing()) await choose(0);
}

async function turnPage(step) {
  if (step < 0 ? offset > 0 : composition.state.more) {
    await act({ action: "look", offset: offset + step * PAGE });
  }
}

async function moveHighlight(step) {
  if (composition.state.candidates[highlight + step]) {
    highlight += step;
  } else if (step > 0) {
    await turnPage(1);
  } else if (offset > 0) {
    await turnPage(-1);
    highlight = PAGE - 1;
  }
}

async function press(key) {
  if (!composition.alphabet) await composition.open();
  const followsHyphen = afterHyphen && /^[a-z\d]$/i.test(key);
  afterHyphen = false;
  if (followsHyphen) return type(`-${key}`);
  if (isCharacter(key) && composition.alphabet.includes(key)) return type(key);
  return isComposing() ? pressComposing(key) : pressIdle(key);
}

async function pressComposing(key) {
  const state = composition.state;
  const isBrowsing = offset > 0 || highlight > 0;
  if (isCharacter(key) && !isBrowsing && state.joining.includes(key)) return type(key);
  if (COMMA_PAGES && /^[,.]$/.test(key)) return turnPage(key === "." ? 1 : -1);
  afterHyphen = key === "-" && !isBrowsing;
  switch (key) {
    case " ": return choose(highlight);
    case "Escape": return act({ action: "cancel" });
    case "Backspace": return act({ action: "backspace" });
    case "Delete": return act({ action: "delete" });
    case "ArrowLeft": return act({ action: "move", cursor: state.cursor - 1 });
    case "ArrowRight": return act({ action: "move", cursor: state.cursor + 1 });
    case "Home": return act({ action: "move", cursor: 0 });
    case "End": return act({ action: "move", cursor: state.keys.length });
    case "ArrowUp": return moveHighlight(-1);
    case "ArrowDown": return moveHighlight(1);
    case "-": case "PageUp": return turnPage(-1);
    case "=": case "PageDown": return turnPage(1);
    case "Enter": {
      const text = state.chosen + state.syllables.join("");
      await act({ action: "commit", text });
      return edit("insertText", text);
    }
  }
  if (/^\d$/.test(key)) return choose(key - 1);
  if (/^[A-Z'üˊˇˋ˙]$/.test(key)) return type(key);
  await finish();
  return pressIdle(key);
}

async function pressIdle(key) {
  const isInNumber = /^[.,:]$/.test(key) && /\d$/.test(beforeCaret());
  if (PUNCTUATION.test(key) && !isInNumber) {
    await type(key);
    await finish();
  } else if (isCharacter(key)) {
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
  candidates.replaceChildren(...state.candidates.map(candidateButton));
  previous.disabled = offset === 0;
  next.disabled = !state.more;
  bar.setAttribute("aria-busy", waiting > 0);
}

function candidateButton({ text }, place) {
  const button = document.createElement("button");
  button.textContent = text;
  button.tabIndex = -1;
  button.dataset.number = place + 1;
  button.setAttribute("aria-current", place === highlight);
  // By the time of its turn, the list may be another.
  const isListed = () => composition.state.candidates[place]?.text === text;
  button.addEventListener("click", () => enqueue(() => isListed() && choose(place)));
  return button;
}

field.addEventListener("keydown", (event) => {
  if (event.isComposing || event.ctrlKey || event.metaKey || event.altKey) return;
  if (NAMED.test(event.key) && isActive()) {
    event.preventDefault();
    enqueue(() => press(event.key));
  }
});

// Characters are taken here, since keyboards on a screen send no useful keydown.
field.addEventListener("beforeinput", (event) => {
  if (editing || !event.cancelable) return;
  const { data, inputType } = event;
  if (inputType === "insertText" && data) {
    event.preventDefault();
    for (const key of data) enqueue(() => press(key));
  } else if (isActive() && inputType in INPUT_KEYS) {
    event.preventDefault();
    enqueue(() => press(INPUT_KEYS[inputType]));
  } else if (isActive() && inputType === "insertFromPaste" && data) {
    event.preventDefault();
    enqueue(() => finish().then(() => edit("insertText", data)));
  }
});

bar.addEventListener("mousedown", (event) => event.preventDefault()); // the field keeps the focus
previous.addEventListener("click", () => enqueue(() => turnPage(-1)));
next.addEventListener("click", () => enqueue(() => turnPage(1)));
addEventListener("pagehide", () => composition.close());
enqueue(() => composition.open());
