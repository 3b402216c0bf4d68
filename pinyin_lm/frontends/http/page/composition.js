// One composition on the server, opened again whenever it has expired.

export const PAGE = 7;
const IDLE = {
  keys: "", cursor: 0, chosen: "", syllables: [], candidates: [], more: false, joining: "",
};

async function post(path, body) {
  const response = await fetch(path, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  }).catch(() => {
    throw new Error("the server does not answer; is pinyin-lm serve running?");
  });
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), { status: response.status });
  return answer;
}

export class Composition {
  state = IDLE;
  alphabet = "";
  #path = null;
  #context = ""; // the text before the keys, as the server knows it
  #history = []; // the actions since, from which an expired composition is rebuilt

  async open() {
    const { id, alphabet } = await post("v1/compositions", {});
    const path = `v1/compositions/${id}`;
    for (const action of [{ action: "commit", text: this.#context }, ...this.#history]) {
      await post(path, { ...action, limit: 0 });
    }
    this.#path = path;
    this.alphabet = alphabet;
  }

  close() {
    if (this.#path) fetch(this.#path, { method: "DELETE", keepalive: true }).catch(() => {});
    this.#path = null;
  }

  // Tell the server what the field holds before the caret, if that is news.
  async follow(text) {
    const context = recent(text);
    if (context === this.#context) return;
    await this.act({ action: "reset" });
    await this.act({ action: "commit", text: context });
  }

  async act(action) {
    this.state = await this.#send({ ...action, limit: PAGE });
    if (action.action === "reset") this.#context = "";
    this.#context = recent(this.#context + (this.state.committed ?? action.text ?? ""));
    if (!this.state.keys) this.#history = [];
    else if (action.action !== "look") this.#history.push(action);
    return this.state;
  }

  async #send(body) {
    try {
      if (this.#path) return await post(this.#path, body);
    } catch (error) {
      if (error.status !== 404) throw error;
    }
    await this.open();
    return post(this.#path, body);
  }
}

// Enough for the model and for open quotation marks, and never half of a surrogate pair.
function recent(text) {
  return text.slice(-200).replace(/\p{Surrogate}/gu, "");
}
