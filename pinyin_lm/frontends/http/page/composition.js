// One composition on the server, opened again whenever it has expired.

const IDLE = {
  keys: "", cursor: 0, chosen: "", syllables: [], candidates: [], predictions: [],
  more: false, page: 0, highlight: 0, pause: null,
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
  #path = null;
  #history = []; // the actions of this composition, from which it is rebuilt if it expires

  async open() {
    const { id } = await post("v1/compositions", { settings: true });
    const path = `v1/compositions/${id}`;
    for (const action of this.#history) await post(path, action);
    this.#path = path;
  }

  close() {
    if (this.#path) fetch(this.#path, { method: "DELETE", keepalive: true }).catch(() => {});
    this.#path = null;
  }

  async act(action) {
    this.state = await this.#send(action);
    if (!this.state.keys) this.#history = [];
    else if (action.action !== "pause") this.#history.push(action);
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
