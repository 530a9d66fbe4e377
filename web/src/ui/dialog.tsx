import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Button, Form, TextField } from "./forms";

interface DialogProps {
  title: string;
  onClose: () => void;
  children?: ComponentChildren;
}

/** A modal dialog, which is open while it is rendered. */
export function Dialog({ title, onClose, children }: DialogProps): JSX.Element {
  const element = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const opener = document.activeElement;
    element.current?.showModal();
    return () =>
      void setTimeout(() => opener instanceof HTMLElement && !document.querySelector("dialog") && opener.focus());
  }, []);
  return (
    <dialog ref={element} aria-labelledby={id} onClose={onClose}>
      <div class="stack">
        <h2 id={id}>{title}</h2>
        {children}
      </div>
    </dialog>
  );
}

interface FormDialogProps extends DialogProps {
  submitLabel: string;
  onSubmit: () => Promise<unknown>;
  danger?: boolean;
  disabled?: boolean;
  otherButtons?: ComponentChildren;
}

/** A dialog that closes once its form has been submitted without an error. */
export function FormDialog({
  title,
  onClose,
  onSubmit,
  otherButtons,
  children,
  ...form
}: FormDialogProps): JSX.Element {
  return (
    <Dialog title={title} onClose={onClose}>
      <Form
        {...form}
        onSubmit={() => onSubmit().then(onClose)}
        otherButtons={
          <>
            {otherButtons}
            <Button label="Cancel" onClick={onClose} />
          </>
        }
      >
        {children}
      </Form>
    </Dialog>
  );
}

interface ConfirmProps {
  label: string;
  /** What the button acts on, as in "the store shop". */
  about: string;
  /** If set, the user must type this text to confirm. */
  typed?: string;
  small?: boolean;
  onConfirm: () => Promise<unknown>;
  /** What will happen. */
  children: ComponentChildren;
}

/** A button that asks before it does something that cannot be undone. */
export function ConfirmButton({ label, about, typed, small, onConfirm, children }: ConfirmProps): JSX.Element {
  const [open, setOpen] = useState(false);
  const [text, setText] = useState("");
  return (
    <>
      <Button label={label} about={about} kind="danger" small={small} onClick={() => (setText(""), setOpen(true))} />
      {open && (
        <FormDialog
          title={`${label} ${about}?`}
          submitLabel={label}
          danger
          disabled={text !== (typed ?? "")}
          onSubmit={onConfirm}
          onClose={() => setOpen(false)}
        >
          <p>{children}</p>
          {typed && (
            <TextField label="Type its name to confirm" hint={<code>{typed}</code>} value={text} onChange={setText} />
          )}
        </FormDialog>
      )}
    </>
  );
}
