/** The one dialog: it confirms a change, and asks for the token when that is needed. */
import { api, type NetworkList, Refused, setToken } from './api.js';
import { byId } from './dom.js';

export interface Question {
  readonly title: string;
  readonly text: string;
  /** The label of the button that goes ahead. */
  readonly verb: string;
  /** Absent where the dialog only takes the token. */
  readonly change?: (note?: string) => Promise<unknown>;
}

const NO_TOKEN = 'Nothing can be changed from here: the controller has no token. Start it with VVO_HTTP_TOKEN set.';
const NO_ANSWER = 'The controller did not answer. Check whether the change took effect before trying again.';

export class Dialog {
  readonly #dialog = byId<HTMLDialogElement>('dialog');
  readonly #token = byId<HTMLInputElement>('dialog-token');
  readonly #note = byId<HTMLInputElement>('dialog-note');
  readonly #confirm = byId<HTMLButtonElement>('dialog-confirm');
  #question?: Question;

  constructor(private readonly onDone: () => void) {
    byId('dialog-cancel').addEventListener('click', () => this.#dialog.close());
    byId('dialog-form').addEventListener('submit', (event) => {
      event.preventDefault();
      void this.#goAhead();
    });
  }

  ask(question: Question, writes: NetworkList['writes']): void {
    this.#question = question;
    byId('dialog-title').textContent = question.title;
    byId('dialog-text').textContent = question.text;
    byId('dialog-problem').textContent = writes === 'disabled' ? NO_TOKEN : '';
    byId('dialog-token-field').hidden = writes !== 'need_token';
    byId('dialog-note-field').hidden = !question.change || writes === 'disabled';
    this.#token.value = '';
    this.#note.value = '';
    this.#confirm.textContent = question.verb;
    this.#confirm.disabled = writes === 'disabled';
    this.#dialog.showModal();
    // A second press of Enter must not confirm what the first one asked.
    (writes === 'need_token' ? this.#token : byId('dialog-cancel')).focus();
  }

  async #goAhead(): Promise<void> {
    const question = this.#question;
    if (this.#token.value) setToken(this.#token.value);
    this.#confirm.disabled = true;
    const failure = await (question?.change ?? api.networks)(this.#note.value.trim() || undefined).then(
      () => undefined,
      (error: Error) => error,
    );
    this.onDone();
    if (question !== this.#question) return;
    this.#confirm.disabled = false;
    if (failure) this.#explain(failure);
    else this.#dialog.close();
  }

  #explain(failure: Error): void {
    const needsToken = failure instanceof Refused && failure.code === 'token_required';
    const cause = failure instanceof Refused ? failure.message : NO_ANSWER;
    byId('dialog-problem').textContent = needsToken ? 'The token is missing or wrong.' : cause;
    if (!this.#dialog.open) this.#dialog.showModal();
    if (needsToken) byId('dialog-token-field').hidden = false;
    (needsToken ? this.#token : byId('dialog-cancel')).focus();
  }
}
